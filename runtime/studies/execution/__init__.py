"""Solves a study's many scenarios, each distinct problem once, on this machine or a cluster."""
