"""Random inputs for the routes' subproblems, with ties, owed pairs and legs on which nothing pays."""

import numpy as np

from compiler.lagrangian.offers import OfferPrices, Offers

STATIONS = 3


def random_offers(dice, groups, most_routes):
    """Where each group has one route, they come in the order of their legs, as `Batches` needs."""
    levels = np.append(0.0, np.sort(dice.uniform(0.05, 1, dice.integers(1, 6))))
    starts = np.append(0, np.cumsum(dice.integers(1, most_routes + 1, groups)))
    legs, routes = dice.integers(1, 2 * STATIONS + 1), starts[-1]
    leg = np.sort(dice.integers(legs, size=routes))
    least = dice.uniform(0, levels[-1], groups) * (dice.random(groups) < 0.25)
    offers = Offers(
        starts=starts.astype(np.int32),
        station=(leg[starts[:-1]] // 2).astype(np.int32),
        first_level=np.searchsorted(levels[1:], least, side="right").astype(np.int32),
        demand=dice.choice([1.0, 2.0, 8.0], groups) if dice.random() < 0.5 else dice.lognormal(1, 1, groups),
        low=least,
        high=np.full(groups, levels[-1]),
        leg=leg.astype(np.int32),
        toll=dice.integers(3, size=routes).astype(np.int32),
        levels=levels,
    )
    digits = dice.choice([0, 9])
    prices = OfferPrices(
        group_offset=np.where(least > 0, dice.normal(0, 4, groups), dice.exponential(1, groups)).round(
            digits
        ),
        leg_price=dice.normal(-1, 1, legs).round(digits),
        own_price=dice.normal(0.5, 2, routes).round(digits),
        toll_price=np.array([0.0, 0.0, 1.0]),
    )
    return offers, prices


def random_needs(dice, offers):
    """Gives the kg that each route needs on its leg, which rises within each leg."""
    needed = dice.exponential(dice.choice([1, 5, 20]), len(offers.leg)).round(dice.choice([0, 9]))
    return needed[np.lexsort((needed, offers.leg))]
