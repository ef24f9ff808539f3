"""What the commands do, as functions. `runtime.cli` calls them, and `vertiplan` makes them public."""
