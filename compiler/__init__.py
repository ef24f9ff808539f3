"""Turns a scenario and a mode into network arrays, CVXPY models and a schedule. Nothing here is public."""

__all__: list[str] = []
