"""A model's parts and priors, its likelihood and its PyMC graph."""
