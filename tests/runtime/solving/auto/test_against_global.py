"""`auto` against the global solver on random tiny scenarios, with each shortcut forced in turn."""

from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pytest

from compiler.lagrangian.batches import Batches
from compiler.lagrangian.dual import Dual
from dsl import queueing
from dsl.scenario import Forecast, Period
from runtime.solving.auto import ascent, branching, rounds, splitting, tree
from tests.oracle import features
from tests.oracle.extended import extended, unsteady, with_extended_follower, zoned
from tests.oracle.optima import optimum
from tests.oracle.stressed import rented, timed
from tests.oracle.tiny import MODE, tiny, with_follower, with_other_demand
from tests.oracle.trials import judge, judge_without_the_best_plan, known, solved

# Picked to be quick, and to use every feature between them.
SEEDS = {
    tiny: {
        "none": [*range(5), *range(6, 25), 46, 59, 1270],
        "prices": [0, 1, 2, 3, 7, 8, 9, 13, 14, 15, 22, 23, 26, 28, 33, 37, 1270, 2426],
        "pruning": [0, 1, 6, 16, 19, 21, 31, 32],
        "hand_over": [3, 7, 15, 21],
    },
    extended: {
        "none": [1, 6, 8, 22, 31, 136, 311],
        "prices": [8, 22, 31, 136, 311],
        "pruning": [9, 18, 22, 311],
        "hand_over": [9, 18, 31],
        "global": [1, 22, 31, 136, 311],
    },
    unsteady: {
        "none": [0, 1, 4, 13, 28, 113, 170, 311, 464],
        "prices": [4, 15, 28, 36, 113, 170, 311, 464],
        "pruning": [9, 22, 24, 43],
        "hand_over": [22, 24, 36],
        "global": [1, 4, 28, 113, 170, 311, 464],
    },
    zoned: {"none": [5, 26, 29, 37, 43, 44], "prices": [5, 26, 37, 44], "global": [26, 37]},
    timed: {"short_lists": [3, 4, 8, 24, 29, 32, 33]},
    rented: {"prices": [2, 3, 5, 11]},
}
BLIND_SEEDS = {tiny: [17, 7, 21, 13, 23], extended: [8, 18, 22], unsteady: [8, 35, 36, 43]}
# The parts that a shortcut must be seen to reach, each with a test of what it gave back.
PARTS = {
    "prices": [(ascent.Ascent, "run", lambda solution: 0 < solution.bound < np.inf)],
    "short_lists": [(Batches, "station_worth", np.any)],
    "pruning": [(rounds, "prune", lambda kept_and_pseudo: len(kept_and_pseudo[1].kg))],
    "hand_over": [(tree.Tree, "hull", lambda _: True)],
}
# Some draws reach rarer ones too.
RARER_PARTS = {
    (tiny, "prices"): [
        (branching, "split_on_a_site", lambda _: True),
        (branching, "cap_levels", lambda _: True),
        (branching, "split_on_a_level", bool),
        (branching, "split_on_vehicles", bool),
    ],
    (rented, "prices"): [(branching, "split_on_the_hub_count", bool)],
}


@contextmanager
def reaching(parts):
    """Fails if the seeds no longer make each of these parts act, since it would then go untested."""
    idle = {name for _, name, _ in parts}

    def watching(honest, name, acted):
        def watched(*arguments, **options):
            if acted(result := honest(*arguments, **options)):
                idle.discard(name)
            return result

        return watched

    with pytest.MonkeyPatch.context() as patch:
        for owner, name, acted in parts:
            patch.setattr(owner, name, watching(getattr(owner, name), name, acted))
        yield
    assert not idle, "pick seeds that reach these"


def check_bounds(draw, shortcut):
    for seed in BLIND_SEEDS[draw]:
        judge_without_the_best_plan(*known(seed, draw), shortcut)


@pytest.mark.parametrize(
    ("draw", "shortcut"), [(draw, shortcut) for draw in SEEDS for shortcut in SEEDS[draw]]
)
def test_the_optimum_lies_between_bound_and_cost(draw, shortcut):
    with reaching(PARTS.get(shortcut, []) + RARER_PARTS.get((draw, shortcut), [])):
        for seed in SEEDS[draw][shortcut]:
            scenario, best = known(seed, draw)
            judge(scenario, solved(scenario, shortcut=shortcut), best)


@pytest.mark.parametrize("draw", BLIND_SEEDS)
def test_the_bound_stops_at_the_optimum_when_no_plan_is_there_to_stop_it(draw):
    with reaching(PARTS["prices"]):
        check_bounds(draw, "pruning")


def test_it_does_so_too_where_the_count_of_hubs_is_split():
    with reaching(RARER_PARTS[rented, "prices"]):
        judge_without_the_best_plan(*known(5, rented), "prices")


@pytest.mark.parametrize(
    ("draw", "shortcuts", "features_of"),
    [
        (tiny, ["none", "prices", "pruning"], features.of_the_paper),
        *((extended, [shortcut], features.of_the_extensions) for shortcut in ("none", "prices", "global")),
        *((unsteady, [shortcut], features.of_the_days) for shortcut in ("none", "prices", "global")),
        *((zoned, [shortcut], features.of_the_zones) for shortcut in ("none", "prices")),
    ],
)
def test_the_scenarios_that_have_a_plan_come_with_and_without_every_feature(draw, shortcuts, features_of):
    """Beyond the paper's model, a feature counts only where the best plan carries something."""
    drawn = [known(seed, draw) for shortcut in shortcuts for seed in SEEDS[draw][shortcut]]
    used = [
        features_of(scenario)
        for scenario, best in drawn
        if (not best.infeasible if draw is tiny else features.carries(best))
    ]
    assert [name for name in used[0] if len({bool(one[name]) for one in used}) < 2] == []


def test_the_scenarios_include_one_without_a_plan_and_one_where_nothing_is_worth_building():
    drawn = [known(seed, unsteady) for seed in SEEDS[unsteady]["none"]]
    assert any(best.infeasible for _, best in drawn)
    assert any(scenario.fallback and best.levels and not features.carries(best) for scenario, best in drawn)


@pytest.mark.parametrize(("draw", "seed"), [(tiny, 0), (tiny, 13), (extended, 22), (extended, 311)])
def test_one_period_and_forecasts_that_are_alike_give_the_steady_plans_cost(draw, seed):
    steady, best = known(seed, draw)
    day = {"day": Period("day", 22 * 60, int(60 * steady.operating_hours) - 2 * 60, 1.0)}
    alike = {name: Forecast(name, chance) for name, chance in (("one", 0.7), ("other", 0.3))}
    for scenario in (replace(steady, periods=day), replace(steady, forecasts=alike)):
        judge(scenario, solved(scenario), best)


def check_follower(scenario, shortcut):
    leader = solved(scenario)
    best = optimum(scenario, "follower", leader=leader)
    assert leader.routes
    judge(scenario, solved(scenario, "follower", shortcut, leader=leader), best, "follower", leader=leader)
    return best


@pytest.mark.parametrize("shortcut", ["none", "pruning"])
@pytest.mark.parametrize("seed", [0, 1, 13])
def test_a_follower_carries_its_leaders_pairs_at_the_least_cost(seed, shortcut):
    check_follower(with_follower(tiny(seed), seed), shortcut)


@pytest.mark.parametrize("shortcut", ["none", "pruning", "global"])
@pytest.mark.parametrize(("seed", "grounded"), [(66, None), (43, "trunk"), (43, "van")])
def test_a_follower_does_so_in_each_situation_unless_it_or_its_leader_is_grounded(seed, grounded, shortcut):
    scenario = with_extended_follower(unsteady(seed), seed)
    if grounded:
        usual, storm = (Forecast("usual", 0.6), Forecast("storm", 0.4, grounded=(grounded,)))
        scenario = replace(scenario, forecasts={"usual": usual, "storm": storm})
    assert features.carries(check_follower(scenario, shortcut))


@pytest.mark.parametrize(
    ("draw", "seed", "shortcut"),
    [
        *((tiny, seed, shortcut) for seed in (0, 22) for shortcut in ("none", "pruning")),
        *((unsteady, 43, shortcut) for shortcut in ("none", "pruning", "global")),
        (unsteady, 4, "none"),
        (extended, 22, "none"),
    ],
)
def test_a_kept_network_is_planned_at_its_least_cost(draw, seed, shortcut):
    network, scenario = solved(draw(seed)), with_other_demand(draw(seed), seed)
    result = solved(scenario, shortcut=shortcut, network=network)
    assert network.hubs and result.fixed_network
    judge(scenario, result, optimum(scenario, MODE, network=network), network=network)


def _dear_flips(honest):
    return lambda network, evaluation: honest(network, evaluation) + 0.5 * abs(evaluation.value)


@pytest.mark.parametrize(
    ("owner", "name", "fault", "shortcut"),
    [
        (
            queueing.SingleServer,
            "value",
            lambda honest: lambda term, level: 3 * honest(term, level),
            "none",
        ),
        (Dual, "most_a_plan_needs", lambda honest: lambda dual: honest(dual) / 100, "prices"),
        (splitting, "bounds_if_flipped", _dear_flips, "prices"),
    ],
)
def test_a_broken_part_is_caught(owner, name, fault, shortcut, monkeypatch):
    monkeypatch.setattr(owner, name, fault(getattr(owner, name)))
    with pytest.raises(AssertionError, match="invalid bound|wrongly infeasible|exceeds the cost"):
        check_bounds(tiny, shortcut)
