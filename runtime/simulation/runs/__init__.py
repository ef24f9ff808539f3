"""Seeded replications of a plan in operation, and the estimates drawn from them."""
