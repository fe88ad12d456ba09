"""Fault histories: the container, its time axis and the bundled data sets."""
