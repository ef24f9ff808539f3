"""The Lagrangian relaxation: a lower bound that needs no LP, and no list of all routes.

docs/solver.md writes the function out, and says why it is a bound.
"""
