"""Finds the unit of a column: in its title, in a column of units beside it, or in the table's `units`."""

import re
from collections.abc import Mapping, Sequence

from dsl.errors import InputError
from dsl.findings import choose_from, shown
from dsl.tables.columns import column_key, title_words
from dsl.units import AmbiguousUnit, is_unit, unit_examples, unit_size

_AXES = {"x": "km", "y": "km", "lon": "deg", "lat": "deg"}
AXIS_UNITS = {end + axis: unit for end in ("", "origin_", "destination_") for axis, unit in _AXES.items()}
# The unit in which each of our columns is wanted.
COLUMN_UNITS = {"kg": "kg", "kg_each": "kg", "kg_per_day": "kg", "km": "km", "minutes": "min", **AXIS_UNITS}

_WEIGHT = r"weight|wt|mass|gewicht|poids|peso|重量"
_ROUTE = "(?:road|route|trip|travel|drive|driving|total)?"
# What is left of a title that names one of our columns, once its unit is taken away.
_STEMS = {
    "kg_per_day": rf"(?:{_WEIGHT}|demand)?(?:(?:per|a)?day|d)|daily(?:{_WEIGHT}|demand)?",
    "km": rf"{_ROUTE}(?:distance|dist|length|距离|里程)?",
    "minutes": rf"{_ROUTE}(?:duration|time|时间|时长|用时|耗时)?",
}
_SUBJECTS = {
    "kg": _WEIGHT + "|demand",
    "km": "dist|length|coord|距离",
    "min": "duration|time|时间",
    "deg": "coord",
}
_UNIT_WORD = re.compile(
    r"\b(?:units?(?: of measure(?:ment)?)?|uo ?m|einheit|unidade?|unit[éeà])\b|einheit|单位|單位"
)
_JOINED = re.compile(
    r"(?<=[a-z]{3})(lbs?|kgs?|km|grams?|miles|(?<!kilo)met(?:er|re)s|(?<!milli)seconds|minutes)$"
    r"|(公斤|千克|毫克|公吨|公里|千米|英里|毫秒|分钟|小时|[斤克吨磅米秒])(?:数|$)"
)
# Words that name a unit only where they stand alone or in brackets, unlike those in `rush_hour` or `time in`.
_EVERYDAY_WORDS = re.compile(
    r"in|us|y|d|li|dam|jin|foot|stone|yard|metro|hour|second|(?:day|week|month|year)s?|[日月年天周里分时]"
)


def unit_in_title(title: str, unit: str) -> str | None:
    """The unit of that kind that a title names, as `Weight (lb)`, `duration_s` and `miles driven` do."""
    for bracketed in re.findall(r"[(\[（]\s*(?:in )?([^()\[\]（）]{1,30})[)\]）]", title):
        if is_unit(bracketed, unit):
            return str(bracketed).strip()
    words = _spaced(title).split()
    if is_unit(unit, "kg"):
        words = re.sub(r" (?:(?:per|a) )?(?:day|d|week|month|year|hour|h)$", "", " ".join(words)).split()
    if is_unit(" ".join(words), unit) and words not in (["y"], ["d"]):
        return " ".join(words)
    pairs = [f"{first}_{second}" for first, second in zip(words, words[1:], strict=False)]
    # A letter or two is a unit only at the end: `t_weight` and `min_time` name none.
    inner = [
        word for word in words[:-1] if word in ("kg", "lb", "oz", "km") or (len(word) > 2 and word != "min")
    ]
    names = [word for word in (*pairs, *words[-1:], *inner) if not _EVERYDAY_WORDS.fullmatch(word)]
    names = [name for name in names if is_unit(name, unit)]
    own = (name for name in names if name.startswith(unit))  # `minutes_in_peak_hours` is in minutes
    return next(own, names[0] if names else None)


def names_in_other_unit(title: str, name: str) -> bool:
    """Whether a title is our column `name` with a unit of its own, as `distance_m` is km."""
    if not (given := unit_in_title(title, COLUMN_UNITS[name])):
        return False
    stem = re.sub(rf"(?:\bin )?\b{re.escape(title_words(given))}\b", "", _spaced(title))
    daily = "day" if re.search(r"(?:/| per | a )(?:day|d)$", given) else ""
    stem = column_key(stem + daily) if (stem + daily).strip() else ""
    return (
        bool(re.fullmatch(_STEMS[name], stem))
        if name in _STEMS
        else name in AXIS_UNITS and stem == column_key(name)
    )


def is_unit_title(title: str) -> bool:
    return bool(_UNIT_WORD.search(title_words(title)))


def unit_column_merit(title: str, cells: Sequence[str], name: str, name_title: str) -> int:
    """How surely a column holds the units of our column `name`: 0 where it does not.

    `cells` are some of its values. `weight_unit` is surer than `unit`, and `capacity_unit` is another's.
    """
    unit, filled = COLUMN_UNITS[name], [cell for cell in cells if cell]
    if not is_unit_title(title) or 2 * sum(is_unit(cell, unit) for cell in filled) < len(filled):
        return 0
    subject = _UNIT_WORD.sub("", title_words(title)).strip()
    if not subject:
        return int(bool(filled) and name not in AXIS_UNITS)
    if subject in title_words(name_title) or column_key(subject) == column_key(name):
        return 3
    return 2 * bool(re.fullmatch(rf"(?:{_SUBJECTS[unit]})\w*", subject) and name not in AXIS_UNITS)


def declared_units(
    units: Mapping[str, str] | str, titles: Mapping[str, str], named_at: str
) -> dict[str, str]:
    """The table's `units`, by our names. `titles` has the file's title for each column that it may have."""
    measured = {name: COLUMN_UNITS[name] for name in titles if name in COLUMN_UNITS}
    if isinstance(units, str):
        if not (fitting := {name: units for name, unit in measured.items() if is_unit(units, unit)}):
            examples = "; ".join(dict.fromkeys(map(unit_examples, measured.values())))
            raise InputError(f"{named_at}.units is {shown(units)}, which fits no column. Write {examples}.")
        units = fitting
    ours = {column_key(titles[name]): name for name in measured} | {
        column_key(name): name for name in measured
    }
    declared: dict[str, str] = {}
    for key, given in units.items():
        if (name := ours.get(column_key(key))) is None:
            raise InputError(f"{named_at}.units has no key {shown(key)}. {choose_from(key, measured)}")
        start, unit = f"{named_at}.units.{key} is {shown(given)}, which", measured[name]
        try:
            if unit_size(given, unit) is None:
                raise InputError(
                    f"{start} is not a unit of that column. Write one such as {unit_examples(unit)}."
                )
        except AmbiguousUnit as error:
            raise InputError(f"{start} {error}") from error
        declared[name] = given
    # Coordinates share their unit, so naming it for one is enough.
    shared = {AXIS_UNITS[name]: given for name, given in declared.items() if name in AXIS_UNITS}
    return {name: shared[unit] for name, unit in AXIS_UNITS.items() if unit in shared} | declared


def _spaced(title: str) -> str:
    return _JOINED.sub(lambda unit: f" {unit[1] or unit[2]}", title_words(title))
