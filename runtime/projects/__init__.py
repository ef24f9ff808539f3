"""Starts projects, from a synthetic city or an order log, and summarises what a spec holds."""
