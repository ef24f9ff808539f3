"""Missed promises, the smallest fleet, and the reasons given where nothing can be said."""

from dataclasses import replace

import numpy as np
import pytest

from runtime.results.result import ModeResult
from runtime.simulation.fleet_size import smallest_fleet
from runtime.simulation.promises import Promise, close_calls
from runtime.simulation.records import Interval
from tests.runtime.simulation.plans import MODE, result_of, shuttle, simulated, triangle


def missed(mode):
    return {miss.figure: miss for miss in mode.missed}


def test_a_sound_plan_misses_nothing():
    assert simulated(shuttle(kg=240, pooling=4, fleet=3), days=5).missed == ()


def test_too_small_a_fleet_misses_the_share_and_the_levels():
    mode = simulated(shuttle(fleet=3), fleet=1, days=5)
    assert missed(mode).keys() == {"market_share", "service_level"}
    assert set(missed(mode)["service_level"].hubs) == {"A", "B"}
    assert (mode.fleet, mode.planned_fleet) == (1, 3)


def test_too_large_a_fleet_overflows_its_aprons_and_breaks_its_limits():
    limits = {"noise": {"per": "trip", "max": 45}, "fuel": {"per": "vehicle_km", "max": 9999}}
    mode = simulated(triangle(5, aprons={"A": 8, "B": 8, "C": 8}, limits=limits), fleet=60, days=5)
    assert missed(mode).keys() == {"apron_overflow", "hubs.aprons", "cost_per_kg", "limits.noise"}
    assert missed(mode)["apron_overflow"].hubs == ("B",)


def test_thin_demand_misses_the_lead_time_and_its_cap():
    mode = simulated(shuttle(kg=240, pooling=12, fleet=3, max_lead_time=80), demand_scale=0.1)
    assert {"lead_time_min", "slowest_route_min"} <= missed(mode).keys()


def test_the_smallest_fleet_reaches_the_share_and_one_fewer_does_not():
    result, settings = shuttle(level=0.8, kg=240, pooling=4, fleet=10), {"days": 3, "demand_scale": 2}
    mode = simulated(result, **settings)
    enough, too_few = (simulated(result, fleet=mode.smallest_fleet - less, **settings) for less in (0, 1))
    assert too_few.simulated["market_share"].mean < 0.8 <= enough.simulated["market_share"].mean
    assert enough.smallest_fleet == too_few.smallest_fleet == mode.smallest_fleet < mode.exact_smallest_fleet


def test_no_fleet_within_reason_makes_up_for_charging_that_takes_days():
    vehicle = {"range": 12, "drain_to_charge": 500}
    mode = simulated(shuttle(fleet=3, vehicle=vehicle), days=2, replications=2)
    assert mode.smallest_fleet is None
    assert mode.advice.startswith("No fleet reaches the planned share of 50.0%")


def test_a_fleet_beyond_the_aprons_is_said_to_be():
    mode = simulated(shuttle(fleet=3, aprons={"A": 2, "B": 2}), arrivals="trips", demand_scale=9, days=1)
    assert mode.smallest_fleet == mode.exact_smallest_fleet > 4
    assert "more than the plan's 4 aprons" in mode.advice


@pytest.mark.parametrize("guess", [1, 7, 50, 400])
def test_the_search_finds_every_threshold_in_a_few_tries(guess):
    for answer in (1, 2, 49, 50, 51, 133, 300, 301):
        tried = set()

        def share_with(fleet, tried=tried):
            tried.add(fleet)
            return fleet / (fleet + 30)

        found = smallest_fleet(share_with, answer / (answer + 30), guess, 300)
        assert found == (answer if answer <= 300 else None)
        assert len(tried) <= 12


@pytest.mark.parametrize("seed", range(20))
def test_the_search_ends_on_a_crossing_however_flat_or_noisy_the_shares(seed):
    random = np.random.default_rng(seed)
    for _ in range(50):
        most = int(random.integers(1, 200))
        shares = np.round(np.sort(random.random(most + 1)) + random.normal(0, 0.03, most + 1), 1)
        shares[0], target = -1, random.uniform(0, 1.2)
        found = smallest_fleet(shares.item, target, int(random.integers(1, 250)), most)
        assert shares[most] < target if found is None else shares[found - 1] < target <= shares[found]


@pytest.mark.parametrize(
    "queue", ["M/D/1", {"model": "M/M/c", "servers": 2}, {"model": "formula", "formula": "2*rho"}]
)
def test_other_queues_are_simulated_without_exact_figures(queue):
    mode = simulated(shuttle(fleet=3, queue=queue), arrivals="trips", days=2)
    assert mode.exact is None
    assert "needs M/M/1" in mode.notes[0]
    assert mode.smallest_fleet in (2, 3)


@pytest.mark.parametrize("queue", [{"model": "M/G/1", "scv": 1}, {"model": "M/M/c", "servers": 1}])
def test_mm1_under_another_name_is_exact(queue):
    assert simulated(shuttle(fleet=3, queue=queue), days=1).exact == simulated(shuttle(fleet=3), days=1).exact


@pytest.mark.parametrize(
    ("build", "reason"),
    [
        (lambda: shuttle(fleet=1, queue="none"), "no queue"),
        (lambda: shuttle(fleet=3, repositioning=False), "do not return"),
        (lambda: result_of({"aAAA": 9}, {"A": 0.5}, fleet=1), "no loaded trip"),
        (lambda: result_of({"AABB": 9}, {"A": 0.5, "B": 0}, fleet=1), "do not balance"),
        (lambda: shuttle(fleet=3, vehicle={"range": 5}), 'cannot go from "A" to "B"'),
        (
            lambda: replace(shuttle(fleet=1), modes={MODE: ModeResult("infeasible", "finished", "auto", 0)}),
            "no plan",
        ),
    ],
)
def test_a_mode_that_cannot_be_simulated_says_why(build, reason):
    mode = simulated(build())
    assert reason in mode.skipped
    assert mode.simulated is None


def test_an_interval_that_straddles_a_promise_is_a_close_call_and_no_miss():
    verdicts = {
        mean: list(close_calls([Promise("market_share", 0.5, Interval(mean, mean - 0.02, mean + 0.02))]))
        for mean in (0.47, 0.49, 0.51)
    }
    assert verdicts[0.47] == verdicts[0.51] == []
    assert "the share may be missed" in verdicts[0.49][0]
