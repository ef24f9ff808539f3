"""The multipliers of the rules that the Lagrangian relaxation prices in place of enforcing."""

from dataclasses import dataclass

import numpy as np

from compiler.network import Network
from dsl.scenario import Floats, Indices


class Layout:
    """Where each rule's multipliers lie in one vector. A subgradient has the same layout.

    The vector ends in the rules that only exist for listed routes, and so have keys:

    - ν, keyed `pair × sites + site`: a pair's routes through a site add up to at most `x`.
    - η, keyed `first_route_key` plus the route's key: `y ≤ its leg's kg / the kg that its lead time needs`.
    """

    def __init__(self, network: Network) -> None:
        limits, size, pairs = len(network.rates) - 1, network.size, len(network.demand)
        self.share, self.parking = 0, 1  # λ, a kg; π, a vehicle
        self.fleet = 2  # σ: a vehicle's price over its rates, where a region narrows the fleet's size
        self.limits = slice(3, 3 + limits)  # ω
        self.charging = slice(self.limits.stop, self.limits.stop + size)  # κ, a vehicle
        self.balance = slice(self.charging.stop, self.charging.stop + size)  # u, a kg's share of a trip
        self.pairs = slice(self.balance.stop, self.balance.stop + pairs)  # μ: one route a pair
        self.keyed = slice(self.pairs.stop, None)
        self.first_route_key = pairs * size


@dataclass(frozen=True, eq=False)
class Prices:
    vector: Floats
    keys: Indices  # of the vector's last entries, ascending; any other keyed price is 0

    @property
    def keyed(self) -> Floats:
        return self.vector[len(self.vector) - len(self.keys) :]

    def over(self, keys: Indices) -> "Prices":
        """The same prices, with entries for just these keys."""
        keyed = np.zeros(len(keys))
        _, ours, theirs = np.intersect1d(self.keys, keys, assume_unique=True, return_indices=True)
        keyed[theirs] = self.keyed[ours]
        return Prices(np.concatenate([self.vector[: len(self.vector) - len(self.keys)], keyed]), keys)

    def compact(self) -> "Prices":
        return self.over(self.keys[self.keyed > 0])
