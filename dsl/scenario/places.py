"""Where parcels start and end, where hubs may stand, and how much goes between."""

from collections.abc import Mapping
from dataclasses import dataclass

from dsl.arrays import Flags, Floats, Indices


@dataclass(frozen=True, eq=False)
class Places:
    """Named locations. `coordinates` has a row of (lon, lat) or of planar (x, y) km for each."""

    ids: tuple[str, ...]
    names: tuple[str | None, ...]
    coordinates: Floats
    geographic: bool

    def __len__(self) -> int:
        return len(self.ids)


@dataclass(frozen=True, eq=False)
class Sites(Places):
    """The selected candidate hubs. Sites marked `closed` are already left out."""

    forced_open: Flags
    max_aprons: Floats  # infinite where the table gives no limit
    columns: Mapping[str, Floats]  # those that costs and limits name; a limit's may be infinite


@dataclass(frozen=True, eq=False)
class Demand:
    """The selected pairs, each once and with positive demand, as positions in the points table."""

    origin: Indices
    destination: Indices
    kg_per_day: Floats

    def __len__(self) -> int:
        return len(self.kg_per_day)
