"""Fault histories: the container, the readers and the bundled data sets."""
