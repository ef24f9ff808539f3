"""`auto` against the global solver on random tiny scenarios, with each shortcut forced in turn."""

from collections import Counter

import numpy as np
import pytest

from compiler.lagrangian.dual import Dual
from dsl import queueing
from runtime.solving.auto import ascent, branching, rounds, splitting, tree
from tests.oracle.optima import optimum
from tests.oracle.tiny import MEASURES, MODE, QUEUES, with_follower, with_other_demand
from tests.oracle.trials import judge, judge_without_the_best_plan, known, solved

# Picked to be quick, and to use every feature between them.
SEEDS = {
    "none": [*range(5), *range(6, 25), 46, 59, 1270],
    "prices": [0, 1, 2, 3, 7, 8, 9, 13, 14, 15, 22, 23, 26, 28, 33, 37, 1270, 2426],
    "pruning": [0, 1, 6, 16, 19, 21, 31, 32],
    "hand_over": [3, 7, 15, 21],
}
BLIND_SEEDS = [21, 13, 23]


def check_bounds(seeds, shortcut):
    for scenario, best in map(known, seeds):
        if not best.infeasible:
            judge_without_the_best_plan(scenario, best, shortcut)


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
    ("shortcut", "expected"),
    [
        ("none", []),
        (
            "prices",
            [
                "lagrangian bound",
                "lagrangian infeasibility",
                "site fixing",
                "branching",
                "level caps",
                "level split",
                "fleet split",
            ],
        ),
        ("pruning", ["pruning"]),
        ("hand_over", ["hand-over"]),
    ],
)
def test_the_optimum_lies_between_bound_and_cost(shortcut, expected, acts):
    for scenario, best in map(known, SEEDS[shortcut]):
        judge(scenario, solved(scenario, shortcut=shortcut), best)
    assert all(acts[act] for act in expected), acts


def test_the_bound_stops_at_the_optimum_when_no_plan_is_there_to_stop_it(acts):
    check_bounds(BLIND_SEEDS, "pruning")
    assert acts["site fixing"] and acts["branching"], acts


def features(scenario):
    mode = scenario.modes[MODE]
    return {
        "door to door": mode.door_to_door,
        "aprons": mode.hubs.aprons,
        "max_aprons": mode.hubs.aprons and np.isfinite(scenario.sites.max_aprons).any(),
        "charging": mode.vehicle.drain_to_charge,
        "range": mode.vehicle.range < np.inf,
        "forced site": mode.access and scenario.sites.forced_open.any(),
        "forbidden leg": any(leg.km == np.inf for leg in mode.vehicle.distances.values()),
        "cost column": any(term.column for term in mode.costs.values()),
        "zero rate": any(not term.rate and not term.column for term in mode.costs.values()),
        "same-hub routes": mode.hubs.same_hub_routes,
        "repositioning": mode.repositioning,
        "pair within a point": (scenario.demand.origin == scenario.demand.destination).any(),
        "share of 0": scenario.market_share == 0,
        "share of 1": scenario.market_share == 1,
        "limit": mode.limits,
        "lead time": mode.max_lead_time,
        "mean parcel's lead time": mode.max_lead_time and scenario.pooling_wait == "mean_parcel",
        "lon and lat": scenario.points.geographic,
        "highs": scenario.solve.solver == "highs",
        **{queue.model: mode.queue.model == queue.model for queue in QUEUES},
        **{f"cost per {per}": per in mode.costs and mode.costs[per].rate for per in MEASURES},
    }


def test_the_scenarios_that_have_a_plan_come_with_and_without_every_feature():
    used = [
        features(scenario)
        for scenario, best in map(known, set().union(*SEEDS.values()))
        if not best.infeasible
    ]
    assert [name for name in used[0] if len({bool(one[name]) for one in used}) < 2] == []


@pytest.mark.parametrize("shortcut", ["none", "pruning"])
@pytest.mark.parametrize("seed", [0, 1, 13])
def test_a_follower_carries_its_leaders_pairs_at_the_least_cost(seed, shortcut):
    scenario = with_follower(known(seed)[0], seed)
    leader = solved(scenario)
    best = optimum(scenario, "follower", leader=leader)
    assert leader.routes
    judge(scenario, solved(scenario, "follower", shortcut, leader=leader), best, "follower", leader=leader)


@pytest.mark.parametrize("shortcut", ["none", "pruning"])
@pytest.mark.parametrize("seed", [0, 22])
def test_a_kept_network_is_planned_at_its_least_cost(seed, shortcut):
    network, scenario = solved(known(seed)[0]), with_other_demand(known(seed)[0], seed)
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
        check_bounds(BLIND_SEEDS, shortcut)
