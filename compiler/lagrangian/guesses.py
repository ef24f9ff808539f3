"""What multipliers suggest is worth putting into a model. No bound rests on these guesses being right."""

from dataclasses import replace

import numpy as np

from compiler.lagrangian.balance import best_empty_legs, enforce_balance
from compiler.lagrangian.dual import Dual
from compiler.lagrangian.multipliers import Multipliers, looked_up
from compiler.network import Network
from compiler.network.plan import Draft
from compiler.network.routes import (
    Routes,
    flows_from,
    good_routes,
    route_keys,
    routes_of_keys,
    useful_empty_legs,
)
from compiler.rules.quantities import of_route_kg
from compiler.rules.rulebook import Prices, Rulebook
from compiler.tuning import PlanningSettings
from dsl.scenario import Flags, Floats, Indices


def best_choice(network: Network, prices: Prices, levels: Floats) -> Draft:
    """Gives each pair its best route at these levels, if that pays or the pair must be served."""
    routes = good_routes(network, prices.for_routes, levels, 1, 1)
    pays = prices.of(of_route_kg(network, routes)) < 0
    routes = routes.take(pays | (network.least_share[routes.pair] > 0))
    return Draft(levels, routes, np.ones(len(routes)))


def with_rivals(
    network: Network, prices: Prices, draft: Draft, settings: PlanningSettings, count: int
) -> tuple[Draft, Flags]:
    """Adds rival routes for the `count` pairs whose choice is most in doubt. It also marks their routes."""
    rivals = good_routes(network, prices.for_routes, draft.levels, *settings.rivals, draft.most_needed_kg)
    used = draft.chosen > 0.02
    keys, order = np.unique(route_keys(network, draft.routes)[used], return_index=True)
    both = np.sort(np.append(keys, route_keys(network, rivals)))  # `union1d` hashes, which is far slower
    routes = routes_of_keys(network, both[np.diff(both, prepend=-1) > 0])
    chosen = looked_up(keys, draft.chosen[used][order], route_keys(network, routes))

    price, level, least = (
        prices.of(of_route_kg(network, routes)),
        draft.levels[routes.sender],
        network.least_share[routes.pair],
    )
    # A hub whose level is too low for the pair would have to raise it for all its pairs.
    gain = -np.maximum(level, np.maximum(least, 0.05)) * price - 3 * np.maximum(least - level, 0) * np.abs(
        price
    )
    rank = _ranks(routes.pair, gain)
    is_owed = network.least_share > 0
    best, second = (np.full(len(network.demand), -np.inf) for _ in range(2))
    best[routes.pair[rank == 0]], second[routes.pair[rank == 1]] = gain[rank == 0], gain[rank == 1]
    is_best = (rank == 0) & ((gain > 0) | is_owed[routes.pair])

    pairs = routes.pair[rank == 0]
    rival = np.where(is_owed, second, np.where(best > 0, np.maximum(second, 0), 0))[pairs]
    certainty = np.abs(best[pairs] - rival) / network.situations.probability[network.situation_of_pair(pairs)]
    is_wrong = np.bincount(routes.pair, np.abs(chosen - is_best) > 0.2, len(network.demand)) > 0
    doubt = np.argsort(np.where(is_wrong[pairs], -certainty, certainty), kind="stable")
    in_doubt = np.zeros(len(network.demand), dtype=bool)
    in_doubt[pairs[doubt[: min(count + is_wrong.sum(), 4 * count)]]] = True

    chosen = np.where(is_wrong[routes.pair], chosen, is_best)
    chosen /= np.where(is_owed, 1e-9, 1.0).clip(np.bincount(routes.pair, chosen, len(network.demand)))[
        routes.pair
    ]
    is_free = in_doubt[routes.pair] & ((rank < sum(settings.rivals)) | (chosen > 0))
    kept = is_free | (chosen > 0)
    return replace(draft, routes=routes.take(kept), chosen=chosen[kept]), is_free[kept]


def with_likely_empty_legs(
    network: Network, rulebook: Rulebook, multipliers: Floats, draft: Draft, count: int
) -> Draft:
    """Keeps to the empty legs that nearly pay, those in use, and each route's way back."""
    sites, routes = np.flatnonzero(network.may_open), draft.routes
    useful = useful_empty_legs(network, [routes])
    if useful.sum() <= 4 * count * len(sites) * len(network.situations):
        return replace(draft, empty_legs=useful)
    between = useful.reshape(-1, network.size, network.size)[:, sites][:, :, sites]
    losses = enforce_balance(rulebook, network, multipliers.copy())
    likely = best_empty_legs(network, list(np.where(between, losses, np.inf)), count)
    likely[routes.receiver, routes.first] = True
    if draft.empty_legs_used is not None:
        likely |= draft.empty_legs_used
    return replace(draft, empty_legs=likely & useful)


def most_chosen(routes: Routes, chosen: Floats) -> Flags:
    """Marks the most chosen route of each pair that is more served than not."""
    return (_ranks(routes.pair, chosen) == 0) & (np.bincount(routes.pair, chosen)[routes.pair] > 0.5)


def access_ceilings(dual: Dual, multipliers: Multipliers, slack: Floats) -> Floats:
    """Gives, from station to site, the access cost at which a kg loses its situation's `slack`."""
    network = dual.network
    legs = flows_from(network, np.arange(network.stations)[:, None], np.arange(network.size))
    price = np.broadcast_to(
        dual.prices(multipliers.vector).for_routes.leg(legs), (network.stations, network.size)
    )
    return slack[network.situation_of, None] - price


def _ranks(pair: Indices, values: Floats) -> Indices:
    """Numbers each pair's routes from 0, from the highest value down."""
    order, ranks = np.lexsort((-values, pair)), np.empty(len(pair), dtype=np.intp)
    ranks[order] = np.arange(len(pair)) - np.searchsorted(pair[order], pair[order])
    return ranks
