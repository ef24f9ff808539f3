"""The share of a pair that every plan carries, against an LP over the shares alone."""

from dataclasses import replace

import numpy as np
from pytest import approx
from scipy.optimize import linprog

from compiler.network import build_network
from tests.oracle.extended import unsteady
from tests.oracle.physics import Ground
from tests.oracle.tiny import MODE


def test_a_pair_is_owed_just_what_the_others_cannot_make_up():
    owed = spared = 0
    for seed in range(25):
        scenario, dice = unsteady(seed), np.random.default_rng(seed)
        cap = build_network(scenario, scenario.modes[MODE]).level_cap.max()
        periods = {
            name: replace(period, market_share=cap * dice.choice([0, 0.9]))
            for name, period in scenario.periods.items()
        }
        scenario = replace(scenario, periods=periods, market_share=cap * dice.choice([0.7, 0.95]))
        network, ground = build_network(scenario, scenario.modes[MODE]), Ground(scenario, MODE)
        situation = np.repeat(np.arange(len(ground.situations)), len(scenario.demand))
        rows = [
            (-network.demand * np.isin(situation, [*map(ground.situations.index, spanned)]), -least)
            for spanned, least in ground.shares()
        ]
        for pair in network.pairs_to_serve[:6]:
            least = linprog(np.arange(len(situation)) == pair, *zip(*rows, strict=True), bounds=(0, cap)).fun
            # A share under half the cap is not worth a level of its own.
            assert network.least_share[pair] == approx(least * (least > cap / 2), abs=1e-6), seed
            owed, spared = owed + (least > cap / 2), spared + (least == 0)
    assert owed >= 10 and spared >= 10
