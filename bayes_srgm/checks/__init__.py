"""Whether a fit can be trusted: trend, predictive checks, comparison and backtests."""
