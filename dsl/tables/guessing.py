"""Guesses from an order log's header which column is which. A guess is only ever proposed, never applied."""

import re
import unicodedata
from collections.abc import Sequence

_AXES = {
    "lon": r"longitude?|(?:long|lng|lon)(?![a-z])|经度|經度|(?<![a-z])x(?![a-z])|(?<=^[a-z])x$",
    "lat": r"latitude?|lat(?![a-z])|纬度|緯度|(?<![a-z])y(?![a-z])|(?<=^[a-z])y$",
}
# Words may run into their neighbours; letters and digits count only on their own.
_ENDS = {
    "origin": (
        r"orig|pick|start|source|src|from|send|shipper|depart|collect|merchant|store|shop|restaurant|起|始|发|寄|取|上车",
        {"o", "s", "p", "pu", "f", "a", "1", "on"},
    ),
    "destination": (
        r"dest|drop|(?<!s)end|dst|deliver|receiv|recipient|consignee|arriv|target|customer|终|止|目的|收|到|送|下车",
        {"d", "e", "t", "to", "do", "b", "2", "off"},
    ),
}
_WEIGHT = re.compile(
    r"weight|(?<![a-z])(?:kgs?|wt|mass|lbs?|grams?)(?![a-z])|重量|公斤|千克|gewicht|poids|peso"
)
_KG_IN = {
    r"\b(?:lbs?|pounds?)\b": 0.45359237,
    r"\b(?:g|grams?)\b|(?<!千)克": 0.001,
    r"\b(?:oz|ounces?)\b": 0.028349523125,
    r"\b(?:t|tonnes?)\b|吨": 1000.0,
    r"(?<!公)斤": 0.5,
}
_TIME = re.compile(r"time|date|datum|fecha|时间|日期|(?<![a-z])(?:day|ts|dt|created|placed)(?![a-z])| at$")
_NOT_A_MOMENT = re.compile(r"duration|travel|wait|lead|elapsed|zone|window|update|of week")
_EARLY = re.compile(r"order|creat|placed|下单|^s ?time")


def guess_order_columns(titles: Sequence[str]) -> dict[str, str]:
    """Our name for each column that the header gives away."""
    words = {title: _words(title) for title in titles if title}
    guesses: dict[str, str] = {}
    for axis, pattern in _AXES.items():
        rests = {
            title: re.sub(pattern, " ", text) for title, text in words.items() if re.search(pattern, text)
        }
        guesses |= {f"{end}_{axis}": title for end, title in _by_end(rests).items()}
    others = {title: text for title, text in words.items() if title not in guesses.values()}
    if weights := [title for title, text in others.items() if _WEIGHT.search(text)]:
        guesses["kg"] = min(weights, key=lambda title: kg_in_unit(title) != 1)
    if times := [
        title for title, text in others.items() if _TIME.search(text) and not _NOT_A_MOMENT.search(text)
    ]:
        guesses["time"] = max(times, key=lambda title: _time_merit(others[title]))
    return guesses


def kg_in_unit(title: str) -> float:
    """The kg in the unit that a column of weights names in its title; 1 where it names none."""
    return next((kg for pattern, kg in _KG_IN.items() if re.search(pattern, _words(title))), 1.0)


def _words(title: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z0-9])|[\W_]+", " ", unicodedata.normalize("NFKC", title[:100]))
    return spaced.casefold().strip()


def _end(rest: str) -> str | None:
    named = [end for end, (pattern, _) in _ENDS.items() if re.search(pattern, rest)]
    named = named or [end for end, (_, marks) in _ENDS.items() if marks & set(rest.split())]
    return named[0] if len(named) == 1 else None


def _by_end(rests: dict[str, str]) -> dict[str, str]:
    """`rests` is each title without its axis. An end that no title names takes the first that names none."""
    found: dict[str, str] = {}
    for title, rest in rests.items():
        if end := _end(rest):
            found.setdefault(end, title)
    # A short rest keeps out words that only happen to hold an axis, as "plate" holds lat.
    bare = [title for title, rest in rests.items() if not _end(rest) and not re.search(r"[a-z] [a-z]", rest)]
    missing = [end for end in _ENDS if end not in found]
    return found | dict(zip(missing, bare, strict=False))


def _time_merit(text: str) -> tuple[bool, bool, bool]:
    """When the order was made, rather than when it arrived; and a date, rather than a time of day."""
    arrival = _end(_TIME.sub(" ", text)) == "destination"
    return not arrival, bool(re.search("date|日期", text)), bool(_EARLY.search(text))
