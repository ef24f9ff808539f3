"""A mode's network, drawn to scale without tiles."""
