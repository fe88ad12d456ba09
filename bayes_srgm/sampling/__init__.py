"""From a model and a history to draws, and whether they converged."""
