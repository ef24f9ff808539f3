"""Counts the days that an order log covers."""

from collections import Counter
from datetime import date

import numpy as np

from dsl.findings import counted, shown
from dsl.tables.dates import ORDERS, day_part, is_unix_time, read_day
from dsl.tables.sheet import cell_text
from dsl.tables.table import NO_VALUE, Table

_THIN_DAY = 0.1  # of the usual day's orders
_MOST_SPELLINGS = 20_000
_REMEDY = "Write dates as 2024-01-31, or give data.orders.days."


def count_days(table: Table) -> int:
    """The calendar days with at least one order, so that days without service do not thin the demand."""
    texts = list(map(cell_text, table.cells("time")))
    parts = list(map(day_part, texts))
    orders = {part: count for part, count in Counter(parts).items() if part.casefold() not in NO_VALUE}
    warn, name = table.findings.warnings.append, table.sheet.name
    if not orders:
        warn(
            f"{name}: {table.label('time', 0)} holds no dates, so the log counts as one day. "
            "If it covers more, give data.orders.days."
        )
        return 1
    spellings = list(orders)[:_MOST_SPELLINGS]
    readings = [{part: read_day(part, order) for part in spellings} for order in ORDERS]
    unread = [sum(day is None for day in reading.values()) for reading in readings]
    best = [reading for reading, count in zip(readings, unread, strict=True) if count == min(unread)]
    if min(unread) or len(orders) > len(spellings):
        rows = (row for row, part in enumerate(parts) if part in orders and best[0].get(part) is None)
        table.refuse("time", rows, "is not a date, or not in the order of the others", _REMEDY)
        return 1
    # 01/02/2024 is one day whichever way it is read, so the order matters only among mixed spellings.
    if len({len(set(reading.values())) for reading in best}) > 1:
        row = next(row for row, part in enumerate(parts) if len({reading.get(part) for reading in best}) > 1)
        table.refuse("time", [row], "is ambiguous: either the day or the month could be first", _REMEDY)
    by_day: Counter[date | None] = Counter()
    for part, count in orders.items():
        by_day[best[0][part]] += count
    few = _THIN_DAY * np.quantile(list(by_day.values()), 0.9)
    thin = [day for day, count in by_day.items() if count < few]
    if thin:
        example = next(part for part in orders if best[0][part] == thin[0])
        warn(
            f"{name}: {len(thin)} of its {len(by_day)} days, such as {shown(example)}, have few orders, "
            "and still count in full. If the log covers fewer days, give data.orders.days."
        )
    elif len(by_day) > 1 and is_unix_time(next(filter(None, texts))):
        warn(
            f"{name}: Unix times have no zone, and give {counted(len(by_day), 'day')} in UTC. "
            "If that is not the count in local time, give data.orders.days."
        )
    return len(by_day)
