"""The tables of a run with periods or forecasts."""

from runtime.presentation.grids.grid import Grid, Row, side_by_side
from runtime.presentation.grids.plan import with_currency
from runtime.results.analysis.situations import forecast_days, sets_fleet, worst_forecast
from runtime.results.result import MeanPlan, ModeResult, Result, SituationResult
from runtime.text import MISSING, amount, number, percent

_SETS_FLEET = "* sets the fleet."
_MEAN_PLAN = "A mean plan has the hubs and fleet that suit mean demand. ~ is within the gaps."


def situation_name(situation: SituationResult) -> str:
    return ", ".join(filter(None, (situation.forecast, situation.period)))


def brief_situation_grids(result: Result) -> list[Grid]:
    """Sets the modes side by side, with one line for each situation."""
    columns = {}
    for name, plan in _unsteady(result).items():
        columns[name] = {
            situation_name(part): " / ".join([kg, on_duty, minutes])
            for part, (_, kg, on_duty, _, minutes) in zip(
                plan.situations, _figures(result, plan), strict=True
            )
        }
    title = "Kg carried / vehicles on duty / a parcel's minutes"
    return [Grid(title, "", list(columns), side_by_side(list(columns.values())), [_SETS_FLEET])] * bool(
        columns
    )


def situation_grids(result: Result) -> list[Grid]:
    headings = ["Offered (kg)", "Carried (kg)", "On duty", "Level", "Parcel (min)"]
    note = f"{_SETS_FLEET} Level is the hubs' mean service level."
    grids = []
    for name, plan in _unsteady(result).items():
        rows = list(map(Row, map(situation_name, plan.situations), _figures(result, plan)))
        grids.append(Grid(f"Situations of {name}", "", headings, rows, [note]))
    return grids


def forecast_grids(result: Result, *, brief: bool = False) -> list[Grid]:
    scenario, plans = result.scenario, {name: plan for name, plan in result.modes.items() if plan.situations}
    if len(scenario.forecasts) < 2 or not plans:
        return []
    rows, notes = [], ["* the worst forecast, whose day costs the most."]
    for name, forecast in scenario.forecasts.items():
        days = [forecast_days(plan)[name] for plan in plans.values()]
        marks = ["*" * (name == worst_forecast(plan)) for plan in plans.values()]
        costs = [mark + amount(day.cost) for mark, day in zip(marks, days, strict=True)]
        rows.append(Row(f"{name}, {percent(forecast.probability, 0)}", costs))
        if scenario.fallback and not brief:
            rows.append(Row("saving", [amount(day.saving, day.cost) for day in days], "part"))
        if not brief:
            rows.append(Row("kg carried", [amount(day.served_kg_per_day) for day in days], "part"))
    if any(plan.mean_plan for plan in plans.values()):
        rows.append(
            Row("Loss of a mean plan", [_loss(plan.mean_plan) for plan in plans.values()], starts_group=True)
        )
        notes.append(_MEAN_PLAN)
    return [
        Grid(with_currency("Cost of a day in each forecast", scenario.currency), "", list(plans), rows, notes)
    ]


def _loss(mean: MeanPlan | None) -> str:
    if mean is None:
        return MISSING
    if mean.loss is None:
        return "falls short" if mean.status == "infeasible" else "not settled"
    return "~" * mean.within_gap + amount(mean.loss, mean.cost)


def _unsteady(result: Result) -> dict[str, ModeResult]:
    return {name: plan for name, plan in result.modes.items() if plan.routes and len(plan.situations) > 1}


def _figures(result: Result, plan: ModeResult) -> list[list[str]]:
    """Gives each situation's kg offered and carried, vehicles on duty, service level and lead time."""
    busiest, most = sets_fleet(plan), max(float(given.kg.sum()) for given in result.scenario.situations)
    return [
        [
            amount(float(given.kg.sum()), most),
            amount(part.metrics.get("served_kg_per_day"), most),
            "*" * (position == busiest) + number(part.vehicles_on_duty),
            percent(part.metrics.get("mean_service_level")),
            number(part.metrics.get("parcel_lead_time_min")),
        ]
        for position, (given, part) in enumerate(
            zip(result.scenario.situations, plan.situations, strict=True)
        )
    ]
