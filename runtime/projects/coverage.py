"""Quick, cautious estimates of what a hub network can carry, to start a project from."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from dsl.geometry import legs
from dsl.scenario import Access, Mode, Scenario

Matrix = NDArray[np.float32]

# Covering a pair is not yet carrying it: vehicles must also return, charge and park.
_MARGIN = 0.9
_APRONS_A_MOVING_VEHICLE = 4


def workable_share(scenario: Scenario) -> float:
    """A share that every mode with aprons should reach with its hubs. An estimate, never a bound."""
    total = scenario.demand.kg_per_day.sum()
    return min(
        _MARGIN
        * min(_covered_kg(scenario, mode, mode.access) * _top_level(mode), _fleet_kg(scenario, mode))
        / total
        for mode in scenario.modes.values()
        if mode.access and mode.hubs.aprons
    )


def busiest_leg_kg(scenario: Scenario) -> float:
    """The most demand with a route over any one leg of a mode with aprons; 0 if no pair has one."""
    modes = scenario.modes.values()
    return min(
        float(_legs_kg(scenario, mode, mode.access)[2].max())
        for mode in modes
        if mode.access and mode.hubs.aprons
    )


def round_share_down(share: float) -> float:
    """To a whole percent, or to one digit below that."""
    step = min(0.01, 10 ** math.floor(math.log10(share)))
    return math.floor(share / step + 1e-9) * step


def _top_level(mode: Mode) -> float:
    return mode.hubs.overflow ** (1 / (mode.hubs.aprons[-1] + 1))


def _hub_count(scenario: Scenario, mode: Mode) -> int:
    return min(mode.hubs.max or len(scenario.sites), len(scenario.sites))


def _fleet_kg(scenario: Scenario, mode: Mode) -> float:
    """What the vehicles that the aprons can support would carry, on legs of full range."""
    vehicles = _hub_count(scenario, mode) * mode.hubs.aprons[-1] / _APRONS_A_MOVING_VEHICLE
    minutes = 60 * mode.vehicle.range / mode.vehicle.speed + mode.vehicle.handling
    return vehicles * mode.pooling * scenario.minutes_a_day / minutes


def _legs_kg(scenario: Scenario, mode: Mode, access: Access) -> tuple[Matrix, Matrix, Matrix]:
    """Which points reach which sites, which sites reach each other, and the kg that each leg could take."""
    demand, sites, size = scenario.demand, scenario.sites, len(scenario.points)
    near = np.isfinite(legs(access.vehicle, scenario.points, sites, access.range).km).astype(np.float32)
    trunk = np.isfinite(legs(mode.vehicle, sites, sites).km).astype(np.float32)
    np.fill_diagonal(trunk, 0)
    kg = sparse.csr_array((demand.kg_per_day, (demand.origin, demand.destination)), shape=(size, size))
    return near, trunk, trunk * (near.T @ (kg @ near))


def _covered_kg(scenario: Scenario, mode: Mode, access: Access) -> float:
    """The demand with a route, over hubs opened greedily: the best two, then the best one at a time."""
    demand, size = scenario.demand, len(scenario.points)
    near, trunk, between = _legs_kg(scenario, mode, access)
    pairs = demand.origin, demand.destination
    hubs = [int(site) for site in np.unravel_index(np.argmax(between + between.T), between.shape)]
    while True:
        onward = near[:, hubs] @ trunk[hubs] > 0  # point to site, by way of an open hub
        served = (onward[:, hubs][demand.origin] & (near[:, hubs] > 0)[demand.destination]).any(axis=1)
        if len(hubs) >= _hub_count(scenario, mode):
            return float(demand.kg_per_day[served].sum())
        unserved = sparse.csr_array((demand.kg_per_day * ~served, pairs), shape=(size, size))
        gain = (near * ((unserved + unserved.T) @ onward)).sum(axis=0)
        gain[hubs] = -1
        hubs.append(int(np.argmax(gain)))
