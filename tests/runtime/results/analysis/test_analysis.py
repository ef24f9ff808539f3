import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from dsl.scenario import Access, Demand, HubRules, Places, Sites, TableLeg, Vehicle
from runtime.results.analysis import potential
from runtime.results.analysis.comparison import changes, dominated_by
from runtime.results.analysis.connectivity import connectivity
from runtime.results.analysis.lead_times import lead_times
from runtime.results.analysis.potential import SitePotential, class_summaries, site_potentials
from runtime.results.analysis.summary import analyse
from runtime.results.result import EmptyTrips, Hub, ModeResult, Route
from tests.runtime.presentation.samples import DOORS, DRONES, priced

NO_PLAN = ModeResult("no_plan", "time_limit", "auto", 1.0, lower_bound=1.0)


def plan_of(routes, hubs="", empty=()):
    """Each route is its two hubs, its kg and its minutes."""
    return replace(
        priced(1, 1),
        hubs=tuple(Hub(hub, 0.5, None) for hub in hubs),
        routes=tuple(Route("o", *ends, "d", kg, minutes) for ends, kg, minutes in routes),
        repositioning=tuple(EmptyTrips(*ends, 1.0) for ends in empty),
    )


def laid_out(town, points, sites, pairs, kg):
    def fields(prefix, spots):
        return (
            tuple(f"{prefix}{row}" for row in range(len(spots))),
            (None,) * len(spots),
            np.array(spots),
            False,
        )

    candidates = Sites(*fields("S", sites), np.zeros(len(sites), bool), np.full(len(sites), np.inf), {})
    demand = Demand(*np.array(pairs).T, np.array(kg, dtype=float))
    return replace(town.scenario, points=Places(*fields("P", points)), sites=candidates, demand=demand)


@pytest.mark.parametrize("seed", range(12))
def test_potential_is_what_listing_every_route_gives(town, monkeypatch, seed):
    monkeypatch.setattr(potential, "_PAIRS_AT_ONCE", 7)
    chance = np.random.default_rng(seed)
    points, sites = chance.uniform(0, 10, (6, 2)), chance.uniform(0, 10, (5, 2))
    pairs = list(itertools.product(range(6), repeat=2))
    scenario = laid_out(town, points, sites, pairs, chance.uniform(1, 9, len(pairs)))
    spot = dict(zip(scenario.points.ids + scenario.sites.ids, (*points, *sites), strict=True))
    # Forbidden one way only, so that inbound and outbound cannot be mixed up unseen.
    banned = {ends: TableLeg(math.inf) for ends in itertools.permutations(spot, 2) if chance.random() < 0.25}
    reach, trunk, same_hub = (4.0, 7.0, math.inf)[seed % 3], (6.0, math.inf)[seed % 2], seed >= 6
    mode = replace(
        scenario.modes[DRONES],
        vehicle=Vehicle("air", 50, range=trunk, distances=banned),
        access=Access(Vehicle("road", 20, detour=1.3, distances=banned), reach),
        hubs=HubRules(same_hub_routes=same_hub),
    )

    def allowed(start, end, most):
        return (start, end) not in banned and math.dist(spot[start], spot[end]) <= most

    inbound, outbound = (dict.fromkeys(scenario.sites.ids, 0.0) for _ in range(2))
    hubs, reached = {"S0", "S2", "S3"}, 0.0
    for (origin, destination), kg in zip(pairs, scenario.demand.kg_per_day, strict=True):
        routes = [
            (first, last)
            for first, last in itertools.product(scenario.sites.ids, repeat=2)
            if (first != last or same_hub)
            and allowed(f"P{origin}", first, reach / 1.3)
            and allowed(first, last, trunk)
            and allowed(last, f"P{destination}", reach / 1.3)
        ]
        reached += kg * any(hubs.issuperset(route) for route in routes)
        for site in scenario.sites.ids:
            outbound[site] += kg * any(first == site for first, _ in routes)
            inbound[site] += kg * any(last == site for _, last in routes)
    share = potential.share_in_reach(scenario, mode, plan_of([], hubs))
    assert share == pytest.approx(reached / scenario.demand.kg_per_day.sum())
    found = site_potentials(scenario, mode)
    assert {site.id: site.inbound_kg_per_day for site in found} == pytest.approx(inbound)
    assert {site.id: site.outbound_kg_per_day for site in found} == pytest.approx(outbound)


def test_classes_are_thirds_of_the_greatest_potential_with_a_tie_going_down(town):
    spots = [(20.0 * place, 0.0) for place in range(8)]
    scenario = laid_out(town, spots, spots, [(0, 1), (2, 3), (4, 5), (6, 7)], [0.3, 0.2, 0.1, 0.101])
    mode = replace(scenario.modes[DRONES], vehicle=Vehicle("air", 50))
    classes = [site.potential_class for site in site_potentials(scenario, mode)]
    assert classes == ["high"] * 2 + ["medium"] * 2 + ["low"] * 2 + ["medium"] * 2


def test_each_kg_is_credited_half_to_each_of_its_hubs():
    kinds = {"A": "high", "B": "low", "C": "low", "D": "medium"}
    sites = [SitePotential(site, 0, 0, kind) for site, kind in kinds.items()]
    found = class_summaries(sites, plan_of([("AB", 60, 1), ("BC", 40, 1)], hubs="ABC"))
    assert {kind: (one.sites, one.hubs, one.served_share) for kind, one in found.items()} == {
        "low": (2, 2, 0.7),
        "medium": (1, 0, 0.0),
        "high": (1, 1, 0.3),
    }


def test_lead_times_are_weighted_by_kg_and_two_hours_counts_as_within():
    spread = lead_times(
        plan_of([("AB", 5, 300), ("AB", 5, 20), ("AB", 50, 60), ("AB", 20, 120), ("AB", 20, 121)])
    )
    assert list(vars(spread).values()) == [20, 60, 60, 121, 300, 0.75]


def test_pieces_are_joined_by_loaded_or_empty_trips_and_idle_hubs_stand_apart():
    routes = [("AB", 1, 1), ("CB", 1, 1), ("DE", 1, 1), ("FF", 1, 1)]
    apart = connectivity(plan_of(routes, hubs="ABCDEFG"))
    assert (apart.connected, apart.pieces, apart.idle_hubs) == (
        False,
        (tuple("ABC"), tuple("DE"), ("F",)),
        ("G",),
    )
    assert connectivity(plan_of(routes, hubs="ABCDEFG", empty=["EA", "FD"])).connected


def test_a_mode_is_dominated_only_by_one_that_is_no_worse_on_both_counts():
    modes = {
        "quick": priced(400, 60),
        "cheap": priced(200, 200),
        "poor": priced(400, 90),
        "twin": priced(400 + 1e-7, 60),
    }
    assert {name: dominated_by(modes, name) for name in modes} == {
        "quick": (),
        "cheap": (),
        "poor": ("quick", "twin"),
        "twin": (),
    }


def test_modes_are_compared_per_kg():
    modes = {"big": priced(300, 60, 300, kg=200), "small": priced(200, 80, 200)}
    assert list(vars(changes(modes, "big")["small"]).values()) == [0.5, -0.25, -0.25, True, -0.25]
    assert dominated_by(modes, "small") == ("big",)


@pytest.mark.parametrize(("bound", "beyond"), [(101, True), (100, False), (99, False), (None, False)])
def test_a_difference_is_beyond_the_gaps_only_below_the_dearer_modes_bound(bound, beyond):
    modes = {"cheap": priced(100, 60), "dear": priced(102, 60, bound)}
    assert changes(modes, "cheap")["dear"].beyond_gaps is beyond
    assert changes(modes, "dear")["cheap"].beyond_gaps is beyond


def test_a_mode_without_a_plan_is_neither_compared_nor_judged():
    modes = {"planned": priced(100, 60), "stopped": NO_PLAN}
    assert (changes(modes, "planned"), changes(modes, "stopped")) == ({}, {})
    assert (dominated_by(modes, "planned"), dominated_by(modes, "stopped")) == ((), None)
    assert lead_times(NO_PLAN) is None and connectivity(NO_PLAN) is None


def test_a_change_from_nothing_has_no_percentage():
    modes = {"free": priced(0, 60, 0), "paid": priced(10, 60, 10)}
    assert changes(modes, "paid")["free"].cost is None
    assert changes(modes, "free")["paid"].cost == -1


def test_a_real_plan_sends_no_more_from_a_hub_than_its_potential_allows(town):
    analyses, plan = analyse(town), town.modes[DRONES]
    outbound = {site.id: site.outbound_kg_per_day for site in analyses[DRONES].sites}
    for hub in plan.hubs:
        sent = sum(route.kg_per_day for route in plan.routes if route.from_hub == hub.id)
        assert sent <= hub.service_level * outbound[hub.id] * (1 + 1e-9)
    assert sum(one.served_share for one in analyses[DRONES].classes.values()) == pytest.approx(1)
    assert (analyses[DOORS].sites, analyses[DOORS].classes) == ((), {})
