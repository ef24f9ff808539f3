"""Guesses where a log's orders start and end: from coordinates, WKT, or ids and a table of places."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import permutations

import numpy as np

from dsl import InputError
from dsl.arrays import Floats
from dsl.data.ids import UNKNOWN, Ids
from dsl.data.order_ends import LONGEST_USUAL_KM
from dsl.data.plausibility import located, on_earth
from dsl.data.positions import DEGREES, PLANAR, holds_positions, read_positions, scaled_degrees
from dsl.findings import listed, shown
from dsl.geometry import straight_km
from dsl.tables.column_units import unit_in_title
from dsl.tables.columns import column_key, title_words
from dsl.tables.guessing import axis_pairs, named_end
from dsl.tables.table import NO_VALUE
from dsl.units import unit_size
from runtime.projects.log_sample import Sample

ENDS = ("origin", "destination")
_SAME_PLACE_KM = 0.05  # two columns as near as this are one end, measured twice
_LONGEST_GUESSED_KM = 60  # a reading that makes the usual order longer is taken only if the titles say so


@dataclass
class Guess:
    """What to write in the spec about one table, and what to tell the planner."""

    columns: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    rivals: dict[str, list[str]] = field(default_factory=dict)  # the runners-up, by our name
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class _Position:
    """One column of text, or two of numbers, that could be an end of the orders."""

    titles: tuple[str, ...]
    end: str | None
    axes: tuple[str, ...] | None  # where the titles leave no doubt
    numbers: Floats


@dataclass(frozen=True)
class _System:
    axes: tuple[str, ...]
    unit: str | None = None
    swapped: bool = False


def guess_coordinates(log: Sample, given: Mapping[str, str], crs: str | None) -> Guess:
    """The two positions whose titles best name the two ends, and which lie apart."""
    found = _positions(log)
    options = [_allowed(log, found, end, given) for end in ENDS]
    pairs = [
        (a, b)
        for a in options[0]
        for b in options[1]
        if a.titles != b.titles and len(a.titles) == len(b.titles)
    ]
    if not pairs:
        raise InputError(
            f"{log.header.place}: cannot tell where the orders start and end; the header has "
            f"{listed(map(shown, log.titles))}. {_how_to_name_ends(log)}"
        )

    def merit(pair: tuple[_Position, _Position]) -> tuple[bool, int, bool]:
        named = sum(
            (side.end == end) - (side.end not in (end, None)) for side, end in zip(pair, ENDS, strict=True)
        )
        moves = _usual_km(pair[0].numbers, pair[1].numbers, _system(*pair, crs)) > _SAME_PLACE_KM
        return moves, named, bool(located(pair[0].numbers + pair[1].numbers).mean() > 0.5)

    best = max(pairs, key=merit)
    guess, system = Guess(), _system(*best, crs)
    for end, chosen in zip(ENDS, best, strict=True):
        names = [f"{end}_{axis}" for axis in system.axes] or [end]
        _adopt(guess, log, names, chosen.titles, system)
        for other in (other for other in found if other.titles not in (best[0].titles, best[1].titles)):
            if other.end in (end, None) and len(other.titles) == len(names):
                for name, title in zip(names, other.titles, strict=True):
                    guess.rivals.setdefault(name, []).append(title)
    return guess


def _how_to_name_ends(log: Sample) -> str:
    if 2 * sum(bool(re.match(r"-?[0-9]", title)) for title in log.titles) > len(log.titles):
        return "That looks like a row of data. Add a first row that names the columns."
    return (
        "Name the columns with --column origin_lon=NAME, and likewise origin_lat, destination_lon and "
        "destination_lat. If the log has ids of stations or zones, give their table with --places FILE. "
        "Addresses must be geocoded first, and other geometries exported as WKT points."
    )


def guess_ids(log: Sample, places: Sample, given: Mapping[str, str], crs: str | None) -> tuple[Guess, Guess]:
    """For the log and for its places: the columns whose values match, and the places' coordinates."""
    keys = {
        title: Ids(places.values(title), "") for title in ([given["id"]] if "id" in given else places.titles)
    }
    values = {title: log.values(title) for title in log.titles}
    known = {
        (title, key): np.mean([ids.find(value) != UNKNOWN for value in values[title]])
        for key, ids in keys.items()
        for title in log.titles
        if values[title] and len(set(ids.ids)) > len(ids.ids) / 2
    }

    def merit(key: str, ends: tuple[str, ...]) -> tuple[int, float, bool, bool]:
        named = sum(named_end(title_words(title)) == end for title, end in zip(ends, ENDS, strict=True))
        is_id = bool(re.search(r"id$|code|编号", column_key(key))) and column_key(key) not in (
            "objectid",
            "fid",
        )
        matched = min(float(known[title, key]) for title in ends)
        return named, round(matched, 1), column_key(key) in column_key(ends[0]) and is_id, is_id

    options = [
        (key, ends)
        for key in keys
        for ends in permutations([title for title in log.titles if known.get((title, key), 0) >= 0.5], 2)
        if all(given.get(end, title) == title for end, title in zip(ENDS, ends, strict=True))
    ]
    if not options:
        raise InputError(
            f"{log.header.place}: no two columns of {listed(map(shown, log.titles))} mostly hold ids from "
            f"{places.header.sheet.name}. Check that the ids are spelt alike, "
            f"leading zeros included, and name "
            "the columns with --column origin=NAME, destination=NAME and id=NAME."
        )
    key, ends = max(options, key=lambda option: merit(*option))
    for_log, for_places = Guess(dict(zip(ENDS, ends, strict=True))), Guess({"id": key})
    for_places.rivals["id"] = [other for other, same in options if same == ends and other != key]
    if name := given.get("name") or next(
        (t for t in places.titles if re.search("name|名称", t.casefold()) and t != key), None
    ):
        for_places.columns["name"] = name
    if not (found := _allowed(places, _positions(places), "", given)):
        raise InputError(
            f"{places.header.place}: cannot tell where the places are; the header has "
            f"{listed(map(shown, places.titles))}. "
            f"Name the columns with --column lon=NAME and lat=NAME, or x and y."
        )
    where = found[0]
    neighbours = _Position(where.titles, None, where.axes, np.roll(where.numbers, 1, axis=0))
    system = _system(where, neighbours, crs or places.header.sheet.crs)
    _adopt(for_places, places, list(system.axes) or ["geometry"], where.titles, system)
    return for_log, for_places


def _positions(sample: Sample) -> list[_Position]:
    axes = [
        _position(sample, (pair.east, pair.north), pair.end, DEGREES if pair.says_degrees else None)
        for pair in axis_pairs(sample.titles)
    ]
    texts = [
        _position(sample, (title,), named_end(title_words(title)), ())
        for title in sample.titles
        if holds_positions(sample.values(title))
    ]
    return [position for position in (*axes, *texts) if located(position.numbers).any()]


def _position(
    sample: Sample, titles: tuple[str, ...], end: str | None, axes: tuple[str, ...] | None
) -> _Position:
    if len(titles) == 1:
        numbers = read_positions(sample.read_as({"geometry": titles[0]}), ("geometry",), False, NO_VALUE)
    else:
        table = sample.read_as(dict(zip(DEGREES, titles, strict=True)))
        unit = (unit_in_title(titles[0], "km") or "km") if axes != DEGREES else "deg"
        table.units = dict.fromkeys(DEGREES, unit)  # so that they stay as they are written
        numbers = np.column_stack(
            [table.numbers(axis, unit, NO_VALUE, False, signed=True) for axis in DEGREES]
        )
    return _Position(
        titles, end, axes, np.where(numbers.any(axis=1, keepdims=True) | (axes != DEGREES), numbers, np.nan)
    )


def _allowed(sample: Sample, found: list[_Position], end: str, given: Mapping[str, str]) -> list[_Position]:
    """The positions that agree with what the planner said of this end."""
    prefix = f"{end}_" if end else ""
    if text := given.get(end or "geometry"):
        return [_position(sample, (text,), end, ())] if holds_positions(sample.values(text)) else []
    for axes in (DEGREES, PLANAR):
        titles = tuple(given[prefix + axis] for axis in axes if given.get(prefix + axis))
        if len(titles) == 2:
            return [_position(sample, titles, end, axes)]
        if titles:
            return [_Position(p.titles, end, axes, p.numbers) for p in found if titles[0] in p.titles]
    return found


def _system(one: _Position, other: _Position, crs: str | None) -> _System:
    """Degrees or planar, and in which unit, by the titles and by how far apart the two positions would be."""
    axes, title = PLANAR if PLANAR in (one.axes, other.axes) else one.axes, one.titles[0]
    both = np.vstack([one.numbers, other.numbers])
    both = both[located(both)]
    if axes == () or not len(both):
        return _System(())
    if unit := unit_in_title(title, "km") if axes != DEGREES else None:
        return _System(PLANAR, None if crs else unit)
    apart = _usual_km(one.numbers, other.numbers, _System(PLANAR))
    if axes != PLANAR:
        # Near the equator, microdegrees are no larger than metres, but as metres they lie too far apart.
        is_scaled = axes and not crs and not (both % 1).any() and apart > 1000 * _LONGEST_GUESSED_KM
        unit = unit_in_title(title, "deg") or scaled_degrees(both) or ("microdegrees" if is_scaled else None)
        degrees = both * float(unit_size(unit or "deg", "deg") or 1)
        swapped = bool(on_earth(degrees).mean() <= 0.5 < on_earth(degrees[:, ::-1]).mean())
        system = _System(DEGREES, unit, swapped)
        looks_so = (
            _usual_km(one.numbers, other.numbers, system) < _LONGEST_GUESSED_KM and (degrees % 0.5).any()
        )
        if (swapped or on_earth(degrees).mean() > 0.5) and (axes or crs or looks_so):
            return system
    return _System(PLANAR, None if crs else "m" if apart > LONGEST_USUAL_KM else "km")


def _usual_km(origins: Floats, destinations: Floats, system: _System) -> float:
    """The upper quartile of the orders' lengths."""
    unit = "km" if system.axes == PLANAR else "deg"
    size, order = float(unit_size(system.unit or unit, unit) or 1), -1 if system.swapped else 1
    km = straight_km(size * origins[:, ::order], size * destinations[:, ::order], unit == "deg")
    return float(np.quantile(km[np.isfinite(km)], 0.75)) if np.isfinite(km).any() else 0.0


def _adopt(guess: Guess, sample: Sample, names: list[str], titles: tuple[str, ...], system: _System) -> None:
    guess.columns |= dict(zip(names, titles[::-1] if system.swapped else titles, strict=True))
    start = f"{sample.header.sheet.name}: {' and '.join(map(shown, titles))}"
    if system.swapped:
        guess.warnings.append(f"{start} hold latitude and longitude the other way round, and were exchanged.")
    if system.unit and not guess.units:
        guess.units[names[0]] = system.unit
        if system.axes == PLANAR and not unit_in_title(titles[0], "km"):
            guess.warnings.append(
                f"{start} do not look like degrees, and were taken for planar {system.unit}. "
                f"Are they? If not, change "
                "`units` or `columns` in the spec. "
                "If they are projected, --crs gives true lengths and real maps."
            )
