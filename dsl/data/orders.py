"""Reads a raw order log: where each order starts and ends, what it weighs, and when it was placed."""

from dataclasses import dataclass
from datetime import tzinfo

import numpy as np

from dsl.arrays import Floats, Indices
from dsl.data.days import count_days
from dsl.data.order_ends import END_FORMS, read_ends, usable_orders
from dsl.data.places import Points
from dsl.data.positions import Form, best_form, holds_positions, is_geographic
from dsl.data.times import Times, read_times
from dsl.data.weights import Scales, read_weights
from dsl.errors import InputError
from dsl.findings import Findings, and_more, counted, shown
from dsl.tables.columns import column_key
from dsl.tables.dates import is_day
from dsl.tables.guessing import likely_titles
from dsl.tables.header import Header
from dsl.tables.source import Source
from dsl.tables.table import NO_VALUE, Table

OPTIONAL_COLUMNS = ("kg", "kg_each", "count", "time", "date")
ORDER_COLUMNS = (*(name for form in END_FORMS for name in form), *OPTIONAL_COLUMNS)
_FEW = 0.02  # of the rows: so few unreadable weights or dates do not stop a long log
_HEAVY_KG = 50  # no usual parcel weighs as much
_FAR_HEAVIER, _TELLING_PART = 200, 0.05  # times the usual order; and of all the kg
_PARTS_OF_DATE = {
    "month": ("month", "monat", "mes", "mois", "月"),
    "year": ("year", "jahr", "año", "année", "年"),
}


class FaultyColumns(InputError):
    """Some of our columns were refused. The errors that say why are in the findings already."""

    def __init__(self, names: list[str]) -> None:
        super().__init__()
        self.names = names


@dataclass(frozen=True)
class LogOptions:
    points: Points | None = None  # where the log gives its ends as ids
    days: float | None = None
    time_zone: tzinfo | None = None
    scales: Scales = ()


@dataclass(frozen=True, eq=False)
class Orders:
    """The rows that have a usable position at both ends."""

    name: str
    origins: Floats
    destinations: Floats
    geographic: bool
    stops: tuple[Indices, Indices] | None  # the two ends as positions in the points table, in a log of ids
    count: Floats  # the orders that each row stands for
    kg: Floats  # of all of those
    times: Times
    days: float


def read_orders(source: Source, options: LogOptions, findings: Findings) -> Orders:
    header = Header(source, ORDER_COLUMNS, findings)
    form, points = _form(header, options.points), options.points
    _choose_optional(header, options)
    table = header.read_columns(header.positions)
    geographic = points.places.geographic if points else is_geographic(header, form)
    origins, destinations, stops = read_ends(table, form, points, geographic)
    count = _count(table)
    kg = _kg(table, count, options.scales)
    with table.forgiving(_FEW, "Meanwhile those orders have no date."):
        times = read_times(table, options.time_zone, needs_dates=options.days is None)
    if not table.sound:
        raise FaultyColumns(list(table.refused))
    days = options.days or count_days(table, times, count)
    rows = counted(len(table), "row") + (f" for {count.sum():,.10g} orders" if "count" in table else "")
    findings.steps.append(f"orders: {rows} in {table.sheet.name}, over {days:g} day{'s' * (days != 1)}")
    kept = usable_orders(table, origins, destinations, geographic, count > 0, by_id=stops is not None)
    stops = stops and (stops[0][kept], stops[1][kept])
    ends = origins[kept], destinations[kept]
    return Orders(table.sheet.name, *ends, geographic, stops, count[kept], kg[kept], times[kept], days)


def _form(header: Header, points: Points | None) -> Form:
    """How the log gives its ends. With a table of points, ids come before coordinates."""
    form = best_form(header, END_FORMS[::-1] if points else END_FORMS) or END_FORMS[-1 if points else 0]
    header.require(*form, note=" `plan init DIR --orders FILE` proposes the mapping.")
    has_ids = len(form) == 2 and not holds_positions(header.sample(header.positions["origin"]))
    if has_ids and not points:
        raise InputError(
            f"{header.place}: {shown(header.titles[header.positions['origin']])} holds no coordinates. "
            "If it holds ids, give their places as data.points. Addresses must be geocoded first."
        )
    if points and not has_ids:
        raise InputError(
            f"{header.place}: data.points cannot go with a log of coordinates, whose zones take its place. "
            "Write points: null, or name the log's columns of ids as origin and destination."
        )
    return form


def _choose_optional(header: Header, options: LogOptions) -> None:
    """Leaves out a column that another makes needless, and warns of a likely one that is not read."""
    positions, mapped = header.positions, header.source.columns
    if "time" in header and "date" not in mapped and any(map(is_day, header.sample(positions["time"])[:5])):
        positions.pop("date", None)
    if "date" in header and all(len(day) <= 2 for day in header.sample(positions["date"])):
        keys = {column_key(title): n for n, title in header.unread().items()}
        positions |= {
            part: keys[key] for part, titles in _PARTS_OF_DATE.items() for key in titles if key in keys
        }
    if "kg" in header and "kg_each" in header:
        positions.pop("kg" if "kg_each" in mapped else "kg_each")
    likely = likely_titles(list(header.unread().values()))
    if "kg" not in header and "kg_each" not in header:
        header.warn_of_unread("kg", next(iter(likely["kg"]), None), "each order counts as 1 kg")
    if "kg" not in header:
        header.warn_of_unread("count", next(iter(likely["count"]), None), "each row counts as one order")
    if options.days is None and "time" not in header and "date" not in header:
        header.warn_of_unread("time", next(iter(likely["time"]), None), "the log counts as one day")


def _count(table: Table) -> Floats:
    if "count" not in table:
        return np.ones(len(table))
    return _filled(table, "count", table.numbers("count", blanks=NO_VALUE, required=False), 1, "1")


def _kg(table: Table, count: Floats, scales: Scales) -> Floats:
    """`kg` is the weight of a row, and `kg_each` that of each of its orders."""
    name = "kg" if "kg" in table else "kg_each"
    if name not in table:
        return count
    with table.forgiving(_FEW, "Meanwhile they count as blank."):
        kg = read_weights(table, name, scales, NO_VALUE, required=False) * (1 if name == "kg" else count)
    kg[kg < 0] = np.nan
    weighed = np.isfinite(kg) & (count > 0)
    if not weighed.any():
        return _filled(table, name, kg, count, "1 kg")
    mean = float(kg[weighed].sum() / count[weighed].sum())
    _check_weights(table, name, np.where(weighed, kg, np.nan), count, is_scaled=bool(scales))
    return _filled(table, name, kg, mean * count, f"the mean of the others, {mean:.3g}")


def _check_weights(table: Table, name: str, kg: Floats, count: Floats, is_scaled: bool) -> None:
    """Warns of grams that pass for kg, of a few orders that outweigh the rest, and of 0 for unknown."""
    warn, title, each = table.findings.warnings.append, shown(table.titles[name]), kg / count
    if not (each > 0).any():
        return
    usual = float(np.median(each[each > 0]))
    if usual > _HEAVY_KG and not (
        table.column_unit(name, "kg") or any(table.texts(f"{name}_unit")) or is_scaled
    ):
        warn(
            f"{table.sheet.name}: {title} names no unit, and was read as kg, "
            f"which makes the usual order {usual:,.0f} kg. If it is in grams, "
            f"{table.source.advice(f'units: {{{name}: g}}', 'write g after each')}."
        )
    heavy = each > max(_FAR_HEAVIER * usual, _HEAVY_KG)
    if (part := kg[heavy].sum() / np.nansum(kg)) > _TELLING_PART:
        warn(
            f"{table.place(int(np.argmax(heavy)))}: {title} is over {_FAR_HEAVIER} times the usual order's"
            f"{and_more(int(heavy.sum()))}, and makes {part:.0%} of the kg. It was kept: check its unit, "
            "or leave it empty if it stands for an unknown weight."
        )
    if (zero := each == 0).mean() > _TELLING_PART:
        warn(
            f"{table.place(int(np.argmax(zero)))}: {title} is 0{and_more(int(zero.sum()))}, which adds no "
            "demand. If 0 stands for an unknown weight, leave it empty, and it counts as the mean."
        )


def _filled(table: Table, name: str, values: Floats, stand_in: float | Floats, about: str) -> Floats:
    if (blank := np.isnan(values)).any() and table.sound:
        table.findings.warnings.append(
            f"{table.place(int(np.argmax(blank)))}: {shown(table.titles[name])} is blank in "
            f"{int(blank.sum()):,} of {counted(len(table), 'row')}. Each counts as {about}. "
            f"Fill them in to be exact."
        )
    return np.where(blank, stand_in, values)
