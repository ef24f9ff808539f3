"""The multipliers of the rules that the Lagrangian relaxation prices in place of enforcing."""

from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np

from compiler.rules.rulebook import Rulebook
from dsl.scenario import Floats, Indices


class Layout:
    """Says where each kind of multiplier lies in one vector. A subgradient has the same layout.

    - `rules`, λ: one for each row of the rulebook.
    - `fleet_split` and `surcharges`, w and σ: see `Vehicles`.
    - `pairs`, μ: a pair has at most one route.
    - `keyed`: those that only exist for listed routes. ν, keyed `pair × sites + site`, says that a pair's
      routes through a site add up to at most `x`. Where each leg is filled on its own, κ says that a pair's
      shares from a station add up to at most its level. Its key is `link_keys` more.
    """

    def __init__(self, rulebook: Rulebook) -> None:
        network = rulebook.network
        situations, pairs = len(network.situations), len(network.demand)
        ends = accumulate([0, len(rulebook.bound), situations, situations + 1, pairs])
        self.rules, self.fleet_split, self.surcharges, self.pairs = (slice(*span) for span in pairwise(ends))
        self.keyed = slice(self.pairs.stop, None)
        self.link_keys = pairs * network.size


@dataclass(frozen=True, eq=False)
class Multipliers:
    vector: Floats
    keys: Indices  # of the vector's last entries, ascending; any other keyed multiplier is 0

    @property
    def keyed(self) -> Floats:
        return self.vector[len(self.vector) - len(self.keys) :]

    def links(self, layout: Layout) -> tuple[Indices, Floats]:
        """Gives the keys of the ν, and a view of their values."""
        count = np.searchsorted(self.keys, layout.link_keys)
        return self.keys[:count], self.keyed[:count]

    def copy(self) -> "Multipliers":
        return Multipliers(self.vector.copy(), self.keys)

    def over(self, keys: Indices) -> "Multipliers":
        """Gives the same multipliers, with entries for just these keys."""
        unkeyed = self.vector[: len(self.vector) - len(self.keys)]
        return Multipliers(np.concatenate([unkeyed, looked_up(self.keys, self.keyed, keys)]), keys)

    def compact(self) -> "Multipliers":
        return self.over(self.keys[self.keyed > 0])


def looked_up(keys: Indices, values: Floats, wanted: Indices) -> Floats:
    """Gives the value of each wanted key, or 0 where the ascending `keys` lack it."""
    if not len(keys):
        return np.zeros(wanted.shape)
    position = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    return np.where(keys[position] == wanted, values[position], 0.0)
