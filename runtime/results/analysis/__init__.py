"""What a planner reads off a result: potential, lead times, the network's shape, mode against mode."""
