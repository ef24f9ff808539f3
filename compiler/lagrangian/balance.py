"""The condition on the balance multipliers `u`: no empty trip may pay, or there would be endless ones.

An empty trip's reduced cost is `room[i,j] + u[i] − u[j]`, where its room is what all else makes it cost.
"""

from collections.abc import Iterator

import numpy as np

from compiler.lagrangian.dual import Dual
from compiler.lagrangian.multipliers import looked_up
from compiler.network import Network
from compiler.network.routes import flows_from
from compiler.rules.declared import BALANCE
from compiler.rules.quantities import of_empty_trip
from compiler.rules.rulebook import Rulebook
from dsl.scenario import Flags, Floats


def enforce_balance(rulebook: Rulebook, network: Network, vector: Floats) -> list[Floats]:
    """Lowers `u`, in place, until no empty trip pays.

    It gives the trips' reduced costs in each situation, between the sites that may open.
    """
    losses = []
    for rows, room in _rooms(rulebook, network, vector):
        balance = vector[rows]
        while ((lowered := (balance[:, None] + room).min(axis=0, initial=np.inf)) < balance).any():
            balance = np.minimum(lowered, balance)
        vector[rows] = balance
        losses.append(room + balance[:, None] - balance)
    return losses


def best_empty_legs(network: Network, losses: list[Floats], count: int) -> Flags:
    """Marks, from station to site, the `count` legs of least loss into and out of each that may open."""
    sites, best = np.flatnonzero(network.may_open), np.zeros((network.stations, network.size), dtype=bool)
    for situation, loss in enumerate(losses):
        near = np.full(loss.shape, len(sites) <= 2 * count)
        for axis in () if near.all() else (0, 1):
            nearest = np.argpartition(loss, count, axis=axis).take(range(count), axis=axis)
            np.put_along_axis(near, nearest, True, axis=axis)
        best[np.ix_(situation * network.size + sites, sites)] = near & np.isfinite(loss)
    return best


def _rooms(rulebook: Rulebook, network: Network, vector: Floats) -> Iterator[tuple[np.ndarray, Floats]]:
    if not network.mode.repositioning:
        return
    rows, others = rulebook.rows[BALANCE], vector[: len(rulebook.bound)].copy()
    others[rows] = 0
    prices, sites = rulebook.prices(others), np.flatnonzero(network.may_open)
    allowed = np.isfinite(network.trunk.km[np.ix_(sites, sites)]) & (sites != sites[:, None])
    for stations in np.arange(0, network.stations, network.size)[:, None] + sites:
        room = prices.of(of_empty_trip(network, flows_from(network, stations[:, None], sites)))
        yield rows.start + stations, np.where(allowed, room, np.inf)


class EmptyTrips:
    """An ascent keeps to the condition on a working list of legs, and its multipliers are the trips."""

    def __init__(self, dual: Dual, network: Network, legs: Flags, before: "EmptyTrips | None") -> None:
        self._rules, self._keys = dual.layout.rules, np.flatnonzero(legs)
        flows = flows_from(network, *np.divmod(self._keys, network.size))
        self._columns = dual.rulebook.empty_trips(flows)
        self._rows = dual.rulebook.rows.get(BALANCE, slice(0))
        self._start, self._end, self._stations = flows.sender, flows.receiver, network.stations
        self.trips: Floats = (
            np.zeros(len(flows)) if before is None else looked_up(before._keys, before.trips, self._keys)
        )

    def usage(self) -> Floats:
        return self._columns.matrix @ self.trips

    def project(self, vector: Floats, step: Floats, sweeps: int) -> None:
        """Moves `u`, in place, to the nearest point at which no listed trip pays, as `step` measures it."""
        if not len(self.trips):
            return
        balance, step, start, end = vector[self._rows], step[self._rows], self._start, self._end
        room = np.maximum(self._columns.reduced_costs(vector[self._rules]) - balance[start] + balance[end], 0)
        for _ in range(sweeps):
            excess = balance[end] - balance[start] - room
            tight = (excess > 0) | (self.trips > 0)
            give = step * np.maximum(self._at(start, tight) + self._at(end, tight), 1)
            change = np.maximum(excess / (give[start] + give[end]), -self.trips)
            self.trips = self.trips + change
            balance += step * (self._at(start, change) - self._at(end, change))
        # The sweeps only come close.
        while (over := np.flatnonzero(balance[start] + room < balance[end])).size:
            np.minimum.at(balance, end[over], balance[start[over]] + room[over])

    def _at(self, stations: np.ndarray, amounts: np.ndarray) -> np.ndarray:
        return np.bincount(stations, amounts, self._stations)
