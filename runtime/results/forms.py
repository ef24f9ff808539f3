"""The one form in which each figure of a plan is written, in every command and on every page."""

from runtime.text import amount, gap, number, percent

_COUNTS = {"fleet", "hubs", "pieces"}
_WORDS_OF_SHARES = {"share", "level", "utilisation", "overflow"}
_DECIMALS = {"mean_distance_km": 1, "payback_years": 2}
_PARTS_OF_THE_COST = {"network_cost", "fallback_cost", "saving"}


def written(name: str, value: float | None, cost: float | None = None, finer: int = 0) -> str:
    """Writes a figure that is named as in `sweep.csv` or `simulation.json`.

    The parts of a day's `cost` take its decimals, so that they add up. `finer` adds digits, for two values
    that would otherwise read the same.
    """
    if name == "gap":
        return gap(value)
    if name in _COUNTS:
        return number(value)
    if is_share(name):
        return percent(value, 1 + finer)
    if "." not in name and (name in _DECIMALS or name.endswith("_min")):
        return number(value, _DECIMALS.get(name, 1) + finer)
    is_part = name in _PARTS_OF_THE_COST or name.startswith("costs.")
    scale = cost if is_part and cost is not None else value
    return amount(value, scale and scale / 10**finer)


def is_share(name: str) -> bool:
    """A name with a dot ends in a label of the spec's own, which says nothing of its kind."""
    words = name.split("_")
    return "." not in name and (name.endswith("within_two_hours") or not _WORDS_OF_SHARES.isdisjoint(words))
