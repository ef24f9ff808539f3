"""Reads demand, from a list of pairs or from a square matrix."""

from dsl.data.ids import Ids
from dsl.data.matrix import is_matrix, lists_ids, read_matrix
from dsl.data.pair_details import PairDetails
from dsl.data.pairs import summed
from dsl.findings import Findings, counted
from dsl.scenario import Demand
from dsl.tables.header import Header
from dsl.tables.source import Source

_COLUMNS = ("origin", "destination", "kg_per_day")
_FORMS = (
    " Demand needs origin, destination and kg_per_day, or a square matrix with ids along the top and side."
)


def read_demand(source: Source, ids: Ids | None, findings: Findings, details: PairDetails) -> Demand | None:
    """Without `ids`, which means that the points were refused, it checks what it can and gives None."""
    header = Header(
        source,
        (*_COLUMNS, *details.names),
        findings,
        details.rates,
        clue=lambda cells: ids is not None and lists_ids(cells, ids),
    )
    could_be_matrix = not (source.columns or "destination" in header or "kg_per_day" in header)
    if ids is None:
        if not could_be_matrix:
            header.require(*_COLUMNS, note=_FORMS)
            header.read().numbers("kg_per_day", "kg")
        return None
    if could_be_matrix and is_matrix(header, ids):
        details.check_matrix(header)
        cells = read_matrix(header, ids)
        return _noted(summed(*cells), f"a matrix in {header.sheet.name}", findings) if cells else None
    header.require(*_COLUMNS, note=_FORMS)
    details.check(header)
    table = header.read()
    rows = (
        ids.positions(table, "origin"),
        ids.positions(table, "destination"),
        table.numbers("kg_per_day", "kg"),
    )
    demand = details.summed(table, *rows)
    return (
        None
        if demand is None
        else _noted(demand, f"{counted(len(table), 'row')} in {table.sheet.name}", findings)
    )


def _noted(demand: Demand, source: str, findings: Findings) -> Demand:
    findings.steps.append(f"demand: {source}, giving {counted(len(demand), 'distinct pair')} with demand")
    return demand
