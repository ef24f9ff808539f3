"""Mean value analysis, against a Markov chain solved directly and against closed forms."""

import numpy as np
import pytest

from runtime.simulation.exact import draw_state, exact_tally
from runtime.simulation.figures import hub_figures, network_figures
from runtime.simulation.fleet_size import size_fleet
from runtime.simulation.records import Settings
from tests.runtime.simulation.plans import markov_chain, operation_of, result_of, shuttle, triangle


def exact(result, fleet):
    operation = operation_of(result).with_fleet(fleet)
    tally = exact_tally(operation.networks[0])
    of_hubs = hub_figures(operation, tally)
    levels = dict(zip(operation.layout.hubs.ids, of_hubs["service_level"], strict=True))
    return network_figures(operation, tally), levels, of_hubs["apron_overflow"]


@pytest.mark.parametrize("fleet", [1, 2, 4])
def test_levels_share_and_overflow_match_the_markov_chain(fleet):
    aprons = {"A": 1, "B": 2, "C": 1}
    result = triangle(fleet, aprons=aprons)
    chances = markov_chain(result)
    figures, levels, overflow = exact(result, fleet)
    assert levels == pytest.approx({hub: 1 - chances[hub][0] for hub in "ABC"})
    assert overflow == pytest.approx([chances[hub][aprons[hub] + 1 :].sum() for hub in "ABC"])
    assert figures["market_share"] == pytest.approx(
        (60 * levels["A"] + 10 * levels["B"] + 20 * levels["C"]) / 90
    )


@pytest.mark.parametrize("seed", range(5))
def test_random_balanced_plans_match_the_markov_chain(seed):
    random = np.random.default_rng(seed)
    levels = dict(zip("ABC", random.uniform(0.05, 0.95, 3), strict=True))
    around, back = random.uniform(5, 50, 2)
    routes = {2 * start + 2 * end: around / levels[start] for start, end in ("AB", "BC", "CA")}
    result = result_of(routes, levels, {"BA": back, "AB": back}, fleet=3)
    assert exact(result, 3)[1] == pytest.approx({hub: 1 - p[0] for hub, p in markov_chain(result).items()})


def test_starting_states_are_drawn_from_the_markov_chain():
    result, random = triangle(3), np.random.default_rng(0)
    network = operation_of(result).networks[0]
    states = [draw_state(network, random) for _ in range(2000)]
    assert all(parked.sum() + travelling.sum() == 3 for parked, travelling in states)
    for position, chances in enumerate(markov_chain(result).values()):
        seen = np.bincount([parked[position] for parked, _ in states], minlength=4) / len(states)
        assert seen == pytest.approx(chances, abs=0.04)


def test_a_hub_with_level_zero_only_lengthens_the_way_back():
    result = result_of({"AABB": 60}, {"A": 0.5}, {"BA": 30}, fleet=2, network="door_to_door")
    load = 60 * 24 / 720  # an Erlang loss system, whose servers are the vehicles
    blocked = load**2 / 2 / (1 + load + load**2 / 2)
    assert exact(result, 2)[1] == pytest.approx({"A": 1 - blocked, "B": 0})


def test_components_share_the_fleet_by_need_and_are_solved_apart():
    routes = {"AABB": 60, "BBAA": 60, "DDEE": 60, "EEDD": 60}
    result = result_of(routes, {"A": 0.5, "B": 0.5, "D": 0.25, "E": 0.25}, fleet=4)  # they need 3 and 0.92
    near = markov_chain(shuttle(fleet=3))
    far = markov_chain(result_of({"DDEE": 60, "EEDD": 60}, {"D": 0.25, "E": 0.25}, fleet=1))
    assert exact(result, 4)[1] == pytest.approx({hub: 1 - p[0] for hub, p in (near | far).items()})
    shares = [
        operation_of(result).with_fleet(fleet).networks[0].vehicles_by_component() for fleet in range(40)
    ]
    assert (np.diff(shares, axis=0) >= 0).all()
    assert np.sum(shares, axis=1).tolist() == list(range(40))


def test_rounding_dust_does_not_join_components():
    routes = {"AABB": 60, "BBAA": 60, "DDEE": 60, "EEDD": 60}
    result = result_of(routes, dict.fromkeys("ABDE", 0.5), {"BD": 1e-9}, fleet=6)
    assert operation_of(result).networks[0].components == 2


def test_a_hub_without_traffic_holds_no_vehicle():
    result = result_of({"AABB": 60, "BBAA": 60}, {"A": 0.5, "B": 0.5, "C": 0.9, "D": 0.0}, fleet=3)
    figures, levels, _ = exact(result, 3)
    assert figures["market_share"] == pytest.approx(1 - markov_chain(shuttle(fleet=3))["A"][0])
    assert np.isnan([levels["C"], levels["D"]]).all()


def test_same_hub_routes_go_at_their_hubs_level_or_else_as_planned():
    routes = {"AABB": 60, "BBAA": 60, "aAAA": 30, "DDDE": 50}
    figures, levels, _ = exact(result_of(routes, {"A": 0.5, "B": 0.5, "D": 0.8}, fleet=2), 2)
    level = 1 - markov_chain(shuttle(fleet=2))["A"][0]
    assert figures["served_kg_per_day"] == pytest.approx(150 * level + 50 * 0.8)
    assert levels["D"] == 0.8


def test_a_huge_fleet_piles_up_at_the_hub_with_the_highest_level():
    assert exact(triangle(), 3000)[1] == pytest.approx({"A": 0.5 / 0.7, "B": 1, "C": 0.3 / 0.7})


def test_the_smallest_fleet_is_the_first_that_the_markov_chain_allows():
    shares = {fleet: 1 - markov_chain(shuttle(fleet=fleet))["A"][0] for fleet in range(1, 8)}
    operation = operation_of(shuttle(fleet=3))

    def fewest(target):
        return size_fleet(operation, target, Settings("trips"), lambda fleet: None).exact_fewest

    for target in (0.1, 0.5, 0.75):
        assert fewest(target) == min(n for n in shares if shares[n] >= target)
    assert fewest(0.999) is None
