"""The rule on balance prices: no empty trip may pay, or the relaxation would make endless ones."""

import numpy as np

from compiler.lagrangian.tariff import Tariff
from compiler.network import Network
from dsl.scenario import Floats


class Balance:
    """Its arrays are over the sites that may open, or over none where vehicles need not return."""

    def __init__(self, tariff: Tariff, network: Network) -> None:
        self.tariff = tariff
        self.sites = np.flatnonzero(network.may_open & network.mode.repositioning)
        self.entries = tariff.layout.balance.start + self.sites  # in a vector of prices
        between = np.ix_(self.sites, self.sites)
        self.busy_a_kg = tariff.busy_a_kg[between]
        self._empty_kg = np.array([rates[between] for rates in tariff.empty_kg])
        self._empty_kg[0] += np.where(np.isfinite(network.trunk.km[between]), 0.0, np.inf)

    def room(self, vector: Floats) -> Floats:
        """The most by which `u[j]` may exceed `u[i]`: the price of an empty trip from `i` to `j`."""
        moving = self.tariff.moving_price(vector)[self.sites, None] * self.busy_a_kg
        return self.tariff.weighted(vector, self._empty_kg) + moving

    def enforce(self, vector: Floats, room: Floats) -> None:
        """Lowers balance prices, in place, until each is within its room of every other."""
        prices = vector[self.entries]
        while ((lowered := (prices[:, None] + room).min(axis=0, initial=np.inf)) < prices).any():
            prices = lowered
        vector[self.entries] = prices
