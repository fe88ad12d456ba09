"""Priors, PyMC models, sampling, point fits and saved fits."""
