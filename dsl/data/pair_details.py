"""Reads what a demand table says beside its kg: each row's period, and the fallback's rates."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dsl.data.ids import Ids
from dsl.data.pairs import on_common_pairs, summed
from dsl.errors import InputError
from dsl.findings import counted, shown
from dsl.scenario import Demand, Floats, Indices
from dsl.spec.days import periods_to_split
from dsl.spec.document import Spec
from dsl.spec.terms import demand_columns
from dsl.tables.columns import column_key
from dsl.tables.header import Header
from dsl.tables.table import Table

_TAKEN = ("", "origin", "destination", "kg_per_day", "period")


@dataclass(frozen=True)
class PairDetails:
    has_periods: bool = False
    periods: Sequence[str] = ()  # those to divide the rows among; none where the periods have shares
    rates: Sequence[str] = ()  # the columns that the fallback names
    needs_rates: bool = True

    @property
    def names(self) -> tuple[str, ...]:
        return ("period",) if self.has_periods else ()

    def check_matrix(self, header: Header) -> None:
        problem = f"{header.sheet.name} is a matrix, which holds only kg. List the pairs as rows"
        if len(self.periods) > 1:
            raise InputError(f"{problem} with a period column, or give each period a share.")
        if self.rates and self.needs_rates:
            raise InputError(f"{problem} with {shown(self.rates[0])}, or give the fallback a number.")

    def check(self, header: Header) -> None:
        header.require(*(self.rates if self.needs_rates else ()))
        if len(self.periods) > 1:
            header.require("period", note=" Or give each of the periods a share.")
        elif "period" in header and not self.periods:
            header.findings.warnings.append(
                f"{header.place}: the column period is not read, since the periods have shares. "
                "Remove the shares to use it."
            )

    def summed(self, table: Table, origin: Indices, destination: Indices, kg: Floats) -> Demand | None:
        """None where rows were refused."""
        period = None
        if self.periods and "period" in table:
            period = Ids(self.periods, "periods").positions(table, "period")
        rates = {name: table.numbers(name, required=kg > 0) for name in self.rates if name in table}
        if not table.sound:
            return None
        demand = summed(origin, destination, kg, period, len(self.periods), rates)
        for name, values in rates.items():
            distinct = np.unique(np.stack([origin, destination, values])[:, kg > 0], axis=1).shape[1]
            if distinct > len(demand):
                table.findings.warnings.append(
                    f"{table.sheet.name}: rows of the same pair differ in {shown(name)}. A pair has "
                    "one rate, "
                    "so their mean by kg is taken."
                )
        return demand


def pair_details(spec: Spec) -> PairDetails:
    rates: dict[str, None] = {}
    for path, column in demand_columns(spec):
        if "orders" in spec.values.get("data", {}):
            spec.refuse(
                path, "names a column of data.demand, and the demand comes from orders. Give a number."
            )
        elif column_key(column) in map(column_key, _TAKEN):
            spec.refuse(
                path, f"names the column {shown(column)}, which has another use. Add one for the rates."
            )
        else:
            rates[column] = None
    return PairDetails("periods" in spec.values, list(periods_to_split(spec)), list(rates))


def joined(spec: Spec, demand: Demand, own: dict[str, Demand]) -> list[Demand]:
    """`data.demand` and then the forecasts' `own` tables, all over the same pairs."""
    tables = on_common_pairs([_by_period(spec, table) for table in (demand, *own.values())])
    for (forecast, given), table in zip(own.items(), tables[1:], strict=True):
        path, offered = ("forecasts", forecast, "demand"), table.subset(table.kg_per_day > 0)
        for name, rates in offered.columns.items():
            if unpriced := int(np.isnan(rates).sum()):
                spec.refuse(
                    path,
                    f"has {counted(unpriced, 'pair')} that data.demand lacks, for which the fallback has no "
                    f"rate. Add the column {shown(name)}.",
                )
            elif name in given.columns and not np.allclose(np.sort(rates), np.sort(given.columns[name])):
                spec.warn(
                    path, f"changes {shown(name)}. A pair has one rate: that of the first table to list it."
                )
    return tables


def _by_period(spec: Spec, demand: Demand) -> Demand:
    periods = periods_to_split(spec)
    if not periods or demand.kg_by_period is not None:
        return demand
    if len(periods) > 1:
        spec.refuse(("periods",), "have no shares, and the data does not divide the day. Give each a share.")
        raise spec.findings.as_error()
    return replace(demand, kg_by_period=demand.kg_per_day[None])
