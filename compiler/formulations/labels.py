"""Readable labels for the entries of a block of variables or rows."""

from collections.abc import Sequence

import numpy as np

from compiler.formulations.matrices import Labels
from compiler.network import Network
from compiler.network.routes import Flows, Routes
from dsl.scenario import Indices


def label(
    network: Network,
    *,
    pair: Indices | None = None,
    station: Indices | None = None,
    sites: Sequence[Indices] = (),
    number: Indices | None = None,
) -> Labels:
    """The labels read as origin, sites, destination, situation and number, for whichever are given."""

    def spell() -> list[str]:
        columns = sites if station is None else [network.site_of[station], *sites]
        parts: list[Sequence[str | None]] = [[network.sites.ids[site] for site in one] for one in columns]
        situation = None if station is None else network.situation_of[station]
        if pair is not None:
            points, situation = network.scenario.points.ids, network.situation_of_pair(pair)
            parts.insert(0, [points[point] for point in network.origin[pair]])
            parts.append([points[point] for point in network.destination[pair]])
        if situation is not None:
            names = network.situations.periods, network.situations.forecasts
            parts += [[name[one] for one in situation] for name in names]
        if number is not None:
            parts.append([str(value) for value in number])
        return [",".join(filter(None, entry)) for entry in zip(*parts, strict=True)]

    return spell


def site_labels(network: Network) -> Labels:
    return lambda: network.sites.ids


def station_labels(network: Network) -> Labels:
    return label(network, station=np.arange(network.stations))


def leg_labels(network: Network, flows: Flows) -> Labels:
    return label(network, station=flows.sender, sites=[flows.last])


def route_labels(network: Network, routes: Routes) -> Labels:
    return label(network, pair=routes.pair, sites=(routes.first, routes.last))


def vehicle_labels(network: Network) -> Labels:
    names = list(zip(network.situations.periods, network.situations.forecasts, strict=True))
    return lambda: [*(",".join(filter(None, ("on_duty", *name))) for name in names), "fleet"]
