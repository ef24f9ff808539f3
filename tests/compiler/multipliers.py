"""The best multipliers of a node, and random ones around them."""

from dataclasses import replace
from functools import cache

import numpy as np

from compiler.lagrangian.balance import enforce_balance
from compiler.lagrangian.multipliers import Multipliers
from compiler.schedules.auto import auto_schedule
from runtime.solving.auto.ascent import Ascent
from runtime.solving.search import Search
from tests.compiler.nodes import whole_of
from tests.oracle.trials import SHORTCUTS


@cache
def ascended(network, target, shortcut="prices"):
    whole, options = whole_of(network), network.scenario.solve
    schedule = replace(auto_schedule(whole, options), tuning=SHORTCUTS[shortcut])
    return Ascent(Search(whole, schedule, options)).run(network, None, target, 0.05)


def random_multipliers(function, around, dice):
    """Allowed ones: from a hair off the best, where an error would show, to far from them."""
    vector, spread = around.over(function.keys).vector, dice.choice([0.001, 0.02, 0.3, 1.5])
    dual, size = function.dual, len(vector)
    usual = np.full(size, 1 + dual.reward(vector).max() + dual.network.fallback_rate.max())
    usual[dual.layout.pairs.start :] *= 30
    jolt = dice.normal(0, spread * usual) * (dice.random(size) < 0.3)
    vector = np.maximum(vector * dice.lognormal(0, spread, size) + jolt, function.floor())
    function.vehicles.substitute(vector)
    enforce_balance(dual.rulebook, function.network, vector)
    return Multipliers(vector, function.keys)
