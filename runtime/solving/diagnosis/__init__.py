"""Explains an infeasible mode, from solves of the same scenario with one thing changed."""

from runtime.solving.diagnosis.thresholds import FewestHubs, fewest_hubs

__all__ = ["FewestHubs", "fewest_hubs"]
