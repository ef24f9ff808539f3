"""Reads the two ends of a log's orders, and drops the orders whose ends cannot be right."""

import numpy as np

from dsl.arrays import Flags, Floats, Indices
from dsl.data.ids import UNKNOWN
from dsl.data.places import Points
from dsl.data.plausibility import (
    Region,
    at_null_island,
    check_planar_unit,
    located,
    on_earth,
    refuse_whole_columns,
)
from dsl.data.positions import Form, read_positions
from dsl.errors import InputError
from dsl.findings import and_more, counted
from dsl.geometry import straight_km
from dsl.tables.table import NO_VALUE, Table

END_FORMS: tuple[Form, ...] = (
    ("origin_lon", "origin_lat", "destination_lon", "destination_lat"),
    ("origin_x", "origin_y", "destination_x", "destination_y"),
    ("origin", "destination"),  # ids of points, or positions as text
)
_UNREADABLE_POSITIONS, _UNKNOWN_IDS = 0.25, 0.5  # the parts of a log that may be dropped for them
_DROPPED = "Meanwhile those orders are dropped."
# An order is long, or far too long, past both a length and a multiple of the upper quartile.
_LONG, _FAR_TOO_LONG = (100.0, 10.0), (200.0, 20.0)
LONGEST_USUAL_KM = 150.0  # of the median order, in any city


def read_ends(
    table: Table, form: Form, points: Points | None, geographic: bool
) -> tuple[Floats, Floats, tuple[Indices, Indices] | None]:
    """The coordinates of both ends, NaN where they are not known; and their points, in a log of ids."""
    if points:
        with table.forgiving(_UNKNOWN_IDS, _DROPPED):
            start, end = (points.ids.positions(table, name) for name in form)
        where = points.places.coordinates
        origins, destinations = (np.where((at == UNKNOWN)[:, None], np.nan, where[at]) for at in (start, end))
        return origins, destinations, (start, end)
    halves = form[: len(form) // 2], form[len(form) // 2 :]
    with table.forgiving(_UNREADABLE_POSITIONS, _DROPPED):
        origins, destinations = (read_positions(table, half, False, NO_VALUE) for half in halves)
    if geographic and not refuse_whole_columns(table, halves[0][0], halves[0][-1], origins):
        refuse_whole_columns(table, halves[1][0], halves[1][-1], destinations)
    return origins, destinations, None


def usable_orders(
    table: Table, origins: Floats, destinations: Floats, geographic: bool, kept: Flags, by_id: bool
) -> Flags:
    """Any real log has some failed positions, so these are dropped and counted, not refused."""
    kept = kept.copy()

    def example(rows: Flags) -> tuple[str, str]:
        row = int(np.argmax(rows))
        ends = " to ".join(f"({east:.8g}, {north:.8g})" for east, north in (origins[row], destinations[row]))
        return table.place(row), ends.replace("nan", "?")

    def drop(rows: Flags, why: str, warn: bool = True) -> None:
        rows = rows & kept
        kept[rows] = False
        if rows.any():
            (place, ends), count = (
                example(rows),
                counted(int(rows.sum()), "row" if "count" in table else "order"),
            )
            table.findings.steps.append(f"orders: dropped {count} {why}")
            if warn:
                table.findings.warnings.append(
                    f"{place}: dropped {count} {why}, such as this one from {ends}. "
                    f"Give real coordinates to keep them."
                )
        if not kept.any():
            raise InputError(
                f"{table.sheet.name}: no order is left after dropping those {why}. Check its columns."
            )

    if by_id:  # the points have had their own checks, and the unknown ids their warning
        drop(~located(origins + destinations), "with an id that is not known", warn=False)
        return kept
    drop(~located(origins + destinations), "with a coordinate missing")
    if geographic:
        drop(at_null_island(origins) | at_null_island(destinations), "with an end at (0, 0)")
        drop(
            ~(on_earth(origins) & on_earth(destinations)),
            "with latitude and longitude swapped or out of range",
        )
    region = Region.around(origins[kept], geographic)
    if region.holds(destinations[kept, ::-1]).mean() > 0.5 > region.holds(destinations[kept]).mean():
        raise InputError(
            f"{table.sheet.name}: latitude and longitude look swapped at one end. Exchange those columns."
        )
    far = ~(region.holds(origins) & region.holds(destinations))
    drop(far, f"with an end far from the rest (over {region.radius:,.0f} km)")
    km = straight_km(origins, destinations, geographic)
    median, quartile = np.quantile(km[kept], [0.5, 0.75], method="lower").tolist()
    long, far_too_long = (max(least, times * quartile) for least, times in (_LONG, _FAR_TOO_LONG))
    drop(km > far_too_long, f"far longer than the rest (over {far_too_long:,.0f} km)")
    if (rows := kept & (km > long)).any():
        place, ends = example(rows)
        table.findings.warnings.append(
            f"{place}: the order from {ends} is over {long:,.0f} km long{and_more(int(rows.sum()))}, "
            f"where the usual one is {median:,.3g} km. It was kept: check its coordinates."
        )
    if not geographic:
        check_planar_unit(table, np.vstack([origins[kept], destinations[kept]]))
    elif median > LONGEST_USUAL_KM:
        table.findings.warnings.append(
            f"{table.sheet.name}: read as degrees, the usual order is {median:,.0f} km long. "
            f"If the coordinates "
            f"are planar, name them {', '.join(END_FORMS[1])}."
        )
    return kept
