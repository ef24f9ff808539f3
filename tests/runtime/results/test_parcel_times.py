"""A parcel's lead time, against a count of single parcels and closed forms."""

import math
from dataclasses import replace

import numpy as np
import pytest

from runtime.results.analysis.lead_times import lead_times
from runtime.results.analysis.parcel_times import parcel_times
from tests.runtime.simulation.plans import DAY, MODE, result_of

TRAVEL = {"aABb": 18.0, "AABB": 12.0, "aAAA": 2.0}


def plan_of(demand, pooling, pooling_wait="first_parcel"):
    """One hub sends at a level of 0.4, and its routes have the paper's lead times."""
    result = result_of(demand, {"A": 0.4}, fleet=1, pooling=pooling, spec={"pooling_wait": pooling_wait})
    carried = 0.4 * sum(kg for way, kg in demand.items() if way[2] == "B")
    wait = max(0, pooling - 1) * DAY / carried / (2 if pooling_wait == "mean_parcel" else 1)
    routes = tuple(
        replace(route, lead_time_min=TRAVEL[way] + wait * (way[2] == "B"))
        for way, route in zip(demand, result.modes[MODE].routes, strict=True)
    )
    return result.scenario, result.scenario.modes[MODE], replace(result.modes[MODE], routes=routes)


@pytest.mark.parametrize("pooling_wait", ["first_parcel", "mean_parcel"])
@pytest.mark.parametrize("pooling", [2, 6, 40])
def test_the_distribution_matches_a_count_of_single_parcels(pooling, pooling_wait):
    random, parcels = np.random.default_rng(0), 240_000
    at_hub = np.cumsum(random.exponential(DAY / 24, parcels)).reshape(-1, pooling)
    minutes = (at_hub[:, -1:] - at_hub).ravel() + random.choice([18, 12], parcels, p=[0.75, 0.25])
    minutes = np.append(minutes, np.full(parcels // 24, 2.0))

    found = parcel_times(*plan_of({"aABb": 18, "AABB": 6, "aAAA": 1}, pooling, pooling_wait)).summary()
    assert found.mean_min == pytest.approx(minutes.mean(), rel=0.01)
    percentiles = np.quantile(minutes, [0.1, 0.5, 0.9])
    assert [found.p10_min, found.median_min, found.p90_min] == pytest.approx(percentiles, rel=0.02)
    assert found.share_within_two_hours == pytest.approx((minutes <= 120).mean(), abs=0.005)


def test_in_a_batch_of_two_half_leave_at_once_and_half_wait_an_exponential_time():
    times = parcel_times(*plan_of({"AABB": 24}, 2))
    assert times.share_within(11.9) == 0
    assert times.share_within(12 + 45) == pytest.approx(1 - math.exp(-45 / 30) / 2)


@pytest.mark.parametrize("pooling", [1.5, 2.5, 11.3])
def test_a_fractional_batch_keeps_the_mean_of_the_formula(pooling):
    times, minutes = parcel_times(*plan_of({"AABB": 240}, pooling)), np.arange(0.05, 200, 0.1)
    assert times.mean == pytest.approx(12 + (pooling - 1) / 2 * DAY / 240)
    assert sum(0.1 * (1 - times.share_within(time)) for time in minutes) == pytest.approx(
        times.mean, rel=1e-3
    )


@pytest.mark.parametrize("pooling", [0.5, 1])
def test_without_pooling_a_parcel_takes_what_its_route_takes(pooling):
    scenario, mode, plan = plan_of({"aABb": 18, "AABB": 7}, pooling)
    found, routes = parcel_times(scenario, mode, plan).summary(), lead_times(plan)
    assert (found.p10_min, found.median_min) == pytest.approx((routes.p10_min, routes.median_min))
    assert (found.waiting_min, found.share_within_two_hours) == (0, 1)


def test_a_plan_that_carries_nothing_has_no_lead_time():
    scenario, mode, plan = plan_of({"AABB": 24}, 2)
    times = parcel_times(scenario, mode, replace(plan, routes=()))
    assert (times.mean, times.summary()) == (None, None)
