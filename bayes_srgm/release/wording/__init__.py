"""The sentences that travel inside results: warnings, and a release's key figures."""
