"""The Lagrangian relaxation: a lower bound that needs no LP, and no list of all routes."""
