"""Says what the titles of a log's columns suggest. A guess is only ever proposed, never applied."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from dsl.tables.column_units import DURATION, LENGTH, WEIGHT, is_unit_title, unit_in_title
from dsl.tables.columns import title_words

_AXES = (
    (
        r"longitude?|(?:long|lng|lon)(?![a-z])|经度|經度|経度|경도|долгота|längengrad|länge|lengtegraad|boylam|długość",
        r"latitude?|lat(?![a-z])|纬度|緯度|위도|широта|breitengrad|breite|breedtegraad|enlem|szerokość",
    ),
    (r"easting|(?<![a-z])x(?![a-z])|(?<=^[a-z])x$", r"northing|(?<![a-z])y(?![a-z])|(?<=^[a-z])y$"),
)
# Words may run into their neighbours; letters and digits count only on their own.
_ENDS = {
    "origin": (
        r"orig|pick|start|source|src|from|send|shipper|depart|collect|accept|merchant|store|shop|restaurant|"
        r"depot|warehouse|^pu(?=loc)|abhol|quelle|départ|enl[eè]v|recog|colet|parten|ritiro|отправ|"
        r"起|始|[发發発]|寄|取|上[车車]|出|集荷|출발",
        {"o", "s", "p", "pu", "f", "a", "1", "on", "von", "van", "desde", "input"},
    ),
    "destination": (
        r"dest|drop|(?<![a-z])end|dst|deliver|receiv|recipient|consignee|arriv|target|customer|return|ziel|"
        r"^do(?=loc)|zustell|liefer|empf|livr|entreg|consegn|teslim|достав|получ|"
        r"[终終]|止|目的|收|到|送|下[车車]|配達|도착",
        {"d", "e", "t", "to", "do", "b", "2", "off", "nach", "naar", "hasta"},
    ),
}
_WEIGHT = re.compile(WEIGHT)
_NOT_THE_PARCEL = re.compile(
    r"capacity|\b(?:cap|max|min|gvw|dim|fee|id)\b|maxim|limit|payload|allow|vehicle|truck|drone|tare|curb|"
    r"price|cost|rate|co2|emission|class|band|载重|限重|车"
)
_THE_PARCEL = re.compile(r"parcel|package|order|shipment|actual|gross|total|实")
_BILLED = re.compile(r"volum|charge|bill|dimension|estimat|declared|net|体积|计费")
EACH = re.compile(
    r"\b(?:each|avg|average|mean|unit|(?:per|je|pro|par|por) (?!day))|stück|einzel|unitari|平均|单[件重]"
)
_THING = "(?:order|trip|parcel|package|delivery|deliverie|shipment|ride)"
_THINGS = (
    "sendungen|pakete|aufträge|bestellungen|fahrten|pedidos|env[ií]os|paquetes|entregas|viajes|colis|"
    "commandes|ordini"
)
_COUNT = re.compile(
    rf"(?:(?:n|no|nb|num|number|total|count)(?: of)? ?)?{_THING}s(?: per day)?|(?:{_THING}s? ?)?(?:count|cnt)"
    rf"|(?:(?:anzahl|n|nb|num|n[uú]mero|nombre|cantidad|qtde?)(?: de)? )?(?:{_THINGS})"
    r"|n|flow|freq|frequency|anzahl|(?:[订訂运][单單]|单|包裹)[数數量]量?|件[数數]|次数|건수"
)
_QUANTITY = re.compile(r"qty|quantit|pieces|items|^(?:units|demand|volume)$|menge|cantidad|数量")
_TIME = re.compile(
    r"time|date|datum|zeit|fecha|hor[aá]|heure|дата|время|时间|時[間刻]|日[期付時]|일[시자]|시간|"
    r"\b(?:day|hour|ts|dt|ds|data|ora|tijd|tarih|saat|created|placed)\b| at$"
)
DAY = re.compile(
    r"\b(?:date|datum|fecha|dt|ds|weekday|dow|wochentag|giorno|дата)\b|^(?:day|week|month|year)\b|"
    r"^(?:tag|jour|d[ií]a)$|日[期付]|星期|月份"
)
_SUGGESTING = {
    "km": rf"{LENGTH}|\b(?:km|m|miles?|(?:kilo)?met(?:er|re)s)\b",
    "minutes": rf"{DURATION}|\b(?:min|mins|minutes|secs?|seconds|hours|eta)\b",
    "kg_per_day": rf"{WEIGHT}|demand|volume|flow|\b(?:kg|lbs?|tonnes)\b",
    "max_aprons": r"apron|\b(?:pads?|bays|stands)\b|停机位",
    "lon": _AXES[0][0],
    "lat": _AXES[0][1],
}
_NOT_A_MOMENT = re.compile(
    r"dura[tc]i|durée|dauer|fahrzeit|[用耗]时|时长|"
    r"travel|wait|lead|elapsed|zone|window|update|of week|taken|birth"
)
_EARLY = re.compile(r"order|creat|placed|request|book|下单|^s ?time")


class AxisPair(NamedTuple):
    """Two columns that make a position."""

    east: str
    north: str
    says_degrees: bool
    end: str | None  # origin or destination, if the titles say


def axis_pairs(titles: Sequence[str]) -> list[AxisPair]:
    """Columns pair up where their titles are the same but for the axis."""
    pairs = []
    for patterns in _AXES:
        east, north = (
            {
                " ".join(re.sub(pattern, " ", words, count=1).split()): title
                for title in reversed(titles)
                if re.search(pattern, words := title_words(title))
            }
            for pattern in patterns
        )
        pairs += [
            AxisPair(east[rest], north[rest], patterns is _AXES[0], named_end(rest))
            for rest in east
            if rest in north and east[rest] != north[rest]
        ]
    return sorted(pairs, key=lambda pair: (not pair.says_degrees, titles.index(pair.east)))


def named_end(words: str) -> str | None:
    named = [end for end, (pattern, _) in _ENDS.items() if re.search(pattern, words)]
    marked = [end for end, (_, marks) in _ENDS.items() if marks & set(words.split())]
    if len(named) == 2:  # in `end_store`, the first word says which end
        return min(named, key=lambda end: len(re.split(_ENDS[end][0], words)[0]))
    return next(iter(named), marked[0] if len(marked) == 1 else None)


def is_duration(title: str) -> bool:
    """Whether a title says that its times are no moments, by a word or by a unit."""
    words = title_words(title)
    return bool(_NOT_A_MOMENT.search(words) or re.search(r"\b(?:s|secs?|seconds|mins?|minutes)$", words))


def suggests(name: str, text: str) -> str | None:
    """The word in a title that suggests our column `name`."""
    found = name in _SUGGESTING and re.search(_SUGGESTING[name], title_words(text))
    return found[0] if found else None


def suggested_title(name: str, titles: Sequence[str]) -> str | None:
    if (end := {"from": "origin", "to": "destination"}.get(name, name)) in _ENDS:
        return next(
            (title for title in titles if len(title) > 2 and named_end(title_words(title)) == end), None
        )
    return next((title for title in titles if suggests(name, title)), None)


def likely_titles(titles: Sequence[str]) -> dict[str, list[str]]:
    """For kg, count and time, the titles that suggest it, the likeliest first.

    Under `other weights` and `other counts` are those that a person might still choose.
    """
    words = {title: title_words(title) for title in titles if title}
    weights = [
        title
        for title, text in words.items()
        if (_WEIGHT.search(text) or unit_in_title(title, "kg"))
        and (EACH.match(text) or not is_unit_title(title))
        and text not in ("unit", "units")
    ]
    times = [title for title, text in words.items() if _TIME.search(text) and not _NOT_A_MOMENT.search(text)]
    parcels = [title for title in weights if not _NOT_THE_PARCEL.search(words[title])]
    return {
        "kg": sorted(parcels, key=lambda title: _weight_merit(title, words[title]), reverse=True),
        "other weights": [title for title in weights if title not in parcels],
        "count": [title for title, text in words.items() if _COUNT.fullmatch(text)],
        "other counts": [title for title, text in words.items() if _QUANTITY.search(text)],
        "time": sorted(times, key=lambda title: _time_merit(words[title]), reverse=True),
    }


def _weight_merit(title: str, words: str) -> tuple[bool, ...]:
    """What the parcel weighs, rather than what it is billed as; and in kg, if the log has several units."""
    is_named = bool(_WEIGHT.search(words)) or len(unit_in_title(title, "kg") or "") > 1
    return (
        is_named,
        not _BILLED.search(words),
        bool(_THE_PARCEL.search(words)),
        unit_in_title(title, "kg") == "kg",
    )


def _time_merit(words: str) -> tuple[bool, bool]:
    """When the order was made, rather than when it arrived."""
    return named_end(_TIME.sub(" ", words).strip()) != "destination", bool(_EARLY.search(words))
