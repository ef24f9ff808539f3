"""Batches and batteries, against closed forms and a parcel-by-parcel count."""

import numpy as np
import pytest

from runtime.simulation.runs import batches
from tests.runtime.simulation.plans import DAY, agrees, markov_chain, result_of, shuttle, simulated, triangle


@pytest.mark.parametrize("pooling", [1, 0.25])
def test_without_pooling_parcels_are_trips_and_match_the_markov_chain(pooling):
    result = triangle(4, pooling)
    mode = simulated(result)
    assert mode.simulated["waiting_min"].high == 0
    for hub, chances in zip(mode.hubs, markov_chain(result).values(), strict=True):
        assert agrees(hub.simulated["service_level"], 1 - chances[0])


def test_the_mean_wait_is_half_the_formula_times_the_level():
    mode = simulated(shuttle(level=0.8, kg=240, pooling=12, fleet=40))
    assert mode.planned["waiting_min"] == pytest.approx(11 * DAY / (0.8 * 240))
    assert mode.simulated["waiting_min"].mean == pytest.approx(
        mode.planned["waiting_min"] / 2 * 0.8, rel=0.02
    )


def test_mean_parcel_halves_the_planned_wait():
    result = shuttle(kg=240, pooling=12, fleet=4, spec={"pooling_wait": "mean_parcel"})
    assert simulated(result, days=1).planned["waiting_min"] == pytest.approx(11 * DAY / 120 / 2)


@pytest.mark.parametrize("pooling", [1.5, 2.5, 11.3])
def test_a_fractional_batch_loses_no_weight_and_waits_at_most_half_the_formula(pooling):
    mode = simulated(shuttle(kg=20 * pooling, pooling=pooling, fleet=3), fleet=4000, days=10)
    assert agrees(mode.simulated["served_kg_per_day"], 40 * pooling)
    wait = (1 - 1 / int(pooling)) * DAY / 20 / 2
    assert agrees(mode.simulated["waiting_min"], wait)
    assert wait <= mode.planned["parcel_waiting_min"] == pytest.approx((1 - 1 / pooling) * DAY / 20 / 2)


@pytest.mark.parametrize("most_followed", [10**6, 100])
def test_lead_times_match_a_count_of_single_parcels(monkeypatch, most_followed):
    monkeypatch.setattr(batches, "_MOST_PARCELS_FOLLOWED", most_followed)
    random, parcels = np.random.default_rng(0), 300_000
    at_hub = np.cumsum(random.exponential(DAY / 24, parcels)).reshape(-1, 6)
    waits = (at_hub[:, -1:] - at_hub).ravel()
    lead_times = waits + random.choice([2 + 12 + 4, 12], parcels, p=[0.75, 0.25])

    result = result_of({"aABb": 18, "AABB": 6}, {"A": 0.5}, {"BA": 2}, fleet=9, pooling=6)
    found = simulated(result, days=100).simulated
    assert found["market_share"].mean == pytest.approx(1, abs=0.02)
    assert agrees(found["lead_time_min"], lead_times.mean())
    assert agrees(found["lead_time_median_min"], np.median(lead_times))
    assert agrees(found["lead_time_p90_min"], np.quantile(lead_times, 0.9))
    assert agrees(found["within_two_hours"], (lead_times <= 120).mean())


def test_a_leg_that_takes_longer_to_fill_than_the_run_lasts_is_not_undercounted():
    result = result_of({"AABB": 1}, {"A": 0.5}, {"BA": 0.5 / 12}, fleet=1, pooling=12)
    found = simulated(result, days=3, warm_up_days=0, replications=400).simulated
    assert agrees(found["served_kg_per_day"], 1)
    assert agrees(found["waiting_min"], 5.5 * DAY)


def test_a_vehicle_that_lands_flat_charges_fully_before_it_leaves():
    # Each cycle: 12 minutes' flight, 24 of charging, and then 12 on average until the next request.
    mode = simulated(shuttle(kg=60, fleet=1, vehicle={"range": 12, "drain_to_charge": 2}))
    assert agrees(mode.simulated["served_kg_per_day"], DAY / 48)
    assert agrees(mode.simulated["loaded_trips_lost_to_charge"], DAY / 48 * 24 / 12)
    assert "loaded_trips_lost_to_charge" in {miss.figure for miss in mode.missed}


def test_charge_that_is_left_over_counts_towards_the_next_trip():
    # Never full and never idle, the vehicle flies one minute in three.
    mode = simulated(shuttle(kg=60, fleet=1, vehicle={"range": 200, "drain_to_charge": 2}), days=5)
    assert mode.simulated["served_kg_per_day"].mean == pytest.approx(DAY / 36, rel=0.02)


def test_a_leg_as_long_as_the_range_can_be_flown_whatever_the_handling():
    vehicle = {"range": 12, "handling": 3, "drain_to_charge": 1}
    assert agrees(
        simulated(shuttle(kg=60, fleet=1, vehicle=vehicle)).simulated["served_kg_per_day"], DAY / 42
    )


def test_a_vehicle_that_is_only_passed_on_still_waits_for_its_charge():
    vehicle = {"range": 12, "drain_to_charge": 1}
    mode = simulated(result_of({"AABB": 60}, {"A": 0.5}, {"BA": 30}, fleet=1, vehicle=vehicle))
    assert agrees(mode.simulated["served_kg_per_day"], DAY / (4 * 12 + 12))
    assert mode.simulated["empty_trips_lost_to_charge"].high == 0


def test_a_battery_without_a_range_never_runs_out():
    mode = simulated(shuttle(fleet=1, vehicle={"drain_to_charge": 5}), days=2)
    assert mode.simulated["loaded_trips_lost_to_charge"].high == 0
    assert any("no range" in note for note in mode.notes)


def test_cost_follows_what_was_flown():
    found = simulated(shuttle(kg=120, pooling=4, fleet=3), fleet=5, days=2).simulated
    kg = found["served_kg_per_day"].mean
    assert found["cost_per_kg"].mean == pytest.approx((5 * 10 + kg / 4 * 12) / kg)
