"""Reads an order log as it was guessed, and says that in a spec's words and in a planner's."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from dsl import InputError
from dsl.data.orders import OPTIONAL_COLUMNS, FaultyColumns, LogOptions, Orders, read_orders
from dsl.data.places import Points, read_points
from dsl.data.times import read_time_zone
from dsl.findings import Findings, counted, listed, shown
from dsl.scenario import Places
from dsl.tables.source import FileSource
from runtime.projects.log_columns import Hints, LogColumns
from runtime.projects.log_positions import Guess
from runtime.projects.project import quoted

_DEGREES_AN_HOUR = 15


@dataclass(frozen=True)
class _GuessedSource(FileSource):
    """A table that no spec names yet, so that advice on its keys would have nowhere to go."""

    def advice(self, key: str, otherwise: str) -> str:
        return "give --crs EPSG:CODE" if key.startswith("crs") else otherwise


@dataclass(frozen=True, eq=False)
class Reading:
    orders: Orders
    points: Places | None
    tables: dict[str, tuple[FileSource, Guess]]  # by their key in `data`
    time_zone: str | None
    warnings: list[str]
    steps: list[str]

    def spec_lines(self, path_in_spec: Callable[[Path], Path], zone_size: float | None) -> list[str]:
        lines = []
        for key, (source, guess) in self.tables.items():
            lines += [
                f"{key}:",
                f"  file: {quoted(path_in_spec(source.path).as_posix())}",
                "  columns:  # our name, then the file's; guessed, so please check",
                *(
                    f"    {ours}: {quoted(theirs)}{'' if theirs else '  # none'}"
                    for ours, theirs in guess.columns.items()
                ),
            ]
            if guess.units:
                units = ", ".join(f"{ours}: {quoted(unit)}" for ours, unit in guess.units.items())
                lines.append(f"  units: {{{units}}}  # of the numbers that have none of their own")
            lines += [f"  crs: {quoted(source.crs)}"] if source.crs else []
        if self.time_zone:
            lines.append(
                f"  time_zone: {quoted(self.time_zone)}  # the city's; a name such as Europe/Paris also works"
            )
        if zone_size:
            lines.append(f"  zone_size: {zone_size:g} km  # orders are grouped in squares of this side")
        return [*lines, f"  # days: {self.orders.days:g}  # that the log covers; counted from time, else 1"]

    def guesses(self) -> list[str]:
        lines = []
        for _, guess in self.tables.values():
            for ours, theirs in guess.columns.items():
                unit = f", in {guess.units[ours]}" if ours in guess.units else ""
                lines += (
                    [f"{ours} is the column {shown(theirs)}{unit}{_rivals(guess, ours)}"] if theirs else []
                )
        log = self.tables["orders"][1]
        read = {ours for ours, theirs in log.columns.items() if theirs}
        if not read & {"kg", "kg_each"}:
            lines.append(f"no column holds kg, so each order counts as 1 kg{_rivals(log, 'kg')}")
        if "count" not in read and log.rivals.get("count"):
            lines.append(f"each row is one order{_rivals(log, 'count')}")
        if {"kg", "count"} <= read:
            lines.append(
                "kg is the weight of a whole row; if it is that of each order, name the column kg_each"
            )
        count = round(self.orders.count.sum())
        days = counted(int(self.orders.days), "day")
        orders = f"the {counted(count, 'order')} cover{'s' * (count == 1)} {days}"
        lines.append(
            orders + ("" if read & {"time", "date"} else f", as no column holds a time{_rivals(log, 'time')}")
        )
        return lines + [
            step.removeprefix("units: ")
            for step in self.steps
            if step.startswith("units: ") and re.search("own unit|the column", step)
        ]


def read_log(log: Path, hints: Hints) -> Reading:
    """An optional column that does not parse is left out, and the next likeliest is tried."""
    columns, warnings = LogColumns(log, hints), list[str]()
    tables, points = {}, None
    if hints.places and columns.places:
        tables["points"] = _source(hints.places, columns.places, hints.crs), columns.places
        points = _read_places(*tables["points"], warnings)
    try:
        options = LogOptions(points, time_zone=read_time_zone(hints.time_zone) if hints.time_zone else None)
    except InputError as error:
        raise InputError(f"--time-zone is {shown(hints.time_zone)}, which {error}") from error
    time_zone = hints.time_zone
    while True:
        guess, findings = columns.guess(), Findings()
        source = _source(log, guess, None if points else hints.crs)
        try:
            orders = read_orders(source, options, findings)
        except FaultyColumns as faulty:
            refused = {name.removesuffix("_unit") for name in faulty.names}
            names = {name for name in OPTIONAL_COLUMNS if name in refused and guess.columns.get(name)}
            if not (names := names - columns.given.keys()):
                raise _without_a_spec(source, guess, partial(read_orders, options=options)) from faulty
            for name in names:
                columns.rule_out(guess.columns[name])
            skipped = listed(shown(guess.columns[name]) for name in sorted(names))
            warnings += [f"{skipped} is not read, because of {error}" for error in findings.errors]
        else:
            break
    if orders.times.in_utc:
        orders, time_zone = _in_local_time(orders, warnings)
    tables["orders"] = source, guess
    warnings += [*guess.warnings, *findings.warnings]
    return Reading(
        orders,
        points.places if points else None,
        tables,
        time_zone,
        list(dict.fromkeys(warnings)),
        findings.steps,
    )


def _source(path: Path, guess: Guess, crs: str | None) -> FileSource:
    return FileSource(path, columns=guess.columns, units=guess.units, crs=crs)


def _read_places(source: FileSource, guess: Guess, warnings: list[str]) -> Points:
    findings = Findings()
    points = read_points(source, findings, check=True)
    if findings.errors:
        raise _without_a_spec(source, guess, partial(read_points, check=True))
    warnings += [*guess.warnings, *findings.warnings]
    return points


def _without_a_spec(source: FileSource, guess: Guess, read: Callable[..., object]) -> InputError:
    """Reads a faulty table again, for errors whose advice can be followed on the command line."""
    findings = Findings()
    with findings.gathering():
        read(_GuessedSource(**vars(source)), findings=findings)
    mapping = listed(f"{ours}={theirs}" for ours, theirs in guess.columns.items() if theirs)
    findings.errors.append(
        f"{source.path}: the columns were taken as {mapping}. Name others with --column OURS=THEIRS."
    )
    return findings.as_error()


def _in_local_time(orders: Orders, warnings: list[str]) -> tuple[Orders, str | None]:
    """The sun's time at the orders' longitude is within an hour or two of the clock's, nearly everywhere."""
    if not orders.geographic:
        warnings.append(
            f"{orders.name}: its times are in UTC, and so are the hours in the spec. Give --time-zone."
        )
        return orders, None
    hours = round(float(np.median(orders.origins[:, 0])) / _DEGREES_AN_HOUR)
    zone = f"UTC{hours:+d}"
    warnings.append(
        f"{orders.name}: its times are in UTC, and were moved to {zone}, a guess from the longitude. "
        "If the city's clocks differ, run this again with --time-zone."
    )
    times = replace(orders.times, minute=(orders.times.minute + 60 * hours) % (24 * 60), in_utc=False)
    return replace(orders, times=times), zone


def _rivals(guess: Guess, name: str) -> str:
    return f" (passed over: {listed(map(shown, guess.rivals[name]))})" if guess.rivals.get(name) else ""
