"""A vehicle, and the legs that a table gives it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any

from dsl.keys.kinds import TINY, fraction, quantity, table
from dsl.scenario.geography import AVOID, ROADS, Roads, Zones


@dataclass(frozen=True)
class TableLeg:
    """One direction of a `distances` row. A forbidden leg has infinite km."""

    km: float
    minutes: float | None = None  # without handling


def _distance_rows(distances: Mapping[tuple[str, str], TableLeg]) -> list[dict[str, Any]]:
    return [
        {"from": start, "to": end, "km": leg.km if math.isfinite(leg.km) else None}
        | ({} if leg.minutes is None else {"minutes": leg.minutes})
        for (start, end), leg in sorted(distances.items())
        if start <= end or distances.get((end, start)) != leg
    ]


@dataclass(frozen=True)
class Vehicle:
    name: str
    speed: Annotated[float, quantity("Cruising speed.", "km/h", minimum=TINY)]
    detour: Annotated[
        float, fraction("Km travelled for each km in a straight line; at least 1.", minimum=1)
    ] = 1.0
    handling: Annotated[float, quantity("Time added to each leg.", "min")] = 0.0
    range: Annotated[float, quantity("The longest leg.", "km", absent="no limit")] = math.inf
    payload: Annotated[
        float, quantity("The most that a trip carries.", "kg", minimum=TINY, absent="no limit")
    ] = math.inf
    drain_to_charge: Annotated[
        float,
        fraction(
            "Minutes of charging for each minute of travel.",
            absent="no charging",
            stored_if=lambda vehicle: vehicle.drain_to_charge,
        ),
    ] = 0.0
    distances: Annotated[
        Mapping[tuple[str, str], TableLeg],  # both ways filled in
        table(
            "Roads or air corridors: `from`, `to`, `km`, optional `minutes`. An empty `km` forbids the leg.",
            write=_distance_rows,
        ),
    ] = field(default_factory=dict)
    avoid: Annotated[Zones | None, AVOID] = None
    roads: Annotated[Roads | None, ROADS] = None

    @property
    def obeys_triangle_inequality(self) -> bool:
        """Whether a stop on the way surely never makes a journey shorter or quicker, range aside.

        Straight lines and shortest ways by road obey it. A table need not. Nor, by a hair, need paths round
        zones: a line is tested against them in longitude and latitude, and measured on the globe.
        """
        return not self.distances and self.avoid is None
