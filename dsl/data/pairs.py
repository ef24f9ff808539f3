"""Adds up rows of demand by pair, and brings several tables of demand onto the same pairs."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from dsl.scenario import Demand, Floats, Indices


def summed(
    origin: Indices,
    destination: Indices,
    kg: Floats,
    period: Indices | None = None,
    periods: int = 0,
    columns: Mapping[str, Floats] | None = None,
) -> Demand:
    """Each pair once, where it first appears, and only with positive demand.

    `period` is each row's position among the `periods`. Each of `columns` is averaged over a pair's kg.
    """
    code = origin * (destination.max(initial=0) + 1) + destination
    _, first, pair = np.unique(code, return_index=True, return_inverse=True)
    totals, by_period = np.bincount(pair, kg).astype(float), None
    if period is not None:
        cells = np.bincount(period * len(first) + pair, kg, periods * len(first))
        by_period = cells.reshape(periods, len(first)).astype(float)
    means = {name: _mean_by_kg(values, kg, pair, totals) for name, values in (columns or {}).items()}
    order = np.argsort(first)
    return Demand(origin[first], destination[first], totals, means, by_period).subset(
        order[totals[order] > 0]
    )


def _mean_by_kg(values: Floats, kg: Floats, pair: Indices, totals: Floats) -> Floats:
    """Taken from the pair's highest value, so that equal values come back exactly."""
    values, highest = np.where(kg > 0, values, 0.0), np.zeros(len(totals))
    np.maximum.at(highest, pair, values)
    return highest - np.bincount(pair, kg * (highest[pair] - values)) / np.where(totals > 0, totals, 1)


def on_common_pairs(tables: Sequence[Demand]) -> list[Demand]:
    """Each table over the pairs of all, with 0 kg where it had none.

    A pair has one value in each column: that of the first table to give one, or else NaN.
    """
    if len(tables) == 1:
        return list(tables)
    origin = np.concatenate([table.origin for table in tables])
    destination = np.concatenate([table.destination for table in tables])
    _, first, pair = np.unique(
        np.stack([origin, destination]), axis=1, return_index=True, return_inverse=True
    )
    position = np.argsort(np.argsort(first))[pair.ravel()]
    positions = np.split(position, np.cumsum([len(table) for table in tables[:-1]]))
    columns = {name: np.full(len(first), np.nan) for name in tables[0].columns}
    for table, at in reversed(list(zip(tables, positions, strict=True))):
        for name, values in table.columns.items():
            columns[name][at] = values
    common = Demand(origin[np.sort(first)], destination[np.sort(first)], np.zeros(len(first)), columns)

    def spread(kg: Floats, at: Indices) -> Floats:
        wide = np.zeros((*kg.shape[:-1], len(common)))
        wide[..., at] = kg
        return wide

    return [
        replace(
            common,
            kg_per_day=spread(table.kg_per_day, at),
            kg_by_period=None if table.kg_by_period is None else spread(table.kg_by_period, at),
        )
        for table, at in zip(tables, positions, strict=True)
    ]
