"""Reads demand, from a list of pairs or from a matrix."""

import numpy as np

from dsl.arrays import Indices
from dsl.data.ids import Ids
from dsl.data.matrix import is_matrix, lists_ids, read_matrix
from dsl.data.pair_details import PairDetails
from dsl.data.pairs import summed
from dsl.data.weights import Scales, read_weights
from dsl.findings import Findings, counted, shown
from dsl.limits import MATRIX_POINTS
from dsl.scenario import Demand
from dsl.tables.column_units import other_span
from dsl.tables.columns import title_words
from dsl.tables.dates import is_day, split_time
from dsl.tables.guessing import DAY
from dsl.tables.header import Header
from dsl.tables.source import Source
from dsl.tables.table import Table

_COLUMNS = ("origin", "destination", "kg_per_day")
_NO_DEMAND = ("", "-", "–", "—")
_FORMS = " Demand needs origin, destination and kg_per_day, or a matrix with ids along the top and side."


def read_demand(
    source: Source, ids: Ids | None, findings: Findings, details: PairDetails, scales: Scales = ()
) -> Demand | None:
    """Without `ids`, which means that the points were refused, it checks what it can and gives None."""
    header = Header(
        source,
        (*_COLUMNS, *details.names),
        findings,
        details.rates,
        clue=lambda cells: ids is not None and lists_ids(cells, ids),
        on_request=["date"],
    )
    could_be_matrix = not (
        source.columns or "destination" in header or header.positions.get("kg_per_day", 0) > 0
    )
    if ids is None:
        if not could_be_matrix:
            header.require(*_COLUMNS, note=_FORMS)
            read_weights(header.read(), "kg_per_day", scales)
        return None
    if could_be_matrix and is_matrix(header, ids):
        details.check_matrix(header)
        matrix = read_matrix(header, ids, "origin", "kg_per_day", "demand", MATRIX_POINTS)
        kg = np.nan_to_num(read_weights(matrix.cells, "kg_per_day", scales, _NO_DEMAND, required=False))
        if not matrix.cells.sound:
            return None
        if not scales:
            _check_daily(matrix.cells, matrix.cells.titles["kg_per_day"])
        return _noted(summed(matrix.starts, matrix.ends, kg), f"a matrix in {header.sheet.name}", findings)
    header.require(*_COLUMNS, note=_FORMS)
    details.check(header)
    dated_by = _likely_date(header)
    table = header.read(also={} if dated_by is None else {"unread date": dated_by})
    origin, destination = ids.positions(table, "origin"), ids.positions(table, "destination")
    kg = read_weights(table, "kg_per_day", scales)
    if (demand := details.summed(table, origin, destination, kg / _dates(table))) is None:
        return None
    if dated_by is not None and _repeats_by_date(table, origin * len(ids.ids) + destination):
        header.warn_of_unread(
            "date",
            header.titles[dated_by],
            "pairs that repeat by date add up to one day's demand",
            inline="move the rows to a file, or give each pair one row with its mean",
        )
    if not scales:
        _check_daily(table, table.titles["kg_per_day"])
    return _noted(demand, f"{counted(len(table), 'row')} in {table.sheet.name}", findings)


def _likely_date(header: Header) -> int | None:
    """The position of an unread column that tells days apart, by its title or by its values."""
    for position, title in header.unread().items():
        spelt = [cell for cell in header.sample(position)[:10] if not cell.replace(".", "", 1).isdigit()]
        if "date" not in header and (DAY.search(title_words(title)) or (spelt and all(map(is_day, spelt)))):
            return position
    return None


def _days(table: Table, name: str) -> list[str]:
    texts = table.texts(name)
    days = {text: split_time(text)[0] for text in set(texts)}
    return [days[text] for text in texts]


def _repeats_by_date(table: Table, pairs: Indices) -> bool:
    return len(set(zip(pairs.tolist(), _days(table, "unread date"), strict=True))) > len(np.unique(pairs))


def _dates(table: Table) -> int:
    """How many days the rows cover, where the spec names their dates."""
    if "date" not in table:
        return 1
    days = max(1, len(set(_days(table, "date")) - {""}))
    table.findings.steps.append(
        f"demand: the mean of {counted(days, 'day')} in {shown(table.titles['date'])}"
    )
    return days


def _check_daily(table: Table, title: str) -> None:
    if "date" not in table and (span := other_span(title)):
        table.findings.warnings.append(
            f"{table.sheet.name}: {shown(title)} says {shown(span[0])}, and was read as a day's demand. "
            "Set data.demand_scale to make it one."
        )


def _noted(demand: Demand, source: str, findings: Findings) -> Demand:
    findings.steps.append(f"demand: {source}, giving {counted(len(demand), 'distinct pair')} with demand")
    return demand
