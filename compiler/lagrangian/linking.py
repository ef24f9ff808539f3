"""The rules that tie a pair's routes to a site or a station. Only those of listed routes have multipliers."""

import numpy as np

from compiler.network import Network
from compiler.network.routes import Routes
from dsl.scenario import Flags, Floats, Indices


class Links:
    """`Σ y ≤ x`, over a pair's routes through a site that is still free. The multiplier ν is a toll."""

    def __init__(self, network: Network, routes: Routes, given: Indices) -> None:
        """The `given` keys get a link too, whether or not a listed route has it."""
        size, count = network.size, len(routes)
        ends = np.concatenate([routes.pair * size + routes.first, routes.pair * size + routes.last, given])
        linked = network.is_free[ends % size]
        linked[count : 2 * count] &= routes.first != routes.last
        self.keys, link = numbered(ends[linked], len(network.demand) * size)
        self._site, self._sites = self.keys % size, size
        numbers = np.full(len(ends), len(self.keys))  # one past the last stands for no link
        numbers[linked] = link
        self.first, self.last = numbers[: 2 * count].reshape(2, -1)  # by route

    def income(self, tolls: Floats) -> Floats:
        """Gives what each site earns if it opens."""
        return np.bincount(self._site, tolls, self._sites).astype(float)

    def broken(self, used: Indices, chosen: Floats, is_open: Flags) -> Floats:
        """Gives `Σ y − x` for each link, where the `used` routes have these `y`."""
        through = np.append(np.where(is_open, -1.0, 0.0).take(self._site), 0.0)
        if len(self.keys):
            np.add.at(through, self.first[used], chosen)
            np.add.at(through, self.last[used], chosen)
        return through[:-1]


class Shares:
    """`Σ ρ y ≤ ρ`, over a pair's routes from a station, with the multiplier κ.

    Legs that are each filled on their own need it, or a station could send one pair over all of them.
    """

    def __init__(self, network: Network, routes: Routes) -> None:
        size, self._stations = network.size, network.stations
        self.keys, self.of_route = numbered(routes.pair * size + routes.first, len(network.demand) * size)
        self._station = network.situation_of_pair(self.keys // size) * size + self.keys % size

    def income(self, prices: Floats) -> Floats:
        """Gives what each station earns for a whole level."""
        return np.bincount(self._station, prices, self._stations).astype(float)

    def broken(self, used: Indices, shares: Floats, levels: Floats) -> Floats:
        """Gives `Σ ρ y − ρ` for each pair and station, where the `used` routes have these `ρ y`."""
        return np.bincount(self.of_route[used], shares, len(self.keys)) - levels[self._station]


def numbered(keys: Indices, end: int) -> tuple[Indices, Indices]:
    """Gives the distinct keys, which all lie under `end`, and each key's place among them."""
    if end > 20 * len(keys):
        return np.unique(keys, return_inverse=True)
    is_used = np.zeros(end, dtype=bool)
    is_used[keys] = True
    return np.flatnonzero(is_used), (np.cumsum(is_used) - 1)[keys]
