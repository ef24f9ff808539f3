"""Each mode's plan against each other's, on cost and lead time."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Annotated

from runtime.results.analysis.flows import kg_by_pair
from runtime.results.codec import About
from runtime.results.result import ModeResult

_TIE = 1e-6  # relative; closer figures differ only by the solver's tolerances


@dataclass(frozen=True)
class Change:
    """A plan's figures over another's, less 1. There is no change against 0, unless both are 0."""

    cost: Annotated[float | None, About("in cost a day; -0.2 is 20% less")]
    cost_per_kg: Annotated[float | None, About("in cost per kg")]
    lead_time_min: Annotated[float | None, About("in mean lead time, by the paper's formula")]
    beyond_gaps: Annotated[
        bool,
        About("whether one undercuts the other's bound: per kg, or in all with a fallback"),
    ]
    parcel_lead_time_min: Annotated[float | None, About("in a parcel's mean lead time")] = None


def price(plan: ModeResult) -> float | None:
    """Gives what plans are ranked by. With a fallback all deliver the same kg, so it is their total cost."""
    return plan.cost if "baseline_cost" in plan.metrics else plan.metrics.get("cost_per_kg")


def undercuts(plan: ModeResult, other: ModeResult) -> bool:
    """Tells whether the plan is cheaper than any that the other mode could have."""
    kg = 1.0 if "baseline_cost" in plan.metrics else other.metrics.get("served_kg_per_day")
    if (own := price(plan)) is None or not kg:
        return False
    return _below(own, (other.lower_bound or 0.0) / kg)


def carrying(modes: Mapping[str, ModeResult]) -> dict[str, ModeResult]:
    """Gives the plans that carry something, since only those can be compared."""
    return {name: plan for name, plan in modes.items() if plan.metrics.get("cost_per_kg") is not None}


def changes(modes: Mapping[str, ModeResult], name: str) -> dict[str, Change]:
    """Sets the mode against each of the others."""
    others = carrying(modes)
    if (own := others.pop(name, None)) is None:
        return {}
    return {other: _against(own, plan) for other, plan in others.items()}


def dominated_by(modes: Mapping[str, ModeResult], name: str) -> tuple[str, ...] | None:
    """Names the modes that are no dearer, no slower, and better on one of the two."""
    others = carrying(modes)
    if (own := others.pop(name, None)) is None:
        return None
    return tuple(other for other, rival in others.items() if _beats(rival, own) and not _beats(own, rival))


def common_share(plans: Iterable[ModeResult]) -> float:
    """Gives the kg that all plans carry, pair by pair, as a share of the most that one of them carries."""
    loads = [kg_by_pair(plan) for plan in plans]
    common = sum(min(load.get(pair, 0.0) for load in loads) for pair in loads[0])
    most = max(sum(load.values()) for load in loads)
    return common / most if most else 1.0


def _against(plan: ModeResult, base: ModeResult) -> Change:
    per_kg, formula, parcel = (
        relative_change(plan.metrics.get(key), base.metrics.get(key))
        for key in ("cost_per_kg", "lead_time_min", "parcel_lead_time_min")
    )
    is_settled = undercuts(plan, base) or undercuts(base, plan)
    return Change(relative_change(plan.cost, base.cost), per_kg, formula, is_settled, parcel)


def _beats(one: ModeResult, other: ModeResult) -> bool:
    """Tells whether `one` is better on either count."""
    minutes = (plan.metrics.get("parcel_lead_time_min") or 0.0 for plan in (one, other))
    return _below(price(one) or 0.0, price(other) or 0.0) or _below(*minutes)


def _below(one: float, other: float) -> bool:
    return one < other and not math.isclose(one, other, rel_tol=_TIE)


def relative_change(value: float | None, base: float | None) -> float | None:
    if value is None or base is None:
        return None
    return value / base - 1 if base else None if value else 0.0
