"""Shows and saves a simulation."""
