"""The plots, for notebooks and for the page."""
