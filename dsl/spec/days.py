"""Checks the periods and the forecasts."""

import math
from collections.abc import Mapping
from itertools import combinations
from typing import Any

from dsl.errors import InputError
from dsl.findings import choose_from, counted, listed, shown
from dsl.limits import SITUATIONS
from dsl.scenario.days import MINUTES_A_DAY, PERIODS, Period, clock, read_clock
from dsl.spec.document import Spec

_SUM_TOLERANCE = 1e-6


def check_days(spec: Spec) -> None:
    """Checks them, puts the periods in the order of the day, and fills in `operating_hours` from them."""
    periods, forecasts = spec.values.get("periods", {}), spec.values.get("forecasts", {})
    _check_count(spec, len(periods), len(forecasts))
    for group in ("periods", "forecasts"):
        for name in (name for name in spec.values.get(group, {}) if not name or name != name.strip()):
            spec.refuse((group, name), "has an empty name, or spaces around it. Give it a plain one.")
    _check_times(spec, periods)
    if periods and spec.intact("periods"):
        day = PERIODS.build(periods, {})
        _check_overlaps(spec, day)
        _check_shares(spec, day)
        spec.values["periods"] = {period.name: periods[period.name] for period in _in_order(day)}
        if spec.intact("periods"):
            _settle_hours(spec, sum(period.minutes for period in day.values()) / 60)
    if forecasts and spec.intact("forecasts"):
        _check_sum(spec, "forecasts", "probabilities", [each["probability"] for each in forecasts.values()])
        if not any(spec.get("forecasts", name, "demand_scale") for name in forecasts):
            spec.refuse(("forecasts",), "all have a demand_scale of 0. Give one of them some demand.")
    for name, forecast in forecasts.items():
        _check_grounded(spec, name, forecast.get("grounded", []))


def periods_to_split(spec: Spec) -> Mapping[str, Period]:
    """Gives the periods if the data must say what falls in each, and otherwise none."""
    periods = PERIODS.build(spec.values.get("periods", {}), {}) if spec.intact("periods") else {}
    return periods if all(period.share is None for period in periods.values()) else {}


def _check_count(spec: Spec, periods: int, forecasts: int) -> None:
    """Raises at once, before any table is read."""
    if (count := max(periods, 1) * max(forecasts, 1)) > SITUATIONS:
        sizes = [counted(size, noun) for size, noun in ((periods, "period"), (forecasts, "forecast")) if size]
        spec.refuse(
            ("forecasts" if forecasts > periods else "periods",),
            f"are too many: {' times '.join(sizes)} make {count:,} situations, and the limit is "
            f"{SITUATIONS}. Merge those that are alike.",
        )
        raise spec.findings.as_error()


def _check_times(spec: Spec, periods: dict[str, Any]) -> None:
    for name, period in periods.items():
        for key in (key for key in ("from", "to") if key in period):
            try:
                read_clock(period[key])
            except InputError as error:
                spec.refuse(("periods", name, key), f"is {shown(period[key])}, which {error}")


def _check_overlaps(spec: Spec, day: Mapping[str, Period]) -> None:
    for one, other in combinations(day.values(), 2):
        for first, second in ((one, other), (other, one)):
            if (left := first.minutes - (second.start - first.start) % MINUTES_A_DAY) > 0:
                until = first.end if left < second.minutes else second.end
                spec.refuse(
                    ("periods", other.name),
                    f"overlaps {shown(one.name)} from {clock(second.start)} to {clock(until)}. "
                    "End one where the other starts.",
                )
                break


def _check_shares(spec: Spec, day: Mapping[str, Period]) -> None:
    shares = [period.share for period in day.values() if period.share is not None]
    if len(shares) == len(day):
        _check_sum(spec, "periods", "shares", shares)
    elif shares:
        without = listed(shown(name) for name, period in day.items() if period.share is None)
        spec.refuse(
            ("periods",), f"have no share for {without}. Give each a share, or none to use the data's."
        )


def _check_sum(spec: Spec, group: str, what: str, parts: list[float]) -> None:
    if abs((total := math.fsum(parts)) - 1) > _SUM_TOLERANCE:
        terms = " + ".join(f"{100 * part:.8g}%" for part in parts)
        spec.refuse((group,), f"have {what} that add up to {100 * total:.8g}% ({terms}). Make that 100%.")


def _in_order(day: Mapping[str, Period]) -> list[Period]:
    """Sorts by the clock from the end of the longest break, or without a break from the first listed."""

    def break_before(period: Period) -> int:
        return min((period.start - other.end) % MINUTES_A_DAY for other in day.values())

    opening = max(day.values(), key=break_before).start
    return sorted(day.values(), key=lambda period: (period.start - opening) % MINUTES_A_DAY)


def _settle_hours(spec: Spec, hours: float) -> None:
    given = spec.values.get("operating_hours", hours)
    if not math.isclose(given, hours, abs_tol=0.5 / 60):
        spec.refuse(
            ("operating_hours",),
            f"is {given:g} h, and the periods add up to {hours:g} h. Make them agree, or write "
            "operating_hours: null.",
        )
    spec.values["operating_hours"] = hours


def _check_grounded(spec: Spec, forecast: str, grounded: list[str]) -> None:
    path, vehicles = ("forecasts", forecast, "grounded"), spec.values.get("vehicles", {})
    going_on = {
        spec.get("modes", name, "access", "vehicle"): f"the first and last legs of {shown(name)}"
        for name, mode in spec.values.get("modes", {}).items()
        if mode.get("vehicle") not in grounded
    } | {spec.get("fallback", "vehicle"): "the fallback"}
    for name in grounded:
        if name not in vehicles and spec.intact("vehicles", name):
            spec.refuse(path, f"has {shown(name)}, which is not in vehicles. {choose_from(name, vehicles)}")
        elif name in going_on:
            spec.warn(
                path,
                f"has {shown(name)}, which still serves {going_on[name]}. Grounding stops only the modes "
                "whose own vehicle it is.",
            )
