"""Reads a raw order log, and groups its ends into zones."""

from dataclasses import dataclass

import numpy as np

from dsl.data.days import count_days
from dsl.data.pairs import summed
from dsl.data.plausibility import Region, at_null_island, located, on_earth, refuse_whole_columns
from dsl.errors import InputError
from dsl.findings import Findings, counted, shown
from dsl.geometry import EARTH_RADIUS_KM
from dsl.limits import PLACES
from dsl.scenario import Demand, Flags, Floats, Places
from dsl.tables.guessing import guess_order_columns
from dsl.tables.header import Header
from dsl.tables.source import Source
from dsl.tables.table import NO_VALUE, Table

_ENDS = (("origin_lon", "origin_lat"), ("destination_lon", "destination_lat"))
COORDINATE_COLUMNS = (*_ENDS[0], *_ENDS[1])
_KM_A_DEGREE = np.radians(EARTH_RADIUS_KM)


@dataclass(frozen=True, eq=False)
class Orders:
    """The orders that have a usable position at both ends."""

    name: str
    origins: Floats
    destinations: Floats
    kg: Floats
    days: float


def read_orders(source: Source, days: float | None, findings: Findings) -> Orders | None:
    """None where rows were refused."""
    header = Header(source, (*COORDINATE_COLUMNS, "kg", "time"), findings)
    header.require(*COORDINATE_COLUMNS, note=" `plan init DIR --orders FILE` proposes the mapping.")
    if days is not None:
        header.positions.pop("time", None)
    _warn_of_unread(header, ["kg"] if days is not None else ["kg", "time"])
    table = header.read_columns(header.positions)
    ends = [
        np.column_stack([table.numbers(axis, blanks=NO_VALUE, required=False, signed=True) for axis in end])
        for end in _ENDS
    ]
    kg = table.numbers("kg", "kg") if "kg" in table else np.ones(len(table))
    if days is None:
        days = count_days(table) if "time" in table else 1
    for (lon, lat), coordinates in zip(_ENDS, ends, strict=True):
        refuse_whole_columns(table, lon, lat, coordinates)
    if not table.sound:
        return None
    findings.steps.append(
        f"orders: {counted(len(table), 'row')} in {table.sheet.name}, over {days:g} day{'s' * (days != 1)}"
    )
    kept = _usable(table, *ends)
    return Orders(table.sheet.name, ends[0][kept], ends[1][kept], kg[kept], days)


def group_into_zones(orders: Orders, zone_size: float) -> tuple[Places, Demand]:
    """A zone is a square of a fixed grid. It stands at the mean of its orders' ends, to stay on land."""
    ends = np.vstack([orders.origins, orders.destinations])
    lon, lat = np.quantile(ends, 0.5, axis=0, method="lower")
    ends[:, 0] -= 360 * np.round((ends[:, 0] - lon) / 360)  # keeps a city on the date line in one piece
    km_a_degree = _KM_A_DEGREE * np.array([np.cos(np.radians(round(lat, 1))), 1])
    squares = np.floor(ends * km_a_degree / zone_size).astype(np.int64)
    squares -= squares.min(axis=0)
    _, zone = np.unique(squares[:, 0] * (squares[:, 1].max() + 1) + squares[:, 1], return_inverse=True)
    counts = np.bincount(zone)
    if len(counts) > PLACES:
        raise InputError(
            f"{orders.name}: zones of {zone_size:g} km make {len(counts):,} points, "
            f"and the limit is {PLACES:,}. Raise data.orders.zone_size."
        )
    centres = np.column_stack([np.bincount(zone, axis) / counts for axis in ends.T])
    centres[:, 0] -= 360 * np.round(centres[:, 0] / 360)
    zones = Places(
        tuple(f"Z{n + 1}" for n in range(len(counts))), (None,) * len(counts), centres.round(6), True
    )
    origin, destination = np.split(zone, 2)
    order = np.lexsort((destination, origin))  # so that ties fall the same way however the log is sorted
    totals = summed(origin[order], destination[order], orders.kg[order])
    return zones, Demand(totals.origin, totals.destination, totals.kg_per_day / orders.days)


def _warn_of_unread(header: Header, optional: list[str]) -> None:
    guesses = guess_order_columns(header.titles)
    for name in (name for name in optional if name not in header and name in guesses):
        default = "each order counts as 1 kg" if name == "kg" else "the log counts as one day"
        header.findings.warnings.append(
            f"{header.place}: no column is named {name}, so {default}. If {shown(guesses[name])} holds it, "
            f"write columns: {{{name}: {guesses[name]}}}."
        )


def _usable(table: Table, origins: Floats, destinations: Floats) -> Flags:
    """Any real log has some failed positions, so these are dropped and counted, not refused."""
    kept = np.ones(len(table), dtype=bool)

    def drop(rows: Flags, why: str) -> None:
        rows = rows & kept
        kept[rows] = False
        if rows.any():
            row, count = int(np.argmax(rows)), counted(int(rows.sum()), "order")
            ends = " to ".join(f"({lon:.8g}, {lat:.8g})" for lon, lat in (origins[row], destinations[row]))
            ends = ends.replace("nan", "?")
            table.findings.steps.append(f"orders: dropped {count} {why}")
            table.findings.warnings.append(
                f"{table.place(row)}: dropped {count} {why}, such as this one from {ends}. "
                "Give real coordinates to keep them."
            )
        if not kept.any():
            raise InputError(
                f"{table.sheet.name}: no order is left after dropping those {why}. Check its columns."
            )

    drop(~located(origins + destinations), "with a coordinate missing")
    drop(at_null_island(origins) | at_null_island(destinations), "with an end at (0, 0)")
    drop(~(on_earth(origins) & on_earth(destinations)), "with latitude and longitude swapped or out of range")
    region = Region.around(origins[kept], geographic=True)
    far = ~(region.holds(origins) & region.holds(destinations))
    if region.holds(destinations[kept, ::-1]).mean() > 0.5 > region.holds(destinations[kept]).mean():
        raise InputError(
            f"{table.sheet.name}: latitude and longitude look swapped at one end. Check `columns`."
        )
    drop(far, f"with an end far from the rest (over {region.radius:,.0f} km)")
    return kept
