"""Gives tables their meaning: places, demand, orders and distances, checked and selected."""
