"""Everything that the answer rests on, as tables."""

import math
from collections.abc import Mapping, Sequence

from dsl.findings import counted
from dsl.measures import Measure
from dsl.scenario import CostTerm, Limit, Mode, Queue, Scenario, Vehicle
from runtime.presentation.grids.grid import Grid, Row, group, side_by_side
from runtime.presentation.grids.plan import measure_label
from runtime.presentation.report.page import Block, Gallery
from runtime.text import MISSING, amount, number


def assumptions(scenario: Scenario, mode_names: Sequence[str]) -> list[Block]:
    modes = {name: scenario.modes[name] for name in mode_names}
    used = [mode.vehicle for mode in modes.values()]
    used += [mode.access.vehicle for mode in modes.values() if mode.access]
    vehicles = {vehicle.name: _vehicle(vehicle) for vehicle in used}
    grids = [_grid("Scenario", {"Value": _scenario(scenario)}), _grid("Vehicles", vehicles)]
    rates = f"Cost rates ({scenario.currency} a day)" if scenario.currency else "Cost rates (a day)"
    groups = {
        rates: [{label: _rate(term) for label, term in mode.costs.items()} for mode in modes.values()],
        "Named measures": [_measures(mode) for mode in modes.values()],
        "Limits": [{label: _cap(limit) for label, limit in mode.limits.items()} for mode in modes.values()],
    }
    terms = [
        row for heading, parts in groups.items() for row in group(Row(heading, starts_group=True), parts)
    ]
    return [Gallery(grids), _grid("Modes", {name: _mode(mode) for name, mode in modes.items()}, terms)]


def _grid(title: str, columns: Mapping[str, Mapping[str, str]], more: Sequence[Row] = ()) -> Grid:
    """Leaves out the facts that apply to no column."""
    rows = [row for row in side_by_side(list(columns.values())) if set(row.cells) != {MISSING}]
    return Grid(title, "", list(columns), [*rows, *more], wordy=True)


def _scenario(scenario: Scenario) -> dict[str, str]:
    solve = scenario.solve
    return {
        "Demand": f"{amount(float(scenario.demand.kg_per_day.sum()))} kg a day"
        + ", synthetic" * scenario.synthetic,
        "Pairs": number(len(scenario.demand)),
        "Candidate sites": number(len(scenario.sites)),
        "Sites that must open": number(int(scenario.sites.forced_open.sum())),
        "Least share to carry": _share(scenario.market_share),
        "Operating hours a day": _exact(scenario.operating_hours),
        "Pooling wait": f"that of a batch's {scenario.pooling_wait.replace('_', ' ')}",
        "Method": f"{solve.method}, on {solve.solver}, seed {solve.seed}",
        "Gap asked for": _share(solve.gap),
        "Time limit for each mode": _limit(solve.time_limit, " s"),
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


def _rate(term: CostTerm) -> str:
    rate = _exact(term.rate) if term.column is None else f"each site's {term.column}"
    return f"{rate} per {term.per.replace('_', ' ')}"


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
