"""`auto` against the global solver on random tiny scenarios, with each shortcut forced in turn."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from compiler.lagrangian.dual import Dual
from dsl import queueing
from dsl.scenario import Forecast, Period
from runtime.solving.auto import ascent, branching, rounds, splitting, tree
from tests.oracle import features
from tests.oracle.extended import extended, unsteady, with_extended_follower
from tests.oracle.optima import optimum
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
        "prices": [22, 31, 136, 311],
        "pruning": [22, 136, 311],
        "hand_over": [31, 311],
        "global": [1, 22, 31, 136, 311],
    },
    unsteady: {
        "none": [0, 1, 4, 13, 28, 113, 170, 311, 464],
        "prices": [4, 15, 28, 113, 170, 311, 464],
        "pruning": [8, 32, 43, 44],
        "hand_over": [4, 43],
        "global": [1, 4, 28, 113, 170, 311, 464],
    },
}
BLIND_SEEDS = {tiny: [21, 13, 23], extended: [22, 311], unsteady: [8, 32, 43]}
# What each shortcut must be seen to do. The paper's model, with the most seeds, shows the rarer ones too.
ACTS = {"prices": ["lagrangian bound", "branching"], "pruning": ["pruning"], "hand_over": ["hand-over"]}
RARER_ACTS = ["lagrangian infeasibility", "site fixing", "level caps", "level split", "fleet split"]


def check_bounds(draw, shortcut):
    for seed in BLIND_SEEDS[draw]:
        judge_without_the_best_plan(*known(seed, draw), shortcut)


@pytest.fixture
def acts(monkeypatch):
    """Counts the times that each shortcut had an effect."""
    counts = Counter()

    def watch(owner, name, act, acted):
        honest = getattr(owner, name)

        def watched(*arguments, **options):
            result = honest(*arguments, **options)
            counts[act] += bool(acted(result, *arguments))
            return result

        monkeypatch.setattr(owner, name, watched)

    watch(ascent.Ascent, "run", "lagrangian bound", lambda solution, *_: 0 < solution.bound < np.inf)
    watch(ascent.Ascent, "run", "lagrangian infeasibility", lambda solution, *_: solution.bound == np.inf)
    watch(
        branching,
        "split_on_a_site",
        "branching",
        lambda _, within, node, *__: node not in within.nodes,
    )
    watch(branching, "split_on_a_level", "level split", lambda did, *_: did)
    watch(branching, "split_on_vehicles", "fleet split", lambda did, *_: did)
    watch(tree.Tree, "hull", "hand-over", lambda *_: True)
    watch(rounds, "prune", "pruning", lambda kept_and_pseudo, *_: len(kept_and_pseudo[1].kg))
    honest_caps = branching.cap_levels

    def watched_caps(within, node, solution):
        before = node.network.level_cap - node.network.level_floor
        honest_caps(within, node, solution)
        counts["level caps"] += bool(
            (node.network.level_cap - node.network.level_floor < before - 1e-9).any()
        )

    monkeypatch.setattr(branching, "cap_levels", watched_caps)
    cutoffs = []
    watch(tree.Tree, "publish", "", lambda _, within: cutoffs.append(within.search.cutoff))
    watch(
        splitting,
        "bounds_if_flipped",
        "site fixing",
        lambda flipped, network, *_: (flipped[network.is_free] >= cutoffs[-1]).any(),
    )
    return counts


@pytest.mark.parametrize(
    ("draw", "shortcut"), [(draw, shortcut) for draw in SEEDS for shortcut in SEEDS[draw]]
)
def test_the_optimum_lies_between_bound_and_cost(draw, shortcut, acts):
    for seed in SEEDS[draw][shortcut]:
        scenario, best = known(seed, draw)
        judge(scenario, solved(scenario, shortcut=shortcut), best)
    expected = ACTS.get(shortcut, []) + (RARER_ACTS if (draw, shortcut) == (tiny, "prices") else [])
    assert all(acts[act] for act in expected), acts


@pytest.mark.parametrize("draw", BLIND_SEEDS)
def test_the_bound_stops_at_the_optimum_when_no_plan_is_there_to_stop_it(draw, acts):
    check_bounds(draw, "pruning")
    assert acts["lagrangian bound"] and (draw is not tiny or (acts["site fixing"] and acts["branching"])), (
        acts
    )


@pytest.mark.parametrize(
    ("draw", "shortcuts", "features_of"),
    [
        (tiny, ["none", "prices", "pruning"], features.of_the_paper),
        *((extended, [shortcut], features.of_the_extensions) for shortcut in ("none", "prices", "global")),
        *((unsteady, [shortcut], features.of_the_days) for shortcut in ("none", "prices", "global")),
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
@pytest.mark.parametrize(("seed", "grounded"), [(66, None), (107, "trunk"), (107, "van")])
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
