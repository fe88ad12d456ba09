"""The cost, risk and quality of a release at a given time."""
