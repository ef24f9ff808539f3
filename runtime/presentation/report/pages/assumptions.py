"""Everything that the answer rests on, as tables."""

import math
from collections.abc import Mapping, Sequence

from dsl.findings import counted
from dsl.measures import Measure
from dsl.scenario import CostTerm, Forecast, Limit, Mode, Period, Queue, Scenario, Vehicle
from dsl.scenario.days import clock
from runtime.presentation.grids.grid import Grid, Row, group, side_by_side
from runtime.presentation.grids.plan import measure_label
from runtime.presentation.report.page import Block, Gallery
from runtime.results.fit import Fit
from runtime.results.result import Result
from runtime.text import MISSING, amount, number, percent


def assumptions(result: Result) -> list[Block]:
    scenario = result.scenario
    modes = {name: scenario.modes[name] for name in result.modes}
    used = [vehicle for mode in modes.values() for vehicle in mode.vehicles]
    used += [scenario.fallback.vehicle] if scenario.fallback else []
    grids = [
        _grid("Scenario", {"Value": _scenario(scenario)}),
        _grid("Vehicles", {vehicle.name: _vehicle(vehicle) for vehicle in used}),
        _grid("Periods", {name: _period(scenario, period) for name, period in scenario.periods.items()}),
        _grid("Forecasts", {name: _forecast(forecast) for name, forecast in scenario.forecasts.items()}),
    ]
    if fallback := scenario.fallback:
        costs = {label: _rate(term, "pair") for label, term in fallback.costs.items()}
        grids.append(_grid("Fallback", {fallback.label: {"Its vehicle": fallback.vehicle.name, **costs}}))
    rates = f"Cost rates ({scenario.currency} a day)" if scenario.currency else "Cost rates (a day)"
    groups = {
        rates: [{label: _rate(term) for label, term in mode.costs.items()} for mode in modes.values()],
        "Values of the fit": [_fitted(plan.fit) for plan in result.modes.values()],
        "Named measures": [_measures(mode) for mode in modes.values()],
        "Limits": [{label: _cap(limit) for label, limit in mode.limits.items()} for mode in modes.values()],
    }
    terms = [
        row for heading, parts in groups.items() for row in group(Row(heading, starts_group=True), parts)
    ]
    return [
        Gallery([grid for grid in grids if grid.columns]),
        _grid("Modes", {name: _mode(mode) for name, mode in modes.items()}, terms),
    ]


def _grid(title: str, columns: Mapping[str, Mapping[str, str]], more: Sequence[Row] = ()) -> Grid:
    """Leaves out the facts that apply to no column."""
    rows = [row for row in side_by_side(list(columns.values())) if set(row.cells) != {MISSING}]
    return Grid(title, "", list(columns), [*rows, *more], wordy=True)


def _scenario(scenario: Scenario) -> dict[str, str]:
    solve = scenario.solve
    return {
        "Demand": f"{amount(float(scenario.expected_kg.sum()))} kg a day"
        + " expected" * bool(scenario.forecasts)
        + ", synthetic" * scenario.synthetic,
        "Pairs": number(len(scenario.demand)),
        "Candidate sites": number(len(scenario.sites)),
        "Sites that must open": number(int(scenario.sites.forced_open.sum())),
        "Least share to carry": _share(scenario.market_share),
        "Operating hours a day": _exact(scenario.operating_hours),
        "Discount rate": f"{_share(scenario.discount_rate)} a year" if scenario.discount_rate else MISSING,
        "Pooling wait": f"that of a batch's {scenario.pooling_wait.replace('_', ' ')}",
        "Method": f"{solve.method}, on {solve.solver}, seed {solve.seed}",
        "Gap asked for": _share(solve.gap),
        "Time limit for each mode": _limit(solve.time_limit, " s"),
    }


def _period(scenario: Scenario, period: Period) -> dict[str, str]:
    kg = sum(one.probability * one.kg.sum() for one in scenario.situations if one.period == period.name)
    return {
        "Hours": f"{clock(period.start)} to {clock(period.end)}",
        "Part of the day's kg": percent(kg / (scenario.expected_kg.sum() or 1.0)),
        "Least share to carry": _share(period.market_share) if period.market_share else MISSING,
    }


def _forecast(forecast: Forecast) -> dict[str, str]:
    return {
        "Probability": _share(forecast.probability),
        "Demand": "its own table " * (forecast.demand is not None) + f"× {_exact(forecast.demand_scale)}",
        "Grounded": ", ".join(forecast.grounded) or MISSING,
    }


def _fitted(fit: Fit | None) -> dict[str, str]:
    if fit is None or fit.variability is None:
        return {}
    margins = {"charging": fit.charging_margin, "overflow": fit.overflow_margin, **fit.limit_margins}
    return {"variability": _exact(fit.variability)} | {
        f"margin on {name}": f"× {_exact(margin)}" for name, margin in margins.items() if margin != 1
    }


def _vehicle(vehicle: Vehicle) -> dict[str, str]:
    return {
        "Speed": f"{_exact(vehicle.speed)} km/h",
        "Detour": f"by road, as a {vehicle.roads.profile}"
        if vehicle.roads
        else f"× {_exact(vehicle.detour)}",
        "Zones to avoid": "closed at every height and hour" if vehicle.avoid else MISSING,
        "Handling a leg": f"{_exact(vehicle.handling)} min",
        "Range": _limit(vehicle.range, " km"),
        "Payload": _limit(vehicle.payload, " kg"),
        "Charging a minute of travel": _limit(vehicle.drain_to_charge or None, " min", MISSING),
        "Distance table": counted(len(vehicle.distances), "leg") if vehicle.distances else MISSING,
    }


def _mode(mode: Mode) -> dict[str, str]:
    return {
        "Name in the spec": mode.name if mode.label else MISSING,
        "Network": mode.network.replace("_", " "),
        "Trunk vehicle": mode.vehicle.name,
        "First and last legs": mode.access.vehicle.name if mode.access else MISSING,
        "Their range": _limit(mode.access.range, " km") if mode.access else MISSING,
        "Most hubs": MISSING if mode.door_to_door else _limit(mode.hubs.max),
        "Routes through one hub": "allowed" if mode.hubs.same_hub_routes else MISSING,
        "Apron sizes": ", ".join(map(str, mode.hubs.aprons)) or MISSING,
        "Chance of overflow, at most": _share(mode.hubs.overflow) if mode.hubs.aprons else MISSING,
        "Queue": _queue(mode.queue),
        "Highest service level": _share(mode.queue.max_level),
        "Vehicles must return": "yes" if mode.repositioning else "no",
        "Pooling": f"{_exact(mode.pooling)} kg",
        "Longest lead time": _limit(mode.max_lead_time, " min", MISSING),
        "Same pairs as": mode.same_pairs_as or MISSING,
    }


def _measures(mode: Mode) -> dict[str, str]:
    return {measure_label(name, measure): _sum(measure) for name, measure in mode.measures.items()}


def _sum(measure: Measure) -> str:
    terms = (
        f"{_exact(weight)} × {activity.replace('_', ' ')}" for activity, weight in measure.weights.items()
    )
    return " + ".join(terms) or "0"


def _cap(limit: Limit) -> str:
    spans = {
        "a day": (limit.max, limit.max_column),
        "an hour": (limit.max_per_hour, limit.max_per_hour_column),
    }
    caps = [
        f"the site's {column} {span}" if column else f"{_exact(most)} {span}"
        for span, (most, column) in spans.items()
        if column or math.isfinite(most)
    ]
    return f"{limit.per} at most {' and '.join(caps)}" + ", at each hub" * (limit.each == "hub")


def _rate(term: CostTerm, row: str = "site") -> str:
    per = f"per {term.per.replace('_', ' ')}"
    if term.life is None:
        return f"{_exact(term.rate) if term.column is None else f'the {term.column} of each {row}'} {per}"
    life = f"over {_exact(term.life)} years"
    if term.price is None:
        return f"bought for the {term.price_column} of each {row}, {per}, {life}"
    return f"{number(term.rate, 2)} {per}: bought for {_exact(term.price)}, {life}"


def _queue(queue: Queue) -> str:
    if queue.formula is not None:
        return queue.formula.text
    parameters = (
        counted(value, "server") if key == "servers" else f"{key} {_exact(value)}"
        for key, value in queue.parameters.items()
    )
    return ", ".join([queue.model, *parameters])


def _exact(value: float) -> str:
    return f"{value:,.8g}"


def _share(value: float) -> str:
    return f"{_exact(100 * value)}%"


def _limit(value: float | None, unit: str = "", absent: str = "no limit") -> str:
    return absent if value is None or math.isinf(value) else f"{_exact(value)}{unit}"
