"""Counts the days that an order log covers."""

from datetime import date

import numpy as np

from dsl.arrays import Floats
from dsl.data.times import Times, date_texts
from dsl.findings import counted, shown
from dsl.scenario.days import MINUTES_A_DAY, clock
from dsl.tables.dates import split_time
from dsl.tables.table import NO_VALUE, Table

_THIN_DAY = 0.1  # of the usual day's orders
_LONGEST_LOG_YEARS = 20
_BREAK_MINUTES = 8 * 60  # a longer pause over midnight ends the day


def count_days(table: Table, times: Times, orders: Floats) -> int:
    """The days of service with at least one order, so that days without service do not thin the demand."""
    warn, name = table.findings.warnings.append, table.sheet.name
    remedy = table.source.advice("days: N", "set data.demand_scale to match")
    dated = np.isfinite(times.day)
    if not dated.any():
        if labels := {split_time(text)[0].casefold() for text in set(date_texts(table))} - set(NO_VALUE):
            warn(
                f"{name}: {shown(table.titles['date'])} holds no dates, so each of its {len(labels):,} "
                f"values counts as one day. If the log covers another number of days, {remedy}."
            )
            return len(labels)
        if titles := [table.titles[column] for column in ("time", "date") if column in table]:
            warn(
                f"{name}: {titles[0]} holds no dates, so the log counts as one day. "
                f"If it covers more, {remedy}."
            )
        return 1
    times = times[dated]
    start = _start_of_day(times)
    days, which = np.unique(times.day - (times.minute < start), return_inverse=True)
    if start:
        table.findings.steps.append(f"orders: they run past midnight, so a day counts from {clock(start)}")
    if (years := np.ptp(days) / 365) > _LONGEST_LOG_YEARS:
        warn(f"{name}: its dates span {years:,.0f} years. If they are not the orders' dates, {remedy}.")
    sizes = np.bincount(which, orders[dated])
    if len(thin := days[sizes < _THIN_DAY * np.quantile(sizes, 0.9)]):
        example = date.fromordinal(min(max(1, int(thin[0])), date.max.toordinal()))
        warn(
            f'{name}: {len(thin)} of its {len(days)} days, such as "{example}", have few orders, '
            f"and still count in full. If the log covers fewer days, {remedy}."
        )
    if undated := int((~dated).sum()):
        table.findings.steps.append(
            f"orders: {counted(undated, 'row')} without a date, spread over those days"
        )
    return len(days)


def _start_of_day(times: Times) -> int:
    """Midnight; or, where work runs on through it, the time that cuts the log into the fewest days."""
    moments = np.unique((times.day * MINUTES_A_DAY + times.minute)[np.isfinite(times.minute)])
    pauses = np.diff(moments)[np.diff(moments // MINUTES_A_DAY) > 0]
    # Some of the pauses are days off, so the shorter ones decide.
    if not len(pauses) or np.quantile(pauses, 0.25, method="lower") > _BREAK_MINUTES:
        return 0
    minutes = np.unique(moments % MINUTES_A_DAY)
    after_longest_pause = minutes[np.argmax(np.diff(minutes, prepend=minutes[-1] - MINUTES_A_DAY))]
    starts = [0, int(after_longest_pause), int(moments[0] % MINUTES_A_DAY), *range(60, MINUTES_A_DAY, 60)]
    return min(starts, key=lambda start: len(np.unique((moments - start) // MINUTES_A_DAY)))
