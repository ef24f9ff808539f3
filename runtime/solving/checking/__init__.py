"""Checks plans against the exact model, and works out their figures."""
