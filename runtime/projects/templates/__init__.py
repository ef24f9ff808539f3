"""The specs that new projects start from."""
