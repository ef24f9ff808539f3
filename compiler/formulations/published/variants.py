"""The models that the published methods solve. The paper's name for each is in brackets."""

from dataclasses import replace

import numpy as np

from compiler.formulations.discretisation import Breakpoints, breakpoints_at
from compiler.formulations.published.formulation import PublishedModel, secants, tangents, tangents_at
from compiler.network import Network
from compiler.network.plan import Plan
from compiler.network.routes import Routes, make_routes

# The repair model's secants meet at these distances from a level, as shares of the room above it.
_NEAR = np.array([0, -1e-4, 1e-4, -1e-3, 1e-3, -1e-2, 1e-2])


def conservative_model(network: Network, routes: Routes, breakpoints: Breakpoints) -> PublishedModel:
    """[M_C] overstates `L` for the fleet and understates it for charging, so each solution is a plan."""
    above, below = secants(network, breakpoints), tangents(network, breakpoints)
    return PublishedModel("conservative", network, routes, fleet=above, charging=below)


def relaxed_model(network: Network, routes: Routes, breakpoints: Breakpoints) -> PublishedModel:
    """[M_R] errs the other way in both rules, so every plan fits it at no greater cost."""
    above, below = secants(network, breakpoints), tangents(network, breakpoints)
    return PublishedModel("relaxed", network, routes, fleet=below, charging=above)


def conic_model(network: Network, routes: Routes, breakpoints: Breakpoints) -> PublishedModel:
    """This is [M_C^S], but for its cones."""
    return PublishedModel("conic_linear_part", network, routes, charging=tangents(network, breakpoints))


def exact_model(network: Network, routes: Routes) -> PublishedModel:
    """This is [M*], but for the rows `waiting = L(ρ)`."""
    return PublishedModel("global_linear_part", network, routes)


def first_stage_model(network: Network, routes: Routes) -> PublishedModel:
    """[M_T^F] has no fleet or charging: no vehicle waits, and trips keep none busy."""
    timeless = replace(network, trips=network.trips._replace(minutes=np.zeros_like(network.trips.minutes)))
    return PublishedModel("first_stage", timeless, routes)


def second_stage_model(network: Network, first_stage: Plan, breakpoints: Breakpoints) -> PublishedModel:
    """[M_T^S] is [M_C] on the first stage's hubs and routes."""
    network, routes = _hubs_and_routes(network, first_stage)
    above, below = secants(network, breakpoints), tangents(network, breakpoints)
    return PublishedModel("second_stage", network, routes, fleet=above, charging=below, hold_routes=True)


def repair_model(network: Network, plan: Plan, margin: float) -> PublishedModel:
    """It mends a solution that is a plan only to a solver's tolerance, and is accurate near its levels."""
    network, routes = _hubs_and_routes(network, plan)
    levels, hubs = plan.levels[:, None], np.flatnonzero(plan.is_open[network.site_of])
    near = breakpoints_at(network, ()).adding(dict(enumerate(levels + np.maximum(1 - levels, 0.01) * _NEAR)))
    above = secants(network, near).times(1 + margin)
    below = tangents_at(network, hubs, plan.levels[hubs]).times(1 - margin)
    return PublishedModel("repair", network, routes, fleet=above, charging=below, hold_routes=True)


def _hubs_and_routes(network: Network, plan: Plan) -> tuple[Network, Routes]:
    return network.with_hubs(plan.is_open), make_routes(network, plan.pair, plan.first, plan.last)
