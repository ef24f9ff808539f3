"""How far a plan can be from the best, and the bound that proves it close enough."""

from collections.abc import Mapping
from dataclasses import dataclass


def relative_gap(cost: float, bound: float, scale: float | None = None) -> float | None:
    """The gap is `(cost − bound) / scale`, where the scale is the bound unless it is given.

    At a scale of 0 there is no gap, unless the bound is the cost.
    """
    scale = bound if scale is None else scale
    if scale > 0:
        return (cost - bound) / scale
    return None if cost > bound else 0.0


@dataclass(frozen=True)
class GapScale:
    """With a fallback, a gap is measured against the network's cost or its saving, and not the whole bill.

    Otherwise a large fallback bill could hide a poor network.
    """

    baseline_cost: float | None = None  # None without a fallback
    network_cost: float = 0.0

    @classmethod
    def of(cls, metrics: Mapping[str, float | None]) -> "GapScale":
        return cls(metrics.get("baseline_cost"), metrics.get("network_cost") or 0.0)

    def at(self, bound: float) -> float:
        if self.baseline_cost is None:
            return bound
        return min(bound, max(self.network_cost, self.baseline_cost - bound, self.baseline_cost / 100))

    def least_bound(self, cost: float, gap: float) -> float:
        """Gives the bound from which on a plan of this cost is proven within the gap."""
        if self.baseline_cost is None:
            return cost / (1 + gap)
        by_cost = cost - gap * max(self.network_cost, self.baseline_cost / 100)
        by_saving = (cost - gap * self.baseline_cost) / (1 - gap) if gap < 1 else cost
        return max(cost / (1 + gap), min(by_cost, by_saving))
