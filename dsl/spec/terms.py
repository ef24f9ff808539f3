"""Checks a mode's measures, costs and limits, and finds the columns of the sites that they name."""

from collections.abc import Iterable, Iterator
from typing import Any

from dsl.errors import InputError
from dsl.findings import choose_from, shown
from dsl.measures import MEASURES, Activity, Measure, measure_from
from dsl.spec.document import KeyPath, Spec

_CAPS = ("max", "max_per_hour")
_AT_NO_HUB = {Activity.VEHICLE, Activity.VEHICLE_HOUR}
_BUILT = {Activity.VEHICLE, Activity.HUB, Activity.APRON}


def check_terms(spec: Spec, path: KeyPath, mode: dict[str, Any]) -> None:
    if mode.get("costs") == {} and spec.intact(*path, "costs"):
        spec.warn(
            (*path, "costs"), "is empty, so every plan is free. Add a term such as {per: vehicle, rate: 70}."
        )
    measures = _own_measures(spec, path, mode) | MEASURES
    for group, check in (("costs", _check_cost), ("limits", _check_limit)):
        for label, term in mode.get(group, {}).items():
            at, per = (*path, group, label), term.get("per")
            if per in measures:
                check(spec, at, term, measures[per])
                _check_counted(spec, at, per, mode)
            elif per is not None and spec.intact(*path, "measures", per):
                spec.refuse((*at, "per"), f"is {shown(per)}. {choose_from(per, measures)}")


def check_discount(spec: Spec) -> None:
    has_price = any(spec.get(*path, "rate", "life") for path in _terms(spec, "costs"))
    if spec.get("discount_rate") and not has_price and spec.intact("modes"):
        spec.warn(("discount_rate",), "does nothing, as no cost has a price. Write a rate as {price, life}.")


def site_columns(spec: Spec) -> Iterator[tuple[KeyPath, str, bool]]:
    """Yields the path and name of each `{column: NAME}` in the modes, and whether no cell may be empty."""
    rates = [(*term, *key) for term in _terms(spec, "costs") for key in (["rate"], ["rate", "price"])]
    caps = [(*term, key) for term in _terms(spec, "limits") for key in _CAPS]
    for paths, needed in ((rates, True), (caps, False)):
        yield from ((path, column, needed) for path, column in _columns_at(spec, paths))


def demand_columns(spec: Spec) -> Iterator[tuple[KeyPath, str]]:
    """Yields the path and name of each `{column: NAME}` in the fallback."""
    labels = spec.get("fallback", "costs") or {}
    return _columns_at(spec, [("fallback", "costs", label, "rate") for label in labels])


def _terms(spec: Spec, group: str) -> Iterator[KeyPath]:
    for name, mode in spec.values.get("modes", {}).items():
        yield from (("modes", name, group, label) for label in mode.get(group, {}))


def _columns_at(spec: Spec, paths: Iterable[KeyPath]) -> Iterator[tuple[KeyPath, str]]:
    for path in paths:
        if (column := spec.get(*path, "column")) is not None and spec.intact(*path):
            yield path, column


def _own_measures(spec: Spec, path: KeyPath, mode: dict[str, Any]) -> dict[str, Measure]:
    measures = {}
    for name, keys in mode.get("measures", {}).items():
        at = (*path, "measures", name)
        if name in MEASURES or not name.strip():
            spec.refuse(at, "has the name of a built-in measure, or no name. Give it one of its own.")
        elif "formula" in keys:
            try:
                measures[name] = measure_from(keys["formula"])
            except InputError as error:
                spec.refuse((*at, "formula"), f"{shown(keys['formula'])} {error}")
    return measures


def _check_counted(spec: Spec, path: KeyPath, per: str, mode: dict[str, Any]) -> None:
    if per in ("hub", "apron") and mode.get("network") == "door_to_door":
        spec.warn(path, f"counts 0: door to door, no {per} is built. Remove it.")
    elif per == "apron" and not mode.get("hubs", {}).get("aprons") and spec.intact(*path[:-2], "hubs"):
        spec.warn(path, "counts 0, as the mode has no aprons. Remove it, or give hubs.aprons.")


def _check_cost(spec: Spec, path: KeyPath, term: dict[str, Any], measure: Measure) -> None:
    path, rate, per = (*path, "rate"), term.get("rate"), term["per"]
    if not (isinstance(rate, dict) and spec.intact(*path)):
        return
    if rate.keys() not in ({"column"}, {"price", "life"}):
        spec.refuse(
            path,
            f"has {' and '.join(rate) or 'no key'}. Write a number for a day, or {{column: NAME}}, "
            "or {price: NUMBER, life: 5 years}.",
        )
    elif "price" in rate and per not in ("vehicle", "hub", "apron"):
        spec.refuse(
            path, f"has a price, and only a vehicle, a hub or an apron is bought. Give {per} a number."
        )
    elif isinstance(rate.get("price", rate), dict) and per not in ("hub", "apron"):
        spec.refuse(path, f"names a column, which only hub and apron can. Give {per} a number.")


def _check_limit(spec: Spec, path: KeyPath, limit: dict[str, Any], measure: Measure) -> None:
    if not spec.intact(*path):
        return
    if not any(key in limit for key in _CAPS):
        spec.refuse(path, "sets no cap. Add max, for a day, or max_per_hour.")
    if "each" in limit and (counted := sorted(_AT_NO_HUB & measure.weights.keys())):
        spec.refuse(
            (*path, "each"),
            f"is hub, and {shown(limit['per'])} counts {counted[0]}, which belongs to no one hub. "
            "Remove each, or limit what a hub has or does, such as apron or trip.",
        )
    if "max_per_hour" in limit and (built := sorted(_BUILT & measure.weights.keys())):
        spec.warn(
            (*path, "max_per_hour"),
            f"is multiplied by the hours of service, while each {built[0]} counts once however long "
            "they are. To cap their number, use max.",
        )
    for key in (key for key in _CAPS if isinstance(limit.get(key), dict)):
        if spec.get(*path[:-2], "network") == "door_to_door":
            spec.refuse(
                (*path, key),
                "names a column of the sites, and door to door the hubs are the points. "
                "Give one number for all.",
            )
        elif "each" not in limit:
            spec.refuse((*path, key), "names a column, which gives a cap for each site. Add each: hub.")
