"""Runs schedules: the shared state of a search, the one loop, and the processes that run modes at once."""
