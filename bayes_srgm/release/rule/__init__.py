"""A rule in place of a date: simulated futures, and the thresholds chosen on them."""
