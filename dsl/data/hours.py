"""Lays a log's orders over the hours of the day: finds its peak, and divides it among the periods."""

from collections.abc import Mapping

import numpy as np

from dsl.arrays import Flags, Floats, Indices
from dsl.data.orders import Orders
from dsl.errors import InputError
from dsl.findings import counted, listed, shown
from dsl.scenario.days import Period, clock
from dsl.spec.document import Spec

HOURS = 24
STRAY_PART = 0.01  # of the orders: so few do not lengthen the day
_THIN_HOUR = 0.15  # of the mean hour
_LONGEST_PEAK_HOURS = 8
_PEAK_RATIO, _PEAK_DEVIATIONS = 1.35, 4.0  # a clear peak is past both: it matters, and is not chance


def kg_by_hour(orders: Orders) -> list[float]:
    """A day's kg in each hour from midnight; empty where the log has no times of day."""
    kg = _by_hour(orders, orders.kg)
    return (kg / orders.days).tolist() if kg.any() else []


def orders_by_hour(orders: Orders) -> Floats:
    """The kg in each hour, counted in orders of such a size that they would vary by chance as the kg does."""
    squares = _by_hour(orders, orders.kg**2 / orders.count).sum()
    kg = _by_hour(orders, orders.kg)
    return kg * kg.sum() / squares if squares else kg


def hours_of_service(busy: Flags) -> list[int]:
    """The hours in their order, without the longest run of those that are not busy."""
    hours = np.flatnonzero(busy)
    first = int(np.argmax(np.diff(hours, prepend=hours[-1] - HOURS)))
    return [(int(hours[first]) + n) % HOURS for n in range((hours[first - 1] - hours[first]) % HOURS + 1)]


def working_hours(by_hour: Floats) -> list[int]:
    """The hours of service, without the thin ones at either end that hold only stray orders."""
    thin = by_hour < _THIN_HOUR * by_hour.sum() / np.count_nonzero(by_hour)
    breaks = (
        [(start + n) % HOURS for n in range(length)]
        for length in range(HOURS - 1, 0, -1)
        for start in range(HOURS)
    )
    quiet = next(
        (
            hours
            for hours in breaks
            if thin[hours].all() and by_hour[hours].sum() <= STRAY_PART * by_hour.sum()
        ),
        [],
    )
    return hours_of_service(~np.isin(np.arange(HOURS), quiet))


def check_hours(spec: Spec, orders: Orders, periods: Mapping[str, Period]) -> None:
    """`periods` are those that the log is divided among."""
    timed = np.isfinite(orders.times.minute)
    if len(periods) > 1 and not timed.any():
        raise InputError(
            f"{spec.place('periods')} have no shares, and {orders.name} has no times of day "
            f"to divide its orders by. "
            "Name its column in data.orders.columns.time, or give each period a share."
        )
    if periods and timed.any():
        _check_periods(spec, orders, periods)
    elif "periods" not in spec.values and spec.intact("periods") and orders.kg[timed].any():
        _check_steady(spec, orders)


def split_by_period(
    orders: Orders, rows: Indices, periods: Mapping[str, Period]
) -> tuple[Indices, Floats, Indices]:
    """The `rows` that fall in a period, their kg, and that period. One without a time falls in all."""
    minute, kg = orders.times.minute[rows], orders.kg[rows]
    inside = np.array([period.holds(minute) for period in periods.values()])
    totals = inside @ kg
    shares = totals / totals.sum() if totals.any() else np.full(len(periods), 1 / len(periods))
    at, period = np.nonzero((inside | np.isnan(minute)).T)
    return rows[at], kg[at] * np.where(np.isnan(minute[at]), shares[period], 1), period


def _by_hour(orders: Orders, amounts: Floats) -> Floats:
    timed = np.isfinite(orders.times.minute)
    return np.bincount((orders.times.minute[timed] // 60).astype(np.intp), amounts[timed], HOURS).astype(
        float
    )


def _check_periods(spec: Spec, orders: Orders, periods: Mapping[str, Period]) -> None:
    minute, path = orders.times.minute, ("periods",)
    inside = {name: period.holds(minute) for name, period in periods.items()}
    outside = np.isfinite(minute) & ~np.any(list(inside.values()), axis=0)
    if orders.times.in_utc:
        spec.warn(path, f"are read in UTC, as the times of {orders.name} are. Give data.orders.time_zone.")
    if not any(rows.any() for rows in inside.values()):
        hours = hours_of_service(_by_hour(orders, orders.count) > 0)
        raise InputError(
            f"{spec.place(*path)} hold none of the orders of {orders.name}, "
            f"which run from {clock(60 * hours[0])} "
            f"to {clock(60 * hours[-1] + 60)}. Move the periods, or give data.orders.time_zone."
        )
    if outside.any():
        count, busiest = (
            round(orders.count[outside].sum()),
            int(_by_hour(orders, orders.count * outside).argmax()),
        )
        share = orders.kg[outside].sum() / (orders.kg.sum() or 1)
        part = f"{counted(count, 'order')}, with {share:.1%} of the kg"
        spec.findings.steps.append(f"periods: dropped {part}, outside every period")
        spec.warn(
            path,
            f"leave out {part}; most are in the hour from {clock(60 * busiest)}. "
            f"Widen a period to plan for them.",
        )
    if empty := [shown(name) for name, rows in inside.items() if not rows.any()]:
        spec.warn(path, f"have no order in {listed(empty)}. Check the hours, and data.orders.time_zone.")
    if untimed := round(orders.count[np.isnan(minute)].sum()):
        spec.warn(path, f"share {counted(untimed, 'order')} without a time of day, as they share the others.")


def _check_steady(spec: Spec, orders: Orders) -> None:
    """Warns of the stretch of hours that stands out most from a steady day, if it clearly does."""
    by_hour = orders_by_hour(orders)
    total, day = by_hour.sum(), max(spec.get("operating_hours"), len(working_hours(by_hour)))
    lengths = np.arange(1, min(_LONGEST_PEAK_HOURS, int(day) - 1) + 1)[:, None]
    if not len(lengths):
        return
    running, starts = np.cumsum(np.concatenate([[0], by_hour, by_hour])), np.arange(HOURS)
    found, due = running[starts + lengths] - running[starts], total * lengths / day
    deviations = np.where(found >= _PEAK_RATIO * due, (found - due) / np.sqrt(due * (1 - lengths / day)), 0)
    if deviations.max() >= _PEAK_DEVIATIONS:
        row, start = np.unravel_index(deviations.argmax(), deviations.shape)
        stretch = f"{clock(60 * int(start))} to {clock(60 * ((int(start + row) % HOURS) + 1))}"
        spec.warn(
            ("data", "orders"),
            f"has {found[row, start] / total:.0%} of its kg from {stretch}{' UTC' * orders.times.in_utc}, "
            f"{found[row, start] / due[row, 0]:.1f} times a steady rate. "
            f"A plan for steady demand will have too "
            "few vehicles then. Add `periods`: `plan init DIR --orders FILE` proposes some.",
        )
