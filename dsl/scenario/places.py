"""Where parcels start and end, where hubs may stand, and how much goes between."""

import sys
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Annotated

from dsl.arrays import Flags, Floats, Indices
from dsl.keys.kinds import quantity, whole


@dataclass(frozen=True, eq=False)
class Places:
    """Named locations. `coordinates` has a row of (lon, lat) or of planar (x, y) km for each."""

    ids: tuple[str, ...]
    names: tuple[str | None, ...]
    coordinates: Floats
    geographic: bool

    def __len__(self) -> int:
        return len(self.ids)

    def subset(self, rows: Indices) -> "Places":
        ids, names = tuple(self.ids[row] for row in rows), tuple(self.names[row] for row in rows)
        return Places(ids, names, self.coordinates[rows], self.geographic)


@dataclass(frozen=True, eq=False)
class Sites(Places):
    """The selected candidate hubs. Sites marked `closed` are already left out."""

    forced_open: Flags
    max_aprons: Floats  # infinite where the table gives no limit
    columns: Mapping[str, Floats]  # those that costs and limits name; a limit's may be infinite

    def subset(self, rows: Indices) -> "Sites":
        return Sites(
            **vars(super().subset(rows)),
            forced_open=self.forced_open[rows],
            max_aprons=self.max_aprons[rows],
            columns={name: values[rows] for name, values in self.columns.items()},
        )


@dataclass(frozen=True, eq=False)
class Demand:
    """The selected pairs, each once, as positions in the points table.

    Each has positive demand, unless only a forecast's own table has the pair.
    """

    origin: Indices
    destination: Indices
    kg_per_day: Floats
    columns: Mapping[str, Floats] = field(default_factory=dict)  # those that the fallback's costs name
    kg_by_period: Floats | None = None  # a row for each period, where the data says how the day divides

    def __len__(self) -> int:
        return len(self.kg_per_day)

    def subset(self, pairs: Indices | Flags) -> "Demand":
        columns = {name: values[pairs] for name, values in self.columns.items()}
        kept = Demand(self.origin[pairs], self.destination[pairs], self.kg_per_day[pairs], columns)
        return kept if self.kg_by_period is None else kept._divided(self.kg_by_period[:, pairs])

    def scaled(self, factor: float | Floats) -> "Demand":
        if self.kg_by_period is None:
            return replace(self, kg_per_day=self.kg_per_day * factor)
        return self._divided(self.kg_by_period * factor)

    def _divided(self, kg_by_period: Floats) -> "Demand":
        """The day's kg are always added up in one order, so that a stored scenario comes back exactly."""
        return replace(self, kg_per_day=kg_by_period.cumsum(axis=0)[-1], kg_by_period=kg_by_period)


@dataclass(frozen=True)
class DemandTotals:
    kg_per_day: Annotated[
        float, quantity("All the demand, after `demand_scale`.", "kg", maximum=sys.float_info.max)
    ]
    pairs: Annotated[int, whole("All the pairs with demand.")]
