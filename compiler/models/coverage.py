"""What hubs can reach, with every level at its cap and no other rule. It relaxes the whole model."""

from dataclasses import dataclass

import cvxpy as cp
import numpy as np

from compiler.models.model import Expression, Model, picking, summing
from compiler.network import Network
from compiler.routes import all_routes

MAX_COVERAGE_ROUTES = 300_000


@dataclass(frozen=True, eq=False)
class CoverageModel:
    """It has no objective yet."""

    model: Model
    is_open: cp.Variable
    kg: Expression


def coverage_model(network: Network) -> CoverageModel:
    """`w[s,i]`: pair `s` is sent from hub `i`, which takes `i` and one of the hubs that it could go to."""
    model, routes, size, pairs = Model("coverage"), all_routes(network), network.size, len(network.demand)
    is_open = model.variable(
        "open", size, network.must_open & network.may_open, network.may_open, integer=True
    )
    model.require("hub_count", cp.sum(is_open) <= network.max_hubs)
    keys, link = np.unique(routes.pair * size + routes.first, return_inverse=True)
    pair, first = np.divmod(keys, size)
    sent = model.variable("sent", len(keys), upper=1)
    model.require("first_hub_open", sent <= picking(first, size) @ is_open)
    model.require("last_hub_open", sent <= (summing(link, len(keys)) @ picking(routes.last, size)) @ is_open)

    reachable = np.unique(pair)
    served = summing(pair, pairs)[reachable] @ sent
    last_pair, last = np.divmod(np.unique(routes.pair * size + routes.last), size)
    model.require("one_route", served <= 1)
    model.require(
        "any_last_hub_open", served <= (summing(last_pair, pairs) @ picking(last, size))[reachable] @ is_open
    )
    return CoverageModel(model, is_open, (network.demand[pair] * network.level_cap[first]) @ sent)
