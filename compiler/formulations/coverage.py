"""What hubs can reach, with every level at its cap and no other rule. It relaxes the whole model."""

from dataclasses import dataclass

import cvxpy as cp
import numpy as np

from compiler.formulations.hubs import add_open_sites
from compiler.formulations.matrices import grouping, picking, summing
from compiler.formulations.model import Model
from compiler.network import Network
from compiler.network.routes import all_routes, route_keys


@dataclass(frozen=True, eq=False)
class CoverageModel:
    """It has no objective yet."""

    model: Model
    is_open: cp.Variable
    share: cp.Variable  # that every forecast's demand has within reach


def coverage_model(network: Network, least_share: float = 0.0) -> CoverageModel:
    """`w[s,i]` says that pair `s` is sent from hub `i`, which takes `i` and a hub that it could go to.

    What is within reach in one situation counts as within reach in all.
    """
    model, size, pairs = Model("coverage"), network.size, len(network.scenario.demand)
    is_open, routes = add_open_sites(model, network), all_routes(network)
    links, lasts = np.divmod(np.unique(route_keys(network, routes) % (pairs * size**2)), size)
    keys, by_link = grouping(links)
    pair, first = np.divmod(keys, size)
    sent = model.variable("sent", len(keys), upper=1)
    model.require("first_hub_open", sent <= picking(first, size) @ is_open)
    model.require("last_hub_open", sent <= (by_link @ picking(lasts, size)) @ is_open)

    served = grouping(pair)[1] @ sent
    last_pair, last = np.divmod(np.unique(links // size * size + lasts), size)
    model.require("one_route", served <= 1)
    model.require("any_last_hub_open", served <= (grouping(last_pair)[1] @ picking(last, size)) @ is_open)

    situations, share = network.situations, model.variable("share", 1, least_share, 1)
    daily = summing(situations.forecast, situations.forecast.max() + 1) @ situations.kg
    cap = network.level_cap.reshape(-1, size).max(axis=0)
    model.require("market_share", (daily[:, pair] * cap[first]) @ sent >= daily.sum(axis=1)[:, None] @ share)
    return CoverageModel(model, is_open, share)
