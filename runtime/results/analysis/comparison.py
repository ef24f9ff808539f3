"""Each mode's plan against each other's, on cost and lead time."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated

from runtime.results.codec import About
from runtime.results.result import ModeResult

_TIE = 1e-6  # relative; closer figures differ only by the solver's tolerances


@dataclass(frozen=True)
class Change:
    """A plan's figures over another's, less 1. There is no change against 0, unless both are 0."""

    cost: Annotated[float | None, About("in cost a day; -0.2 is 20% less")]
    cost_per_kg: Annotated[float | None, About("in cost per kg")]
    lead_time_min: Annotated[float | None, About("in mean lead time")]
    beyond_gaps: Annotated[bool, About("whether the cheaper plan undercuts the other's bound, per kg")]


@dataclass(frozen=True)
class _Standing:
    cost: float
    cost_per_kg: float
    bound_per_kg: float
    lead_time: float


def changes(modes: Mapping[str, ModeResult], name: str) -> dict[str, Change]:
    """Sets the mode against each of the others. Only plans that carry something can be compared."""
    own, others = _standings(modes, name)
    if own is None:
        return {}
    return {
        other_name: Change(
            _change(own.cost, other.cost),
            _change(own.cost_per_kg, other.cost_per_kg),
            _change(own.lead_time, other.lead_time),
            _below(own.cost_per_kg, other.bound_per_kg) or _below(other.cost_per_kg, own.bound_per_kg),
        )
        for other_name, other in others.items()
    }


def dominated_by(modes: Mapping[str, ModeResult], name: str) -> tuple[str, ...] | None:
    """Names the modes that are no dearer per kg, no slower, and better on one. It needs a plan."""
    own, others = _standings(modes, name)
    if own is None:
        return None
    return tuple(other for other, rival in others.items() if _beats(rival, own) and not _beats(own, rival))


def _standings(modes: Mapping[str, ModeResult], name: str) -> tuple[_Standing | None, dict[str, _Standing]]:
    standings = {}
    for mode, plan in modes.items():
        per_kg, lead_time = plan.metrics.get("cost_per_kg"), plan.metrics.get("lead_time_min")
        if plan.cost is not None and per_kg is not None and lead_time is not None:
            proven_part = min(1.0, (plan.lower_bound or 0.0) / plan.cost) if plan.cost else 0.0
            standings[mode] = _Standing(plan.cost, per_kg, per_kg * proven_part, lead_time)
    return standings.pop(name, None), standings


def _beats(one: _Standing, other: _Standing) -> bool:
    """Tells whether `one` is better on either count."""
    return _below(one.cost_per_kg, other.cost_per_kg) or _below(one.lead_time, other.lead_time)


def _below(one: float, other: float) -> bool:
    return one < other and not math.isclose(one, other, rel_tol=_TIE)


def _change(value: float, base: float) -> float | None:
    if base == 0:
        return 0.0 if value == 0 else None
    return value / base - 1
