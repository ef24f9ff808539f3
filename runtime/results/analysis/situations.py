"""What a plan's situations come to: the one that sets the fleet, and each forecast's whole day."""

from dataclasses import dataclass
from typing import Annotated

from runtime.results.codec import About
from runtime.results.result import ModeResult, SituationResult


@dataclass(frozen=True)
class ForecastDay:
    cost: Annotated[float, About("of a day in this forecast, a fallback's included")]
    saving: Annotated[float | None, About("against everything by the fallback; null without one")]
    served_kg_per_day: Annotated[float, About("kg carried")]


def sets_fleet(plan: ModeResult) -> int | None:
    """A fleet that is paid for may all be on duty in a lull too. So a tie goes to the most on the move."""
    needs = [(part.vehicles_on_duty, part.metrics.get("utilisation") or 0.0) for part in plan.situations]
    return needs.index(max(needs)) if plan.fleet and len(needs) > 1 else None


def forecast_days(plan: ModeResult) -> dict[str, ForecastDay]:
    days: dict[str, list[SituationResult]] = {}
    for part in plan.situations:
        if part.forecast is not None:
            days.setdefault(part.forecast, []).append(part)

    def total(parts: list[SituationResult], metric: str) -> float:
        return sum(part.metrics.get(metric) or 0.0 for part in parts)

    return {
        name: ForecastDay(
            sum(part.cost for part in parts),
            total(parts, "saving") if "saving" in plan.metrics else None,
            total(parts, "served_kg_per_day"),
        )
        for name, parts in days.items()
    }


def worst_forecast(plan: ModeResult) -> str | None:
    """Names the one whose day costs the most."""
    days = forecast_days(plan)
    return max(days, key=lambda name: days[name].cost) if len(days) > 1 else None
