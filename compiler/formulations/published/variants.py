"""The models that the published methods solve. The paper's name for each is in brackets."""

from dataclasses import replace

import numpy as np

from compiler.formulations.discretisation import Breakpoints, breakpoints_at
from compiler.formulations.published.formulation import PublishedModel, published_model
from compiler.formulations.published.lines import secants, tangents, tangents_at
from compiler.network import Network
from compiler.network.plan import Plan
from compiler.network.routes import Routes, make_routes

# The repair model's secants meet at these distances from a level, as shares of the room above it.
_NEAR = np.array([0, -1e-4, 1e-4, -1e-3, 1e-3, -1e-2, 1e-2])


def conservative_model(
    network: Network, routes: Routes, breakpoints: Breakpoints, *, hold_routes: bool = False
) -> PublishedModel:
    """[M_C] overstates `L` for the fleet and understates it for charging, so each solution is a plan."""
    return published_model(
        "conservative",
        network,
        routes,
        fleet_lines=secants(network, breakpoints),
        charging_lines=tangents(network, breakpoints),
        hold_routes=hold_routes,
    )


def relaxed_model(network: Network, routes: Routes, breakpoints: Breakpoints) -> PublishedModel:
    """[M_R] errs the other way in both rules, so every plan fits it at no greater cost."""
    return published_model(
        "relaxed",
        network,
        routes,
        fleet_lines=tangents(network, breakpoints),
        charging_lines=secants(network, breakpoints),
    )


def conic_model(network: Network, routes: Routes, breakpoints: Breakpoints) -> PublishedModel:
    """This is [M_C^S], but for its cones."""
    return published_model(
        "conic_linear_part", network, routes, fleet_lines=None, charging_lines=tangents(network, breakpoints)
    )


def exact_model(network: Network, routes: Routes) -> PublishedModel:
    """This is [M*], but for the rows `waiting = L(ρ)`."""
    return published_model("global_linear_part", network, routes, fleet_lines=None, charging_lines=None)


def first_stage_model(network: Network, routes: Routes) -> PublishedModel:
    """[M_T^F] has no fleet or charging: no vehicle waits, and trips keep none busy."""
    timeless = replace(network, trips=network.trips._replace(minutes=np.zeros_like(network.trips.minutes)))
    return published_model("first_stage", timeless, routes, fleet_lines=None, charging_lines=None)


def second_stage_model(network: Network, first_stage: Plan, breakpoints: Breakpoints) -> PublishedModel:
    """[M_T^S] is [M_C] on the first stage's hubs and routes."""
    network, routes = _hubs_and_routes(network, first_stage)
    return conservative_model(network, routes, breakpoints, hold_routes=True)


def repair_model(network: Network, plan: Plan, margin: float) -> PublishedModel:
    """It mends a solution that is a plan only to a solver's tolerance, and is accurate near its levels."""
    network, routes = _hubs_and_routes(network, plan)
    levels, hubs = plan.levels[:, None], np.flatnonzero(plan.is_open[network.site_of])
    near = breakpoints_at(network, ()).adding(dict(enumerate(levels + np.maximum(1 - levels, 0.01) * _NEAR)))
    return published_model(
        "repair",
        network,
        routes,
        fleet_lines=secants(network, near).times(1 + margin),
        charging_lines=tangents_at(network, hubs, plan.levels[hubs]).times(1 - margin),
        hold_routes=True,
    )


def _hubs_and_routes(network: Network, plan: Plan) -> tuple[Network, Routes]:
    return network.with_hubs(plan.is_open), make_routes(network, plan.pair, plan.first, plan.last)
