"""Costs, risks, requirements and the release decision."""
