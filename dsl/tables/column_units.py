"""Finds the unit of a column: in its title, in a column of units beside it, or in the table's `units`."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise

from dsl.errors import InputError
from dsl.findings import choose_from, shown
from dsl.tables.columns import column_key, title_words
from dsl.units import AmbiguousUnit, is_unit, unit_examples, unit_size

_AXES = {"x": "km", "y": "km", "lon": "deg", "lat": "deg"}
AXIS_UNITS = {end + axis: unit for end in ("", "origin_", "destination_") for axis, unit in _AXES.items()}
# The unit in which each of our columns is wanted.
COLUMN_UNITS = {"kg": "kg", "kg_each": "kg", "kg_per_day": "kg", "km": "km", "minutes": "min", **AXIS_UNITS}

WEIGHT = (
    r"weight|wgt|gewicht|poids|peso|hmotnost|ağırlık|\b(?:wt|mass[ae]?|waga|ve[kg]t|vikt|vægt|paino|berat)\b|"
    r"вес|масса|重量|重さ|[毛净淨实单]重|무게|중량"
)
LENGTH = r"distance|dist|length|entfernung|strecke|distan[czç]i?a|afstand|расстояние|距[离離]|里程|거리"
DURATION = (
    r"duration|time|(?:fahr|reise)?zeit|dauer|durée|temps|t[ie]+mpo|duraci[oó]n|время|时[间长]|時間|[用耗]时"
)
_ROUTE = "(?:road|route|trip|travel|drive|driving|total)?"
# What is left of a title that names one of our columns, once its unit is taken away.
_STEMS = {
    "kg_per_day": rf"(?:{WEIGHT}|demand)?(?:(?:per|a)?day|d)|daily(?:{WEIGHT}|demand)?".replace(r"\b", ""),
    "km": rf"{_ROUTE}(?:{LENGTH})?",
    "minutes": rf"{_ROUTE}(?:{DURATION})?(?:h?hmm|mmss)?",
}
_SUBJECTS = {"kg": f"{WEIGHT}|demand", "km": f"{LENGTH}|coord", "min": DURATION, "deg": "coord"}
_UNIT_WORD = re.compile(
    r"\b(?:units?(?: of measure(?:ment)?)?|uo ?m|einheit|unidade?|unit[éeà])\b|einheit|单位|單位"
)
_JOINED = re.compile(
    r"(?<=[a-z]{3})(lbs?|kgs?|km|grams?|miles|(?<!kilo)met(?:er|re)s|(?<!milli)seconds|minutes)$"
    r"|(?<=weight)(g|oz)$|(公斤|千克|毫克|公吨|公里|千米|英里|毫秒|分钟|小时|[斤克吨磅米秒])(?:数|$)"
)
# Words that name a unit only where they stand alone or in brackets, unlike those in `rush_hour` or `time in`.
_EVERYDAY_WORDS = re.compile(
    r"in|us|y|d|li|dam|jin|foot|stone|yard|metro|hour|second|(?:day|week|month|year)s?|[日月年天周里分时]"
)
_BRACKETED = re.compile(r"[(\[（]\s*(?:in )?([^()\[\]（）]{1,30})[)\]）]")
# A number is a multiple in `(1000 kg)` and `in 100 g`, but not in `(max 100 kg)` or `per 100 kg`.
_MULTIPLE = r"(?:(?<=[(\[（])|(?<=\bin ))(?:x ?)?{}(?= ?[a-z]*\.?(?:[)\]）/]|$))"
_MULTIPLES = {
    1000: _MULTIPLE.format("1[ ,.]?000")
    + r"|(?<=[(\[ _])(?<![0-9] )['’]?000s?\b|thousands?(?: of)?|千(?=吨)",
    100: _MULTIPLE.format("100"),
    10_000: "万(?=[吨斤]|公斤)",
}
# Their values may spell a unit by chance, as MI, IN and GR do.
_CODES = re.compile(r"country|state|region|province|land|pa[ií]s|zone|class|grade|size|mode|group")
# What a flow is counted over, in `t/a` and `kg pro Woche`.
_PER = re.compile(r"(?i)(?:/|[ _](?:per|a|pro|par|por|al)[ _])\s*(?P<span>[^\W\d_]+)\.?[)\]）]?\s*$")
# By their days: how they are written after a slash, and anywhere. A day of work has about 12 hours.
_SPANS = {
    1 / 12: ("h|hr", r"hour(?:ly)?\b"),
    7: ("w|wk", r"week(?:ly)?\b|woche|sema[in]+[ae]|[周週]"),
    30: ("mo", r"month(?:ly)?\b|monat|mensu[ae]l|\b(?:mois|mes)\b|月"),
    365: ("a|an|y|yr", r"year(?:ly)?\b|ann?u[ae]l|jahr|\ba[ñn]o\b|年"),
}


def unit_in_title(title: str, unit: str) -> str | None:
    """The unit of that kind that a title names, as `Weight (lb)`, `duration_s` and `kg ('000)` do."""
    for size, pattern in _MULTIPLES.items():
        rest, found = re.subn(pattern, " ", title, count=1, flags=re.IGNORECASE)
        if found and (named := _plain_unit(rest, unit)):
            return f"{size} {named}"
    return _plain_unit(title, unit)


def unknown_unit(title: str) -> str | None:
    """What a title without a known unit has in brackets, where a unit would stand."""
    return next((text.strip() for text in _BRACKETED.findall(title) if ":" not in text), None)


def other_span(title: str) -> tuple[str, float] | None:
    """The words in a title which say that a flow is not a day's, and the days that it is of."""
    per = _PER.search(title)
    for days, (short, spelt) in _SPANS.items():
        if span := re.search(spelt, title_words(title)):
            return span[0], days
        if per and re.fullmatch(short, per["span"].casefold()):
            return per[0].strip(" _)]"), days
    return None


def _plain_unit(title: str, unit: str) -> str | None:
    for bracketed in _BRACKETED.findall(title):
        if is_unit(bracketed, unit):
            return str(bracketed).strip()
    per = _PER.search(title) if is_unit(unit, "kg") else None
    if per and not is_unit(per["span"], "kg") and (named := _plain_unit(title[: per.start()], unit)):
        return named
    words = _spaced(title).split()
    if is_unit(unit, "kg"):
        words = re.sub(r" (?:(?:per|a) )?(?:day|d|week|month|year|hour|h)$", "", " ".join(words)).split()
    if is_unit(" ".join(words), unit) and words not in (["y"], ["d"]):
        return " ".join(words)
    pairs = [f"{first}_{second}" for first, second in pairwise(words) if first.isalpha()]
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


def unit_column_merit(title: str, cells: Sequence[str], name: str, name_title: str, is_next: bool) -> int:
    """How surely a column holds the units of our column `name`: 0 where it does not.

    `cells` are some of its values, and `is_next` says that it follows that column. `weight_unit` is surer
    than `unit`, and `capacity_unit` is another's. Under any other title, every value must be a unit.
    """
    unit, words, own_words = COLUMN_UNITS[name], title_words(title), title_words(name_title)
    units = [cell for cell in cells if not cell[0].isdigit() and is_unit(cell, unit)]
    if not is_unit_title(title):
        is_kin = (is_next and not _CODES.search(words)) or words.split()[:1] == own_words.split()[:1]
        is_spelt = any(len(cell) > 1 or cell in "gG" for cell in units)  # S, M and T are also codes
        return int(is_kin and is_spelt and len(units) == len(cells) and name not in AXIS_UNITS)
    subject, fits = _UNIT_WORD.sub("", words).strip(), 2 * len(units) >= len(cells)
    if not subject:
        return 2 * (fits and bool(cells) and name not in AXIS_UNITS)
    if subject in own_words or column_key(subject) == column_key(name):
        return 4 * (fits or all(map(str.isalpha, cells)))  # units that are not known must not pass for ours
    return 3 * bool(fits and re.fullmatch(rf"(?:{_SUBJECTS[unit]})\w*", subject) and name not in AXIS_UNITS)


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
    return _JOINED.sub(lambda unit: f" {unit[unit.lastindex or 0]}", title_words(title))
