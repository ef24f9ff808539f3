"""What a leg is worth under a lead-time cap, against LPs and against every set of routes."""

from itertools import product

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

from compiler import kernels
from compiler.lagrangian.batches import Batches
from tests.compiler.subproblems import STATIONS, random_needs, random_offers


@pytest.fixture(params=["as installed", "NumPy"], autouse=True)
def either_twin(request, monkeypatch):
    if request.param == "NumPy":
        monkeypatch.setattr(kernels, "COMPILED", None)


def one_leg(dice, routes):
    offers, prices = random_offers(dice, routes, 1)
    offers = offers._replace(leg=0 * offers.leg, station=0 * offers.station)
    return offers, prices, random_needs(dice, offers)


def test_a_legs_worth_is_the_best_of_an_lp_for_each_last_route():
    filled = 0
    for seed in range(60):
        dice = np.random.default_rng(seed)
        offers, prices, needed = one_leg(dice, 5)
        filler, number = dice.choice([0.3, 2, 1000]), dice.integers(1, len(offers.levels))
        level, reach = offers.levels[number], offers.levels[min(number + 1, len(offers.levels) - 1)]
        slope, offset = offers.lines(prices, slice(None))
        # The last variable is the demand on routes that are not listed.
        costs, kg = np.append(slope * level + offset, filler * level), reach * np.append(offers.demand, 1)
        best, solution = 0.0, np.zeros(6)
        for last in range(5):
            admitted = (np.arange(5) <= last) & (offers.first_level <= number)
            answer = linprog(
                costs, [-kg], [-needed[last]], bounds=[*((0, int(a)) for a in admitted), (0, None)]
            )
            if answer.fun < best:
                best, solution = answer.fun, answer.x
        found = Batches(offers, needed, filler).station_worth(prices, STATIONS)[0, number]
        assert found == approx(best, abs=1e-3), seed
        filled += solution @ np.maximum(costs, 0) > 0
    assert filled >= 8


def least_over_all_sets(offers, prices, needed, level):
    """Gives the true worth at this level, where each route is taken whole or not at all."""
    sets = np.array([*product((0, 1), repeat=len(needed))])
    in_time = level * sets @ offers.demand >= (sets * needed).max(axis=1)
    slope, offset = offers.lines(prices, slice(None))
    return (sets @ (slope * level + offset))[in_time & (sets @ (offers.low > level) == 0)].min()


def overstatements(overcharge):
    """Leaves some routes that lose off the list, and gives the chords' excess over the true worth."""
    for seed in range(150):
        dice = np.random.default_rng(seed)
        offers, prices, needed = one_leg(dice, 7)
        slope, offset = offers.lines(prices, slice(None))
        loss = (slope + offset / offers.levels[-1]) / offers.demand  # of a kg, at the level where it is least
        is_listed = (offset < 0) | (loss < dice.choice([0, 0.5]))
        by_route = ("station", "first_level", "demand", "low", "high", "leg", "toll")
        listed = offers._replace(**{name: getattr(offers, name)[is_listed] for name in by_route})
        own = prices._replace(
            group_offset=prices.group_offset[is_listed], own_price=prices.own_price[is_listed]
        )
        batches = Batches(listed, needed[is_listed], overcharge + loss[~is_listed].min(initial=np.inf))
        worth = batches.station_worth(own, STATIONS)[0]
        for level in (*offers.levels, *dice.uniform(0, offers.levels[-1], 6)):
            yield np.interp(level, offers.levels, worth) - least_over_all_sets(offers, prices, needed, level)


def test_the_chords_lie_under_every_set_of_routes_at_every_level():
    assert max(overstatements(overcharge=0)) < 1e-9


def test_a_filler_that_is_too_dear_is_caught():
    assert any(excess > 0.1 for excess in overstatements(overcharge=1))


@pytest.mark.parametrize("spare", [0, 1, 2])
def test_a_station_keeps_its_best_legs_to_the_sites_that_may_still_open(spare):
    for seed in range(20):
        dice = np.random.default_rng(seed)
        offers, prices, _ = one_leg(dice, 5)
        offers = offers._replace(leg=np.arange(5, dtype=np.int32), first_level=0 * offers.first_level)
        prices = prices._replace(leg_price=dice.normal(-1, 1, 5))
        slope, offset = offers.lines(prices, slice(None))
        worth = np.minimum(slope[:, None] * offers.levels + offset[:, None], 0)
        # The first leg goes to a hub that is open already.
        batches = Batches(offers, np.zeros(5), 1.0, np.array([-1, *[spare] * 4]))
        best = worth[0] + np.sort(worth[1:], axis=0)[:spare].sum(axis=0)
        assert batches.station_worth(prices, STATIONS)[0] == approx(best)
        used, _ = batches.best_routes(prices, np.full(STATIONS, len(offers.levels) - 1))
        assert worth[used, -1].sum() == approx(best[-1])
