"""The first home of `read` and `read_by`, from which programs may still import them."""

from bayes_srgm.readers.read import read, read_by

__all__ = ["read", "read_by"]
