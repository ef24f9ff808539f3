"""The matheuristic's easy models, which only suggest sites."""

import cvxpy as cp
import numpy as np

from compiler.formulations.hubs import add_open_sites
from compiler.formulations.matrices import picking, summing
from compiler.formulations.model import Model
from compiler.formulations.published.formulation import add_route_choice
from compiler.network import Network
from compiler.network.routes import Routes
from dsl.geometry import legs

Surrogate = tuple[Model, cp.Variable]  # with its `x`


def coverage_model(network: Network, routes: Routes) -> Surrogate:
    """[M_M] finds the hubs that give a route to the most demand."""
    model = Model("coverage")
    is_open = add_open_sites(model, network)
    model.add_cost(-network.demand[routes.pair] @ add_route_choice(model, network, routes, is_open))
    return model, is_open


def median_model(network: Network) -> Surrogate:
    """[M_P] finds the hubs with the least access time, by kg. It ignores the access range."""
    assert network.mode.access is not None, "door to door has no sites to choose"
    model, pairs = Model("median"), network.pairs_to_serve
    is_open = add_open_sites(model, network)
    vehicle, points = network.mode.access.vehicle, network.scenario.points
    for name, ends, minutes in (
        ("collection", network.origin, legs(vehicle, points, network.sites).minutes),
        ("distribution", network.destination, legs(vehicle, network.sites, points).minutes.T),
    ):
        kg = np.bincount(ends[pairs], network.demand[pairs], len(points))
        kg, minutes = kg[kg > 0], minutes[kg > 0]
        # Every point must be assigned, so a forbidden leg is dear and not impossible.
        allowed = np.isfinite(minutes)
        minutes = np.where(allowed, minutes, 2 * minutes[allowed].max(initial=1.0))
        point, site = np.indices(minutes.shape).reshape(2, -1)
        # With whole hubs each point goes to its nearest, so these need not be binary.
        assigned = model.variable(name, len(point), upper=1)
        model.require(f"{name}_assigned", summing(point, len(kg)) @ assigned == 1)
        model.require(f"{name}_hub_open", assigned <= picking(site, network.size) @ is_open)
        model.add_cost((kg[:, None] * minutes).ravel() @ assigned)
    return model, is_open
