"""Questions that take many fits: backtests, comparisons, portfolios and other priors."""
