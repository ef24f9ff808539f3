"""The choices of hubs, divided into regions that each have a bound of their own.

The regions, open and settled, always cover every choice of hubs. So the least of their bounds holds for
the whole model, although each was found with some sites fixed.
"""

import math
from dataclasses import dataclass

from compiler.discretisation import Discretisation
from compiler.models.relaxed import RelaxedSolution
from compiler.network import Network
from dsl.scenario import Floats
from runtime.solving.search import Search


@dataclass(eq=False)
class Region:
    network: Network  # its `must_open` and `may_open` mark the region out
    bound: float = 0.0
    grid: Discretisation | None = None
    access_ceiling: Floats | None = None  # by trunk leg; dearer routes are pruned from the relaxed model
    solution: RelaxedSolution | None = None
    solves: int = 0
    exhaustive: bool = False  # whether its relaxed model is solved without a gap


class Frontier:
    def __init__(self, search: Search) -> None:
        self.search = search
        self.regions = [Region(search.network)]
        self.current = self.regions[0]  # the one that this round works on
        self._settled = math.inf

    def settle(self, bound: float) -> None:
        """Records the bound of some choices of hubs that leave the open regions."""
        self._settled = min(self._settled, bound)

    def publish(self) -> None:
        """Settles the regions that cannot beat the best plan by the gap, and reports the bound."""
        cutoff = self.search.cutoff
        self.settle(
            min((region.bound for region in self.regions if region.bound >= cutoff), default=math.inf)
        )
        self.regions = [region for region in self.regions if region.bound < cutoff]
        self.search.raise_bound(min([self._settled, *(region.bound for region in self.regions)]))
