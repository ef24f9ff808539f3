"""The quantities that rules are written over, and how much of each one unit of a decision makes.

Every quantity is counted by station. What the situations share counts in each for its part of the day, so
that a forecast's periods add up to one of it, and a vehicle counts at all the sites in equal parts.
"""

from enum import StrEnum, auto
from typing import NamedTuple

import numpy as np

from compiler.network import Network
from compiler.network.routes import Flows, Routes
from dsl.measures import Activity
from dsl.scenario import Floats, Indices


class State(StrEnum):
    """These are the quantities that only the model's own rules need, beside the activities."""

    WAITING = auto()  # vehicles, `L(ρ)`
    ARRIVAL = auto()  # trips that end here
    FALLBACK_SAVED = auto()  # what the fallback would have cost for the kg carried


Quantity = Activity | State
QUANTITIES: dict[Quantity, int] = {quantity: row for row, quantity in enumerate((*Activity, *State))}


class Effect(NamedTuple):
    """Each decision of a block adds its `amount` of the quantity at its `station`."""

    quantity: Quantity
    station: Indices
    amount: Floats | float


def of_trunk_kg(network: Network, flows: Flows) -> list[Effect]:
    """Gives what a kg makes on its trunk leg, where it is one part in `pooling` of a loaded trip."""
    km, minutes = (table[flows.first, flows.last] for table in network.trips)
    trips = (flows.first != flows.last) / network.mode.pooling
    return [
        Effect(Activity.KG, flows.sender, 1.0),
        Effect(Activity.TRUNK_KG_KM, flows.sender, km),
        Effect(Activity.LOADED_TRIP, flows.sender, trips),
        Effect(Activity.LOADED_KM, flows.sender, trips * km),
        Effect(Activity.LOADED_MINUTE, flows.sender, trips * minutes),
        Effect(State.ARRIVAL, flows.receiver, trips),
    ]


def of_access_kg(flows: Flows, collection_km: Floats, distribution_km: Floats) -> list[Effect]:
    return [
        Effect(Activity.COLLECTION_KG_KM, flows.sender, collection_km),
        Effect(Activity.DISTRIBUTION_KG_KM, flows.sender, distribution_km),
    ]


def of_route_kg(network: Network, routes: Routes) -> list[Effect]:
    return of_trunk_kg(network, routes) + of_route_ends(network, routes)


def of_route_ends(network: Network, routes: Routes) -> list[Effect]:
    """Gives what a kg on a route makes beside its trunk leg."""
    collection_km = network.collection.km[network.origin[routes.pair], routes.first]
    distribution_km = network.distribution.km[routes.last, network.destination[routes.pair]]
    saved = Effect(State.FALLBACK_SAVED, routes.sender, network.fallback_rate[routes.pair])
    return [*of_access_kg(routes, collection_km, distribution_km), saved]


def of_empty_trip(network: Network, flows: Flows) -> list[Effect]:
    km, minutes = (table[flows.first, flows.last] for table in network.trips)
    return [
        Effect(Activity.EMPTY_TRIP, flows.sender, 1.0),
        Effect(Activity.EMPTY_KM, flows.sender, km),
        Effect(Activity.EMPTY_MINUTE, flows.sender, minutes),
        Effect(State.ARRIVAL, flows.receiver, 1.0),
    ]


def of_waiting_vehicle(network: Network) -> list[Effect]:
    return [Effect(State.WAITING, np.arange(network.stations), 1.0)]


def of_building(network: Network, built: Activity) -> list[Effect]:
    """Gives what a hub, or an apron, makes at each site."""
    return [
        Effect(built, situation * network.size + np.arange(network.size), share)
        for situation, share in enumerate(network.situations.day_share)
    ]


def of_vehicle_on_duty(network: Network) -> Floats:
    """Gives the vehicle hours at each station, for one vehicle on duty in its situation."""
    return network.situations.hours[network.situation_of] / network.size


def of_vehicle_in_fleet(network: Network) -> Floats:
    return network.situations.day_share[network.situation_of] / network.size
