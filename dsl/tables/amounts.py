"""Reads a column of a table as numbers, and converts each to the wanted unit once."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Collection
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from dsl.arrays import Flags, Floats
from dsl.errors import InputError
from dsl.findings import and_more, counted, listed, shown
from dsl.limits import LARGEST_NUMBER
from dsl.tables.column_units import AXIS_UNITS, unknown_unit
from dsl.tables.numbers import (
    OTHER_MARK,
    ambiguous_mark,
    currency,
    decimal_mark,
    duration_parts,
    plain_numbers,
    read_bearing,
    read_number,
    split_amount,
    tidy,
)
from dsl.tables.sheet import Cell, Uncalculated, cell_text
from dsl.units import AmbiguousUnit, is_unit, unit_examples, unit_size

if TYPE_CHECKING:
    from dsl.tables.table import Table

_TEXT_COLUMNS = re.compile(r"id|name|status|origin|destination|from|to|time|.*date|period|geometry|.*_unit")


def read_amounts(
    table: Table, name: str, unit: str | None, blanks: Collection[str], required: bool | Flags
) -> Floats:
    cells = table.cells(name)
    mark = _decimal_mark(table, name, cells, unit)
    values = plain_numbers(cells, mark)
    rows_of: dict[Cell, list[int]] = defaultdict(list)
    for row in np.flatnonzero(~np.isfinite(values)).tolist():
        rows_of[cells[row]].append(row)
    table.refuse_uncalculated(name, chain.from_iterable(rows_of.values()))
    needed, bare = np.broadcast_to(required, len(cells)), np.ones(len(cells), dtype=bool)
    faults: dict[tuple[str, ...], list[int]] = defaultdict(list)
    own_units: dict[str, int] = defaultdict(int)
    title = table.titles.get(name, "")
    for cell, rows in rows_of.items():
        text, is_endless = tidy(cell_text(cell)), math.isinf(values[rows[0]])
        values[rows] = math.nan
        if text.casefold() in blanks:
            faults["is missing", "Give a number, or delete the row."] += [row for row in rows if needed[row]]
        elif is_endless:
            values[rows] = math.inf
        elif not isinstance(cell, Uncalculated):
            try:
                values[rows], own = _written(text, mark, unit, table.units.get(name, unit), title)
            except InputError as error:
                faults[error.problems] += rows
            else:
                bare[rows] = not own
                own_units[own] += len(rows)
    for (fault, remedy), rows in faults.items():
        table.refuse(name, sorted(rows), fault, remedy)
    if unit:
        _convert(table, name, unit, values, bare & np.isfinite(values), own_units)
    elif len(signs := {currency(cell_text(cell)) for cell in rows_of} - {""}) > 1:
        table.findings.warnings.append(
            f"{table.sheet.name}: {table.label(name, 0)} has amounts in {listed(sorted(signs))}, "
            "and none was converted. Give them all in one currency."
        )
    endless = np.abs(values) > LARGEST_NUMBER
    table.refuse(
        name, np.flatnonzero(endless), "is infinite or too large", f"Give a number under {LARGEST_NUMBER:g}."
    )
    values[endless] = math.nan
    return values


def _written(text: str, mark: str, unit: str | None, ton: str | None, title: str) -> tuple[float, str]:
    """A cell's number in `unit`, and the cell's own unit if it has one. An error has a fault and a remedy."""
    if (value := read_number(text, mark)) is not None:
        return value, ""
    if unit == "deg" and (degrees := read_bearing(text, mark)) is not None:
        return degrees, "degrees"
    if unit == "min" and (parts := duration_parts(text, title)):
        mark = "."
    elif unit == "min" and re.fullmatch(r"[0-9]+:[0-9]{2}", text):
        raise InputError(
            "could be hours and minutes, or minutes and seconds", 'Add "(h:mm)" or "(mm:ss)" to the title.'
        )
    else:
        parts = split_amount(text)
    total = 0.0
    for digits, own in parts:
        try:
            value, size = read_number(digits, mark), unit_size(own, unit, ton) if unit else None
        except AmbiguousUnit as error:
            fault, remedy = str(error).split(". ", 1)
            raise InputError(fault, remedy) from error
        if value is None and read_number(digits, OTHER_MARK[mark]) is not None:
            raise InputError(
                "is not a number", f'The decimal mark of this column is "{mark}": use it throughout.'
            )
        if value is None or size is None:
            in_unit = f", alone or with a unit such as {unit_examples(unit)}" if unit and own else ""
            raise InputError("is not a number", f"Write it in digits, such as 12.5{in_unit}.")
        total += value * size.numerator / size.denominator
    return total, " and ".join(own for _, own in parts)


def _convert(
    table: Table, name: str, unit: str, values: Floats, bare: Flags, own_units: dict[str, int]
) -> None:
    """Converts the `bare` numbers in place: by a column of units, else by `units`, else by the header."""
    said = [
        f"{counted(count, 'cell')} in {own}, by their own unit" for own, count in own_units.items() if own
    ]
    groups: list[tuple[Flags, str, str]] = []
    if (beside := f"{name}_unit") in table:
        texts = np.array(table.texts(beside), dtype=object)
        known = {text: is_unit(text, unit) for text in dict.fromkeys(texts[bare].tolist()) if text}
        unknown = (row for row in np.flatnonzero(bare).tolist() if not known.get(texts[row], True))
        table.refuse(beside, unknown, "is not a unit that fits", f"Write one such as {unit_examples(unit)}.")
        reason = f"the column {shown(table.label(beside, 0))}"
        groups = [(bare & (texts == text), text, reason) for text in known if known[text]]
        bare = bare & (texts == "")
    if bare.any() and (given := table.column_unit(name, unit)):
        groups.append((bare, given, "`units`" if name in table.units else "the header"))
    elif bare.any() and name not in AXIS_UNITS and (named := unknown_unit(table.titles.get(name, ""))):
        advice = table.source.advice(f"units: {{{name}: UNIT}}", "put the unit after each number")
        table.findings.warnings.append(
            f"{table.sheet.name}: {shown(table.titles[name])} was read as {unit}, since {shown(named)} "
            f"is not a known unit. To name one such as {unit_examples(unit)}, {advice}."
        )
    for rows, given, reason in groups:
        try:
            size = unit_size(given, unit, table.units.get(name, unit)) or 1
        except AmbiguousUnit as error:
            where = table.source.advice(f"units: {{{name}: UNIT}}", "put it after each number")
            table.fail(
                name,
                f"{table.sheet.name}: {shown(table.titles[name])} is in {given}, by {reason}, and so {error} "
                f"To give the answer, {where}.",
            )
            continue
        values[rows] = values[rows] * size.numerator / size.denominator
        if size != 1 or said or len(groups) > 1:
            said.append(f"{counted(int(rows.sum()), 'cell')} in {given}, by {reason}")
    if said and not (name in AXIS_UNITS and name.endswith(("lat", "y"))):  # one axis speaks for both
        column = table.titles.get(name) or name
        table.findings.steps.append(
            f"units: {shown(column)} of {table.sheet.name} is read as {unit}: {'; '.join(said)}"
        )


def _decimal_mark(table: Table, name: str, cells: list[Cell], unit: str | None) -> str:
    """From the spec, the column, the other columns, and last the separator."""
    if mark := table.source.decimal or decimal_mark(cells):
        return mark
    doubtful: dict[str, list[int]] = defaultdict(list)
    for row, cell in enumerate(cells):
        if mark := ambiguous_mark(cell):
            doubtful[mark].append(row)
    if not doubtful or (len(doubtful) == 1 and name.endswith(("lon", "lat"))):
        return next(iter(doubtful), ".")
    others = (
        table.cells(other) for other in table.columns if other != name and not _TEXT_COLUMNS.fullmatch(other)
    )
    separator, settled = table.sheet.separator, decimal_mark(chain.from_iterable(others))
    mark = settled or ("," if separator == ";" else ".")

    def warn(rows: list[int], reading: str) -> None:
        table.findings.warnings.append(
            f"{table.place(rows[0])}: in {shown(cells[rows[0]])}{and_more(len(rows))}, {reading}, "
            f'write {{file: ..., decimal: "{OTHER_MARK[mark]}"}}.'
        )

    if (rows := doubtful.get(OTHER_MARK[mark])) and not settled:
        if separator == ",":
            warn(rows, "the comma was read as grouping thousands. If it is a decimal comma")
        else:
            fault = "is ambiguous: its mark could be decimal, or could group thousands"
            advice = table.source.advice('decimal: "."', "give one of the numbers a single decimal")
            remedy = f"Name the decimal mark, a point or a comma: {advice}."
            table.refuse(
                name, rows, fault, remedy if separator else "Write it without grouping, and with a point."
            )
    elif mark == "." and "." in doubtful and name not in ("km", *AXIS_UNITS) and not (settled and unit):
        # Lengths have checks of their own. Money seldom has three decimals, whatever other columns have.
        warn(
            doubtful["."],
            "the point was read as decimal. If it groups thousands, delete it; or for every column",
        )
    return mark
