"""The search for the best date, each draw's own best date, and how far prices move it."""
