"""Plans the modes of a scenario, several at once."""
