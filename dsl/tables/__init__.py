"""Reads a table from any of the forms that planners keep one in."""
