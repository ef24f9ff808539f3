"""Readable labels for the entries of a block of variables or rows."""

from collections.abc import Sequence

from compiler.models.model import Labels
from compiler.network import Network
from compiler.routes import Routes
from dsl.scenario import Indices


def label(
    network: Network,
    *,
    pair: Indices | None = None,
    sites: Sequence[Indices] = (),
    number: Indices | None = None,
) -> Labels:
    """Labels that read as origin, sites, destination, number; whichever of them are given."""

    def spell() -> list[str]:
        parts = [[network.sites.ids[site] for site in column] for column in sites]
        if pair is not None:
            points, demand = network.scenario.points.ids, network.scenario.demand
            parts.insert(0, [points[point] for point in demand.origin[pair]])
            parts.append([points[point] for point in demand.destination[pair]])
        if number is not None:
            parts.append([str(value) for value in number])
        return [",".join(entry) for entry in zip(*parts, strict=True)]

    return spell


def site_labels(network: Network) -> Labels:
    return lambda: network.sites.ids


def route_labels(network: Network, routes: Routes) -> Labels:
    return label(network, pair=routes.pair, sites=(routes.first, routes.last))
