"""A project on a planner's own order log, with starting values chosen from its data."""

from dataclasses import dataclass, replace
from pathlib import Path

from dsl import InputError, Scenario
from dsl.data.orders import COORDINATE_COLUMNS, Orders, group_into_zones, read_orders
from dsl.data.selection import pair_km
from dsl.findings import Findings, counted, listed, shown
from dsl.scenario import Demand, Places
from dsl.tables.guessing import guess_order_columns, kg_in_unit
from dsl.tables.header import Header
from dsl.tables.source import FileSource
from runtime.projects.project import (
    PAPER_SHARE,
    SPEC_FILE,
    Draft,
    demand_tables,
    quoted,
    starting_share,
    write_project,
)

_ZONE_SIZES_KM = (0.5, 1, 2, 3)  # a larger zone would be wider than a courier's reach
_FEWEST_ZONES, _MOST_ZONES, _ORDERS_A_ZONE = 30, 300, 10
_MIN_DISTANCES_KM = (8, 5, 3, 2, 1, 0.001)
_LEAST_LONG_DEMAND = 0.2  # the part of all demand that must outlast min_distance
_POOLINGS_KG, _LONGEST_WAIT_MINUTES = (12, 8, 4, 2, 1), 90
# Enough for a telling comparison, and few enough that a mode without ranges has a plan within the time limit.
_PAIRS, _SITES, _HUBS, _TIME_LIMIT = 600, 20, 8, 60


@dataclass(frozen=True)
class Proposal:
    spec: Path
    guesses: list[str]  # for the planner to check
    warnings: list[str]


def project_from_orders(folder: Path, log: Path, overwrite: bool = False) -> Proposal:
    """The spec refers to the log where it lies. Nothing is written unless the log can be read."""
    findings = Findings()
    columns = _guess_columns(log)
    orders = read_orders(FileSource(log, columns=columns), None, findings)
    if orders is None:
        mapping = listed(f"{ours}: {theirs}" for ours, theirs in columns.items())
        findings.errors.append(f"{log}: the columns were guessed as {mapping}. Rename any that is wrong.")
        raise findings.as_error()
    zone_size, zones, demand = _zoned(orders)
    min_distance, scale = _min_distance(zones, demand, log), kg_in_unit(columns.get("kg", ""))
    selection = [
        f"min_distance: {min_distance:g} km  # shorter pairs would meet the share almost for free",
        *([f"demand_scale: {scale}  # the log's weights are not in kg"] if scale != 1 else []),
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
    tables = demand_tables(zones, demand)
    trial = replace(trial, pooling=_pooling(trial.load(tables)))
    scenario = trial.load(tables)
    if (share := starting_share(scenario)) is None:
        findings.warnings.append(
            "No busy pair is within a drone's reach. Raise vehicles.drone.range in the spec."
        )
    table = _orders_block(_path_from(folder, log), columns, zone_size, orders.days)
    spec = replace(trial, data=[*table, *selection]).spec(share or PAPER_SHARE)
    kept = scenario.demand.kg_per_day.sum() / (scale * demand.kg_per_day.sum())
    guesses = [
        *_column_guesses(columns, orders, scale),
        f"zones of {zone_size:g} km, and pairs of at least {min_distance:g} km",
        f"the busiest {counted(len(scenario.demand), 'pair')}, with {kept:.1%} of the log's demand",
        f"the busiest {counted(len(scenario.sites), 'zone')} as sites, with at most {_HUBS} hubs",
        f"a share of {100 * (share or PAPER_SHARE):g}% of those pairs to carry",
        f"{trial.pooling} kg gathered for each trip",
    ]
    return Proposal(write_project(folder, {SPEC_FILE: spec}, overwrite), guesses, findings.warnings)


def _guess_columns(log: Path) -> dict[str, str]:
    header = Header(FileSource(log), (), Findings())  # its warnings come again when the log is read
    guesses = guess_order_columns(header.titles)
    if missing := [name for name in COORDINATE_COLUMNS if name not in guesses]:
        raise InputError(
            f"{header.place}: cannot tell which column is {listed(missing)}; the header has "
            f"{listed(map(shown, header.titles))}. Rename the four coordinates to "
            f"{listed(COORDINATE_COLUMNS)}. Addresses must be geocoded first."
        )
    return {name: guesses[name] for name in (*COORDINATE_COLUMNS, "kg", "time") if name in guesses}


def _zoned(orders: Orders) -> tuple[float, Places, Demand]:
    """The finest zones that still gather several orders each."""
    most = min(_MOST_ZONES, max(_FEWEST_ZONES, len(orders.kg) // _ORDERS_A_ZONE))
    for size in _ZONE_SIZES_KM:
        zones, demand = group_into_zones(orders, size)
        if len(zones) <= most:
            break
    return size, zones, demand


def _min_distance(zones: Places, demand: Demand, log: Path) -> float:
    """Drones pay on long pairs, so the longest cut that leaves a fair part of the demand."""
    km, kg = pair_km(zones, demand), demand.kg_per_day
    shortest = _MIN_DISTANCES_KM[-1]
    if not (km >= shortest).any():
        raise InputError(
            f"{log}: no order with a weight leaves its own zone. Check the coordinates and weights."
        )
    return next(
        (cut for cut in _MIN_DISTANCES_KM if kg[km >= cut].sum() >= _LEAST_LONG_DEMAND * kg.sum()), shortest
    )


def _pooling(scenario: Scenario) -> int:
    """The largest batch that a typical trunk leg gathers in good time, if each hub sends on two legs."""
    kg_a_minute = PAPER_SHARE * scenario.demand.kg_per_day.sum() / (2 * _HUBS * scenario.minutes_a_day)
    return next(kg for kg in _POOLINGS_KG if kg - 1 <= _LONGEST_WAIT_MINUTES * kg_a_minute)


def _path_from(folder: Path, log: Path) -> Path:
    """Relative where the log lies in or beside the project, so that the two can move together."""
    home, log = folder.resolve(), log.resolve()
    for base, prefix in ((home, "."), (home.parent, "..")):
        if log.is_relative_to(base):
            return prefix / log.relative_to(base)
    return log


def _orders_block(path: Path, columns: dict[str, str], zone_size: float, days: float) -> list[str]:
    return [
        "orders:",
        f"  file: {quoted(path.as_posix())}",
        "  columns:  # our name, then the file's; guessed from the header, so please check",
        *(f"    {ours}: {quoted(theirs)}" for ours, theirs in columns.items()),
        f"  zone_size: {zone_size:g} km  # orders are grouped in squares of this side",
        f"  # days: {days:g}  # that the log covers; counted from time, else 1",
    ]


def _column_guesses(columns: dict[str, str], orders: Orders, scale: float) -> list[str]:
    return [
        *(f"{ours} is the column {shown(theirs)}" for ours, theirs in columns.items()),
        *(["no column holds kg, so each order counts as 1 kg"] if "kg" not in columns else []),
        *([f"each unit of {shown(columns['kg'])} is {scale:g} kg"] if scale != 1 else []),
        f"the {counted(len(orders.kg), 'order')} cover {counted(int(orders.days), 'day')}"
        + ("" if "time" in columns else ", as no column holds a time"),
    ]
