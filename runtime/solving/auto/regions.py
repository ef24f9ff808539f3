"""The choices of hubs, levels and fleet, divided into regions that each have a bound of their own.

The regions, open and settled, always cover every choice. So the least of their bounds holds for the whole
model, although each was found with some choices fixed.
"""

import math
from dataclasses import dataclass

import numpy as np

from compiler.discretisation import Discretisation
from compiler.lagrangian.prices import Prices
from compiler.models.relaxed import RelaxedSolution
from compiler.network import Network
from runtime.solving.search import Search


@dataclass(eq=False)
class Region:
    network: Network  # its open sites and its ranges mark the region out
    bound: float = 0.0
    prices: Prices | None = None  # the best found for it, or for the region that it was cut from
    branchable: bool = True  # False once it is left to the relaxed model

    # The state of its relaxed model.
    grid: Discretisation | None = None
    margin: float = 0.15  # routes dearer than a kg's price by more than this share are pruned
    exhaustive: bool = False  # whether it is solved without a gap
    solves: int = 0
    solution: RelaxedSolution | None = None


class Frontier:
    def __init__(self, search: Search) -> None:
        self.search = search
        self.regions = [Region(search.network.narrowed())]
        self.current = self.regions[0]  # the one that this round's relaxed model is for
        self._settled = math.inf

    def weakest(self) -> Region:
        return min(self.regions, key=lambda region: region.bound)

    def hull(self) -> Network:
        """The smallest region that holds all the open ones."""
        return self.search.network.within(
            np.all([region.network.must_open for region in self.regions], axis=0),
            np.any([region.network.may_open for region in self.regions], axis=0),
        )

    def replace(self, region: Region, parts: list[Region]) -> None:
        self.regions = [*parts, *(other for other in self.regions if other is not region)]

    def settle(self, bound: float) -> None:
        """Records the bound of some choices that leave the open regions."""
        self._settled = min(self._settled, bound)

    def publish(self) -> None:
        """Settles the regions that cannot beat the best plan by the gap, and reports the bound."""
        cutoff = self.search.cutoff
        self.settle(
            min((region.bound for region in self.regions if region.bound >= cutoff), default=math.inf)
        )
        self.regions = [region for region in self.regions if region.bound < cutoff]
        self.search.raise_bound(min([self._settled, *(region.bound for region in self.regions)]))
