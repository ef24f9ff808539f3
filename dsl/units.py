"""Reads a quantity, such as `15 m/s` or `20%`, as a number in the unit that its key has.

Only the names listed here are units. A general registry would take `gr` for grains and `hs` for 100 seconds.
"""

import re
import unicodedata
from fractions import Fraction
from functools import lru_cache

from dsl.errors import InputError

FRACTION = "fraction"
TONS = ("t", "short_ton", "long_ton")
_NUMBER = r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_WORD = r"[^\x00-@\[-^`{-\xb4]{1,30}"  # letters of any script, and _
UNIT_PATTERN = rf"%|{_WORD}(?: {_WORD}){{0,3}}(?: ?/ ?{_WORD})?\.?"
QUANTITY_PATTERN = rf"^\s*({_NUMBER})\s*({UNIT_PATTERN})?\s*$"

_POUND, _FOOT = Fraction("0.45359237"), Fraction("0.0003048")


def _sizes(*rows: tuple[Fraction | int | str, str]) -> dict[str, Fraction]:
    """A name that ends in + also has a plural in s."""
    return {
        name.rstrip("+") + ending: Fraction(size)
        for size, names in rows
        for name in names.split()
        for ending in (("", "s") if name.endswith("+") else ("",))
    }


_LENGTH = _sizes(
    (1, "km+ kilometer+ kilometre+ kilometro+ kilómetro+ kilomètre+ 公里 千米 км"),
    ("0.1", "hm hectometer+ hectometre+"),
    ("0.01", "dam decameter+ decametre+"),
    ("0.001", "m meter+ metre+ mtr+ metro+ mètre+ metri 米 公尺 м"),
    ("0.0001", "dm decimeter+ decimetre+"),
    ("0.00001", "cm+ centimeter+ centimetre+ 厘米"),
    ("0.000001", "mm millimeter+ millimetre+ 毫米"),
    (5280 * _FOOT, "mi mile+ international_mile+ statute_mile+ milla+ milha+ meilen 英里"),
    (660 * _FOOT, "furlong+"),
    (3 * _FOOT, "yd+ yard+ international_yard+"),
    (_FOOT, "ft foot feet international_foot international_feet 英尺"),
    (_FOOT / 12, "in inch inches"),
    (Fraction(12, 39370), "survey_foot survey_feet"),
    (Fraction(6336, 3937), "survey_mile+ us_statute_mile+"),
    ("1.852", "nmi nautical_mile+ 海里"),
)
_MASS = _sizes(
    (1, "kg+ kilo+ kilogram+ kilogramme+ kilogramm kilogramo+ quilo+ kgm 公斤 千克 キロ キログラム кг"),
    ("0.5", "斤 市斤 jin"),
    ("0.1", "hg hectogram+"),
    ("0.01", "dag decagram+"),
    ("0.001", "g gr+ gm+ grm gram+ gramme+ gramm gramo+ grama+ grammi 克 公克 グラム 그램 г гр грамм"),
    ("0.000001", "mg milligram+ milligramme+ 毫克"),
    (1000, "t tonne+ tonnen tonelada+ tonnellate tne metric_ton+ metric_tonne+ megagram+"),
    (1000, "吨 公吨 公噸 トン 톤 т тонн"),
    (10**6, "kilotonne+"),
    (_POUND, "lb+ lbr pound+ avoirdupois_pound+ libra+ 磅"),
    (_POUND / 16, "oz+ ounce+ avoirdupois_ounce+ 盎司"),
    (14 * _POUND, "stone+"),
    (100 * _POUND, "short_hundredweight+ us_hundredweight+ us_cwt"),
    (112 * _POUND, "long_hundredweight+ uk_hundredweight+ uk_cwt"),
    (2000 * _POUND, "short_ton+ us_ton+"),
    (2240 * _POUND, "long_ton+ uk_ton+ imperial_ton+"),
)
_TIME = _sizes(  # in hours, so that a length over a time is in km/h
    (Fraction(1, 3_600_000_000), "us μs microsecond+"),
    (Fraction(1, 3_600_000), "ms msec+ millis millisecond+ 毫秒"),
    (Fraction(1, 3600), "s sec+ second+ sek sekunden seg segundo+ seconde+ secondi 秒 초 с сек"),
    (Fraction(1, 60), "min+ minute+ minuten minuto+ minuti 分 分钟 分鐘 분 мин"),
    (1, "h hr+ hour+ std stunden hora+ heure+ 时 小时 小時 ч"),
    (24, "d day+ 天 日"),
    (7 * 24, "wk+ week+ 周"),
    (14 * 24, "fortnight+"),
    (365 * 2, "month+ 月 个月"),
    (365 * 24, "y yr+ year+ 年"),
)
# A life is on the calendar: 5000 h would be hours of flight, which say nothing of the years.
_LIFE = {name: size for name, size in _TIME.items() if size >= 24}
_SPEED = _sizes(
    (1, "km/h kph kmh kmph"),
    (3600, "kps"),
    ("3.6", "mps"),
    (3600 * _FOOT, "fps"),
    (5280 * _FOOT, "mph"),
    ("1.852", "kn kt+ knot+ international_knot+ 节"),
)
_ANGLE = _sizes(
    (1, "deg degree+"), ("1e-5", "e5"), ("1e-6", "e6 microdegree+"), ("1e-7", "e7")
)  # fmt: skip
_SHARE = _sizes((1, FRACTION), ("0.01", "% percent"))
_KINDS = (
    (_LENGTH, "a distance", "5 km, 800 m or 3 mi"),
    (_MASS, "a weight", "12 kg, 500 g or 2 lb"),
    (_LIFE, "a life on the calendar", "5 years or 18 months"),
    (_TIME, "a length of time", "12 h, 90 min or 45 s"),
    (_SPEED, "a speed", "24 km/h, 15 m/s or 30 mph"),
    (_ANGLE, "an angle", "22.5 degrees or 22500000 microdegrees"),
    (_SHARE, "a fraction", "0.2 or 20%"),
)
_MULTIPLE = re.compile(r"(10{1,6})_([^0-9]+)")  # statistics count in 1000 kg
_WHICH_TON = "Which ton is meant? Write t for 1,000 kg, short_ton for 2,000 lb or long_ton for 2,240 lb."
# By name: a unit of the same kind, and the way out.
_AMBIGUOUS = {
    **dict.fromkeys(("ton", "tons", "tonnage", "mt", "噸"), ("kg", _WHICH_TON)),
    "cwt": ("kg", "Write us_cwt for 100 lb, or uk_cwt for 112 lb."),
    "nm": ("km", "Write nmi for nautical miles."),
    **dict.fromkeys(("li", "里"), ("km", "Write it in km or m.")),
}


class AmbiguousUnit(InputError):
    """A name, such as ton, that stands for several units."""

    @property
    def is_ton(self) -> bool:
        return _WHICH_TON in str(self)


@lru_cache(maxsize=1024)
def unit_size(given: str, unit: str, ton: str | None = None) -> Fraction | None:
    """How many of `unit` make one `given`; None where that is no unit of the same kind.

    `ton` says which of the tons a plain "ton" is.
    """
    sizes = _kind(unit)[0]
    name = _spelling(given)
    if multiple := _MULTIPLE.fullmatch(name):
        size = unit_size(multiple[2], unit, ton)
        return size and size * int(multiple[1])
    if sizes is _MASS:
        name = re.sub(r"(?:/|_a_)(?:day|d|天|日)$", "", name)  # demand is daily
    if name in _AMBIGUOUS and _AMBIGUOUS[name][0] in sizes:
        remedy = _AMBIGUOUS[name][1]
        if not (remedy == _WHICH_TON and ton and _MASS.get(_spelling(ton)) in map(_MASS.get, TONS)):
            raise AmbiguousUnit(f"has a unit with more than one meaning. {remedy}")
        name = _spelling(ton)
    length, _, time = name.partition("/")
    if sizes is _SPEED and length in _LENGTH and time in _TIME:
        return _LENGTH[length] / _TIME[time] / sizes[_spelling(unit)]
    return sizes[name] / sizes[_spelling(unit)] if name in sizes else None


def is_unit(given: str, unit: str) -> bool:
    """Whether `given` names a unit of the same kind as `unit`, if only an ambiguous one."""
    try:
        return unit_size(given, unit) is not None
    except AmbiguousUnit:
        return True


def unit_examples(unit: str) -> str:
    """As in `kg, g or lb`."""
    return re.sub(r"[0-9.]+ ", "", _kind(unit)[2])


def read_quantity(text: str, unit: str) -> float:
    """The error's one problem ends a sentence that begins with the value: `"9:00"`, which is not ..."""
    match = re.match(QUANTITY_PATTERN, " ".join(text.split()))
    if not match or (size := unit_size(match[2] or unit, unit)) is None:
        _, kind, examples = _kind(unit)
        raise InputError(f"is not {kind}. Write it as in {examples}, with a point for decimals.")
    return float(match[1]) * size.numerator / size.denominator


def _kind(unit: str) -> tuple[dict[str, Fraction], str, str]:
    return next(kind for kind in _KINDS if _spelling(unit) in kind[0])


def _spelling(name: str) -> str:
    """`Nautical Miles per hour` is nautical_miles/hour."""
    name = unicodedata.normalize("NFKC", name).strip().removesuffix(".")
    if name == "Mg":  # the one everyday unit that its capital tells from another
        return "t"
    return re.sub(r"_?/_?|_per_|_an_(?=hour)|每", "/", "_".join(name.lower().split()))
