"""One mode of a scenario as arrays, with its routes and what they can reach."""

from compiler.network.arrays import Network, build_network

__all__ = ["Network", "build_network"]
