"""The choices of hubs, levels and vehicles, divided into nodes that each have a bound of their own.

The nodes, open and closed, always cover every choice. So the least of their bounds holds for the whole model,
although each was found with some choices fixed.
"""

import math
from dataclasses import dataclass

import numpy as np

from compiler.formulations.discretisation import Discretisation
from compiler.lagrangian.multipliers import Multipliers
from compiler.network import Network
from compiler.network.plan import RelaxedSolution
from runtime.solving.auto.volume import Volume
from runtime.solving.search import Search


@dataclass(eq=False)
class Node:
    network: Network  # its open sites and its ranges mark the node out
    bound: float = 0.0
    multipliers: Multipliers | None = None  # the best found for it, or for its parent
    volume: Volume | None = None  # of an ascent that is to go on
    branchable: bool = True  # False once it is left to the relaxed model

    # The rest is the state of its relaxed model.
    grid: Discretisation | None = None
    widenings: int = 0  # how often the margin of pruning has grown
    exhaustive: bool = False  # whether it is solved without a gap
    effort: int = 0  # how often the solver's allowance of nodes has grown
    ran_out: bool = False  # whether the last solve used that up
    solves: int = 0
    solution: RelaxedSolution | None = None


class Tree:
    def __init__(self, search: Search) -> None:
        self.search = search
        self._whole = search.network.with_hub_count(search.network.hubs_needed, search.network.max_hubs)
        self.nodes = [Node(self._whole.narrowed())]  # the open ones
        self.current = self.nodes[0]  # the one that this round's relaxed model is for
        self._closed_bound = math.inf

    def weakest(self) -> Node:
        return min(self.nodes, key=lambda node: node.bound)

    def hull(self) -> Network:
        """Gives the smallest choice of sites that holds all the open nodes."""
        return self._whole.within(
            np.all([node.network.must_open for node in self.nodes], axis=0),
            np.any([node.network.may_open for node in self.nodes], axis=0),
        )

    def replace(self, node: Node, children: list[Node]) -> None:
        self.nodes = [*children, *(other for other in self.nodes if other is not node)]

    def close(self, bound: float) -> None:
        """Records the bound of some choices that leave the open nodes."""
        self._closed_bound = min(self._closed_bound, bound)

    def publish(self) -> None:
        """Closes the nodes that cannot beat the best plan by the gap, and reports the bound."""
        cutoff = self.search.cutoff
        self.close(min((node.bound for node in self.nodes if node.bound >= cutoff), default=math.inf))
        self.nodes = [node for node in self.nodes if node.bound < cutoff]
        self.search.raise_bound(min([self._closed_bound, *(node.bound for node in self.nodes)]))
