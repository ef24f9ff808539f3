"""Each loop in C gives the same answers as its twin in NumPy, and reads only arrays that fit it."""

import numpy as np
import pytest
from pytest import approx

from compiler import kernels
from compiler.lagrangian.batches import Batches
from tests.compiler.subproblems import STATIONS, random_needs, random_offers
from tests.oracle.stressed import timed
from tests.oracle.tiny import tiny
from tests.oracle.trials import judge, known, solved

needs_c = pytest.mark.skipif(kernels.COMPILED is None, reason="the package was installed without a compiler")


def both_ways(function, *arguments):
    with pytest.MonkeyPatch.context() as patch:
        in_c = function(*arguments)
        patch.setattr(kernels, "COMPILED", None)
        return in_c, function(*arguments)


def test_min_plus_finds_the_cheapest_two_steps():
    dice = np.random.default_rng(0)
    for _ in range(100):
        rows, between, columns = dice.integers(6, size=3)
        left, right = (
            np.where(dice.random(shape) < 0.3, np.inf, dice.normal(size=shape)).T
            for shape in ((between, rows), (columns, between))
        )
        expected = (left[:, :, None] + right).min(axis=1, initial=np.inf)
        assert all(np.array_equal(found, expected) for found in both_ways(kernels.min_plus, left, right))


@needs_c
def test_offers_have_the_same_worth_and_routes():
    for seed in range(300):
        dice = np.random.default_rng(seed)
        offers, prices = random_offers(dice, seed % 20, 4)
        in_c, in_numpy = both_ways(offers.station_worth, prices, STATIONS)
        assert in_c == approx(in_numpy), seed
        levels = dice.integers(-1, len(offers.levels), STATIONS)
        assert np.array_equal(*both_ways(offers.best_routes, prices, levels)), seed


@needs_c
def test_batches_have_the_same_worth_and_their_routes_earn_it():
    """Where choices tie, the two may take different routes."""
    for seed in range(400):
        dice = np.random.default_rng(seed)
        offers, prices = random_offers(dice, seed % 40, 1)
        filler = dice.choice([0, 0.3, 2, np.inf])
        batches = Batches(offers, random_needs(dice, offers), filler)
        in_c, in_numpy = both_ways(batches.station_worth, prices, STATIONS)
        assert in_c == approx(in_numpy, abs=1e-9), seed

        levels = dice.integers(-1, len(offers.levels), STATIONS)
        worth = np.where(levels < 0, 0, in_c[np.arange(STATIONS), levels])
        slope, offset = offers.lines(prices, slice(None))
        of_route = slope * offers.levels[levels[offers.station]] + offset
        for used, chosen in both_ways(batches.best_routes, prices, levels):
            assert ((chosen > 0) & (chosen <= 1)).all() and (levels[offers.station[used]] >= 0).all()
            earned = np.bincount(offers.station[used], chosen * of_route[used], STATIONS)
            # The routes that are not listed lose the rest.
            assert (earned <= worth + 1e-9).all() if 0 < filler < np.inf else earned == approx(worth), seed


@needs_c
@pytest.mark.parametrize(
    "fault",
    [
        lambda offers: {"leg": offers.leg.astype(np.int64)},
        lambda offers: {"demand": offers.demand.astype(np.int64)},
        lambda offers: {"demand": offers.demand.astype(np.float32)},
    ],
)
def test_an_array_of_another_type_is_refused_and_not_misread(fault):
    offers, prices = random_offers(np.random.default_rng(0), 10, 3)
    with pytest.raises(TypeError, match="array"):
        offers._replace(**fault(offers)).station_worth(prices, STATIONS)


@pytest.mark.parametrize(("draw", "seed"), [(tiny, 13), (timed, 8)])
def test_a_whole_solve_needs_no_compiler(draw, seed, monkeypatch):
    monkeypatch.setattr(kernels, "COMPILED", None)
    scenario, best = known(seed, draw)
    judge(scenario, solved(scenario, shortcut="short_lists"), best)
