"""Explains an infeasible mode, from solves of the same scenario with one thing changed."""
