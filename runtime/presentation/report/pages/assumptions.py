"""Everything that the answer rests on, as tables."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

from dsl.findings import counted
from dsl.measures import Measure
from dsl.scenario import CostTerm, Limit, Mode, Queue, Scenario, Vehicle
from runtime.presentation.grids.grid import Grid, Row
from runtime.presentation.grids.plan import measure_label
from runtime.presentation.report.page import Block, Gallery
from runtime.text import MISSING, amount, number

Subject = TypeVar("Subject")


def assumptions(scenario: Scenario, mode_names: Sequence[str]) -> list[Block]:
    modes = {name: scenario.modes[name] for name in mode_names}
    used = [mode.vehicle for mode in modes.values()] + [
        mode.access.vehicle for mode in modes.values() if mode.access
    ]
    vehicles = {vehicle.name: vehicle for vehicle in used}
    return [Gallery([_scenario(scenario), _vehicles(vehicles)]), _modes(modes, scenario.currency)]


def _scenario(scenario: Scenario) -> Grid:
    solve = scenario.solve
    facts = {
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
    return Grid("Scenario", "", ["Value"], [Row(name, [value]) for name, value in facts.items()], wordy=True)


def _vehicles(vehicles: Mapping[str, Vehicle]) -> Grid:
    facts: dict[str, Callable[[Vehicle], str]] = {
        "Speed": lambda vehicle: f"{_exact(vehicle.speed)} km/h",
        "Detour": lambda vehicle: f"× {_exact(vehicle.detour)}",
        "Handling a leg": lambda vehicle: f"{_exact(vehicle.handling)} min",
        "Range": lambda vehicle: _limit(vehicle.range, " km"),
        "Payload": lambda vehicle: _limit(vehicle.payload, " kg"),
        "Charging a minute of travel": lambda vehicle: (
            f"{_exact(vehicle.drain_to_charge)} min" if vehicle.drain_to_charge else MISSING
        ),
        "Distance table": lambda vehicle: (
            counted(len(vehicle.distances), "leg") if vehicle.distances else MISSING
        ),
    }
    return Grid("Vehicles", "", list(vehicles), _rows(vehicles, facts), wordy=True)


def _modes(modes: Mapping[str, Mode], currency: str | None) -> Grid:
    facts: dict[str, Callable[[Mode], str]] = {
        "Network": lambda mode: mode.network.replace("_", " "),
        "Trunk vehicle": lambda mode: mode.vehicle.name,
        "First and last legs": lambda mode: mode.access.vehicle.name if mode.access else MISSING,
        "Their range": lambda mode: _limit(mode.access.range, " km") if mode.access else MISSING,
        "Most hubs": lambda mode: MISSING if mode.door_to_door else _limit(mode.hubs.max),
        "Routes through one hub": lambda mode: "allowed" if mode.hubs.same_hub_routes else MISSING,
        "Apron sizes": lambda mode: ", ".join(map(str, mode.hubs.aprons)) or MISSING,
        "Chance of overflow, at most": lambda mode: (
            _share(mode.hubs.overflow) if mode.hubs.aprons else MISSING
        ),
        "Queue": lambda mode: _queue(mode.queue),
        "Highest service level": lambda mode: _share(mode.queue.max_level),
        "Vehicles must return": lambda mode: "yes" if mode.repositioning else "no",
        "Pooling": lambda mode: f"{_exact(mode.pooling)} kg",
        "Longest lead time": lambda mode: _limit(mode.max_lead_time, " min", MISSING),
        "Same pairs as": lambda mode: mode.same_pairs_as or MISSING,
    }
    costs = {name: {label: _rate(term) for label, term in mode.costs.items()} for name, mode in modes.items()}
    measures = {
        name: {measure_label(label, measure): _sum(measure) for label, measure in mode.measures.items()}
        for name, mode in modes.items()
    }
    limits = {
        name: {label: _cap(limit) for label, limit in mode.limits.items()} for name, mode in modes.items()
    }
    rates = f"Cost rates ({currency} a day)" if currency else "Cost rates (a day)"
    rows = [
        *_rows(modes, facts),
        *_labelled(rates, costs),
        *_labelled("Named measures", measures),
        *_labelled("Limits", limits),
    ]
    return Grid("Modes", "", list(modes), rows, wordy=True)


def _rows(subjects: Mapping[str, Subject], facts: Mapping[str, Callable[[Subject], str]]) -> list[Row]:
    """Leaves out what applies to none of them."""
    rows = (Row(name, [fact(subject) for subject in subjects.values()]) for name, fact in facts.items())
    return [row for row in rows if set(row.cells) != {MISSING}]


def _labelled(heading: str, by_mode: Mapping[str, Mapping[str, str]]) -> list[Row]:
    labels = dict.fromkeys(label for entries in by_mode.values() for label in entries)
    rows = [
        Row(label, [entries.get(label, MISSING) for entries in by_mode.values()], "part") for label in labels
    ]
    return [Row(heading, starts_group=True), *rows] if rows else []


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
