"""Groups the ends of a log's orders into zones, and adds the orders up to daily demand."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from dsl.arrays import Indices
from dsl.data.hours import split_by_period
from dsl.data.orders import Orders
from dsl.data.pairs import summed
from dsl.errors import InputError
from dsl.geometry import EARTH_RADIUS_KM
from dsl.limits import PLACES
from dsl.scenario import Demand, Places
from dsl.scenario.days import Period

_KM_A_DEGREE = np.radians(EARTH_RADIUS_KM)


def group_into_zones(orders: Orders, zone_size: float) -> tuple[Places, tuple[Indices, Indices]]:
    """The zones, and those of each order's two ends.

    A zone is a square of a fixed grid. It stands at the mean of its orders' ends, to stay on land.
    """
    ends, km_a_unit = np.vstack([orders.origins, orders.destinations]), np.ones(2)
    if orders.geographic:
        lon, lat = np.quantile(ends, 0.5, axis=0, method="lower")
        ends[:, 0] -= 360 * np.round((ends[:, 0] - lon) / 360)  # keeps a city on the date line in one piece
        km_a_unit = _KM_A_DEGREE * np.array([np.cos(np.radians(round(lat, 1))), 1])
    squares = np.floor(ends * km_a_unit / zone_size).astype(np.int64)
    squares -= squares.min(axis=0)
    _, zone = np.unique(squares[:, 0] * (squares[:, 1].max() + 1) + squares[:, 1], return_inverse=True)
    if (size := int(zone.max()) + 1) > PLACES:
        raise InputError(
            f"{orders.name}: zones of {zone_size:g} km make {size:,} points, "
            f"and the limit is {PLACES:,}. Raise data.orders.zone_size."
        )
    counts = np.tile(orders.count, 2)
    centres = np.column_stack(
        [np.bincount(zone, counts * axis) / np.bincount(zone, counts) for axis in ends.T]
    )
    if orders.geographic:
        centres[:, 0] -= 360 * np.round(centres[:, 0] / 360)
    zones = Places(
        tuple(f"Z{n + 1}" for n in range(size)), (None,) * size, centres.round(6), orders.geographic
    )
    return zones, (zone[: len(orders.kg)], zone[len(orders.kg) :])


def daily_demand(
    orders: Orders, origin: Indices, destination: Indices, periods: Mapping[str, Period]
) -> Demand:
    """With `periods`, each has the orders of its own hours, and those outside them all are left out."""
    rows = np.lexsort((destination, origin))  # so that ties fall the same way however the log is sorted
    kg, period = orders.kg[rows], None
    if periods:
        rows, kg, period = split_by_period(orders, rows, periods)
    totals = summed(origin[rows], destination[rows], kg, period, len(periods))
    by_period = None if totals.kg_by_period is None else totals.kg_by_period / orders.days
    return replace(totals, kg_per_day=totals.kg_per_day / orders.days, kg_by_period=by_period)
