"""A project on a planner's own order log, with starting values chosen from its data."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from dsl import InputError
from dsl.arrays import Indices
from dsl.data.hours import orders_by_hour
from dsl.data.orders import Orders
from dsl.data.selection import pair_km
from dsl.data.zones import daily_demand, group_into_zones
from dsl.findings import counted
from dsl.scenario import Demand, Places
from dsl.scenario.days import Period, clock
from runtime.projects.coverage import busiest_leg_kg
from runtime.projects.log_columns import Hints
from runtime.projects.log_periods import proposed_periods
from runtime.projects.log_reading import read_log
from runtime.projects.project import (
    SPEC_FILE,
    Draft,
    demand_tables,
    starting_poolings,
    write_project,
)

_ZONE_SIZES_KM = (0.5, 1, 2, 3)  # a larger zone would be wider than a courier's reach
_CAMPUS_ZONE_SIZES_KM = (0.1, 0.02)  # where no order leaves a zone of those
_FEWEST_ZONES, _MOST_ZONES, _ORDERS_A_ZONE = 30, 200, 10
_MIN_DISTANCES_KM = (8, 5, 3, 2, 1, 0.001)
_LEAST_LONG_DEMAND = 1 / 3  # the part of all demand that must outlast min_distance
# Enough for a telling comparison, and few enough that each mode has a good plan within the time limit.
_PAIRS, _SITES, _HUBS, _TIME_LIMIT = 600, 20, 8, 60


@dataclass(frozen=True)
class Proposal:
    spec: Path
    guesses: list[str]  # for the planner to check
    warnings: list[str]


def project_from_orders(
    folder: Path, log: Path, overwrite: bool = False, hints: Hints | None = None
) -> Proposal:
    """The spec refers to the log where it lies. Nothing is written unless the orders' ends can be read."""
    reading = read_log(log, hints or Hints())
    orders, warnings = reading.orders, reading.warnings
    by_hour = orders_by_hour(orders)
    day = proposed_periods(by_hour) if by_hour.any() else []
    periods = {period.name: period for period in day} if len(day) > 1 else {}
    zone_size, zones, demand = _zoned(orders, reading.points, periods)
    min_distance = _min_distance(zones, demand)
    selection = [
        f"min_distance: {min_distance:g} km  # hubs pay on long pairs; shorter ones are left out",
        f"busiest_sites: {_SITES}  # every zone is a candidate, until you add a `sites` table",
        f"busiest_pairs: {_PAIRS}  # raise these two for a fuller and slower study",
    ]
    heading = [
        f"Proposed from the order log {log.name}. The demand is yours; the vehicles and costs are not yet."
    ]
    # The trial runs on the zones just made, so that a long log is read only once.
    trial = Draft(
        log.stem, heading, ["points: points.csv", "demand: demand.csv", *selection], _HUBS, _TIME_LIMIT
    )
    if day:
        hours, span = sum(period.hours for period in day), _span(day[0], day[-1])
        trial = replace(trial, day=[f"operating_hours: {hours:g}  # the log's, from {span}"])
    tables = demand_tables(replace(zones, ids=tuple(map(str, range(len(zones))))), demand)
    scenario = trial.load(tables)
    if not busiest_leg_kg(scenario):
        warnings.append("No busy pair is within a drone's reach. Raise vehicles.drone.range in the spec.")
    data = [*reading.spec_lines(lambda path: _path_from(folder, path), zone_size), *selection]
    draft = replace(trial, data=data, day=_period_lines(day, demand) if periods else trial.day)
    kept = scenario.demand.kg_per_day.sum() * orders.days / orders.kg.sum()
    guesses = [
        *reading.guesses(),
        _day_guess(day),
        (f"zones of {zone_size:g} km" if zone_size else "the places as they are")
        + f", and pairs of at least {min_distance:g} km",
        f"the busiest {counted(len(scenario.demand), 'pair')}, with {kept:.1%} of the log's demand",
        f"the busiest {counted(len(scenario.sites), 'zone')} as sites, with at most {_HUBS} hubs",
        f"{starting_poolings(scenario)[0]} kg gathered for each trip between hubs",
    ]
    spec = write_project(folder, {SPEC_FILE: draft.business_spec(scenario)}, overwrite)
    return Proposal(spec, guesses, warnings)


def _zoned(
    orders: Orders, points: Places | None, periods: dict[str, Period]
) -> tuple[float | None, Places, Demand]:
    """The log's own places, if they are few enough; or the finest zones that gather several orders each."""
    options: Iterable[tuple[float | None, Places, tuple[Indices, Indices]]]
    if points and orders.stops and len(np.unique(orders.stops)) <= _MOST_ZONES:
        options = [(None, points, orders.stops)]
    else:
        most = min(_MOST_ZONES, max(_FEWEST_ZONES, orders.count.sum() // _ORDERS_A_ZONE))
        for size in _ZONE_SIZES_KM:
            with suppress(InputError):  # zones so fine are past the limit on points
                if len(group_into_zones(orders, size)[0]) <= most:
                    break
        options = ((each, *group_into_zones(orders, each)) for each in (size, *_CAMPUS_ZONE_SIZES_KM))
    for zone_size, zones, ends in options:
        demand = daily_demand(orders, *ends, periods)
        if (pair_km(zones, demand) >= _MIN_DISTANCES_KM[-1]).any():
            return zone_size, zones, demand
    raise InputError(
        f"{orders.name}: every order with a weight ends where it starts. "
        f"Name the right columns with --column."
    )


def _min_distance(zones: Places, demand: Demand) -> float:
    """Drones pay on long pairs, so the longest cut that leaves a fair part of the demand."""
    km, kg = pair_km(zones, demand), demand.kg_per_day
    cuts = (cut for cut in _MIN_DISTANCES_KM if kg[km >= cut].sum() >= _LEAST_LONG_DEMAND * kg.sum())
    return next(cuts, _MIN_DISTANCES_KM[-1])


def _path_from(folder: Path, log: Path) -> Path:
    """Relative where the log lies in or beside the project, so that the two can move together."""
    home, log = folder.resolve(), log.resolve()
    for base, prefix in ((home, "."), (home.parent, "..")):
        if log.is_relative_to(base):
            return prefix / log.relative_to(base)
    return log


def _span(first: Period, last: Period) -> str:
    return f"{clock(first.start)} to {clock(last.end)}"


def _period_lines(day: list[Period], demand: Demand) -> list[str]:
    assert demand.kg_by_period is not None
    parts = demand.kg_by_period.sum(axis=1) / demand.kg_per_day.sum()
    hours = sum(period.hours for period in day)
    return [
        "periods:  # fitted to the log, whose times give each its own pairs; they make up the day",
        *(
            f'  {period.name}: {{from: "{clock(period.start)}", to: "{clock(period.end)}"}}'
            f"  # {part:.0%} of the kg, at {part * hours / period.hours:.1f} times the mean rate"
            for period, part in zip(day, parts, strict=True)
        ),
    ]


def _day_guess(day: list[Period]) -> str:
    if not day:
        return "steady demand over the paper's operating hours, as no column holds a time of day"
    if len(day) == 1:
        return f"steady demand from {_span(day[0], day[0])}"
    return "the periods " + ", ".join(f"{period.name} {_span(period, period)}" for period in day)
