"""From a model and a history to a checked posterior, with all that is known besides."""
