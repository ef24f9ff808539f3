"""Tries a plan in operation: exactly as a closed queueing network, and by simulation."""
