"""A day of several periods and forecasts, against Markov chains, closed forms and a count of parcels."""

import numpy as np
import pytest

from runtime.presentation.grids.simulation import situation_grids
from runtime.simulation.records import Settings
from runtime.simulation.runs.replication import _Run
from tests.runtime.simulation.plans import (
    DAY,
    MODE,
    agrees,
    day_of,
    markov_chain,
    operation_of,
    shuttle,
    simulated,
)

HALF = {"A": 0.5, "B": 0.5}


def periods(first_share):
    return {
        "calm": {"from": "09:00", "to": "15:00", "share": first_share},
        "peak": {"from": "15:00", "to": "21:00", "share": 1 - first_share},
    }


def both_ways(kg):
    return {"AABB": kg, "BBAA": kg}


def shuttling(on_duty, kg, **options):
    """Two hubs send each other `kg` in each of two periods of six hours."""
    spec = {"periods": periods(kg[0] / sum(kg)), "demand": both_ways(sum(kg))}
    parts = [(vehicles, both_ways(sent), HALF) for vehicles, sent in zip(on_duty, kg, strict=True)]
    return day_of(parts, fleet=max(on_duty), spec=spec, **options)


def steady_share(kg_a_day, fleet):
    return 1 - markov_chain(shuttle(kg=kg_a_day, fleet=fleet))["A"][0]


def test_cutting_a_steady_day_in_two_changes_nothing():
    mode = simulated(shuttling((3, 3), (30, 30)))
    for part in (mode, *mode.situations):
        assert agrees(part.simulated["market_share"], steady_share(60, 3))
    assert not any("go off duty" in note for note in mode.notes)


def test_each_period_settles_to_the_markov_chain_of_its_own_demand_and_duty():
    mode = simulated(shuttling((1, 4), (30, 90)))
    truths = [steady_share(60, 1), steady_share(180, 4)]
    assert [(part.period, part.vehicles_on_duty) for part in mode.situations] == [("calm", 1), ("peak", 4)]
    assert [part.exact["market_share"] for part in mode.situations] == pytest.approx(truths)
    assert [part.simulated["market_share"].mean for part in mode.situations] == pytest.approx(
        truths, abs=0.02
    )
    assert mode.exact["served_kg_per_day"] == pytest.approx(60 * truths[0] + 180 * truths[1])


def test_another_fleet_keeps_the_share_that_is_on_duty():
    mode = simulated(shuttling((1, 4), (30, 90)), fleet=8, days=1)
    assert [part.vehicles_on_duty for part in mode.situations] == [2, 8]


def test_vehicles_are_paid_for_their_hours_on_duty():
    mode = simulated(shuttling((1, 4), (30, 90), costs={"pay": {"per": "vehicle_hour", "rate": 2}}), days=1)
    assert mode.simulated["cost"].mean == pytest.approx(2 * (6 + 24))


def test_a_battery_carries_over_from_one_period_to_the_next():
    # Each cycle has 12 minutes of flight and 600 of charging, longer than a period, and 6 until a request.
    mode = simulated(shuttling((1, 1), (60, 60), vehicle={"range": 12, "drain_to_charge": 50}), days=40)
    assert mode.simulated["served_kg_per_day"].mean == pytest.approx(DAY / 618, rel=0.02)


def test_a_part_full_batch_carries_over_as_a_count_of_single_parcels_says():
    random, days = np.random.default_rng(0), 20_000
    counts = random.poisson([2, 10], (days, 2)).ravel()
    arrivals = np.sort(np.repeat(np.arange(2 * days), counts) + random.random(counts.sum())) * DAY / 2
    batches = arrivals[: len(arrivals) // 6 * 6].reshape(-1, 6)
    waits, in_peak = batches[:, -1:] - batches, batches[:, -1] % DAY >= DAY / 2

    mode = simulated(shuttling((400, 400), (2, 10), pooling=6), days=100)
    for part, its in zip(mode.situations, (~in_peak, in_peak), strict=True):
        assert agrees(part.simulated["waiting_min"], waits[its].mean())
        assert agrees(part.simulated["lead_time_p90_min"], 12 + np.quantile(waits[its], 0.9))
    assert agrees(mode.simulated["lead_time_median_min"], 12 + np.median(waits))


def test_a_period_in_which_a_leg_is_closed_adds_nothing_to_its_waits():
    spec = {"periods": periods(0.5), "demand": both_ways(60)}
    plan = day_of([(3, both_ways(30), HALF), (0, {}, {})], fleet=3, pooling=6, spec=spec)
    mode = simulated(plan, days=100)
    assert mode.simulated["waiting_min"].mean == pytest.approx(2.5 * (DAY / 2) / 30, rel=0.03)
    assert any("About 5.00 kg a day are in part-full batches" in note for note in mode.notes)


def test_vehicles_follow_the_demand_to_another_part_of_the_city():
    far = {"DDEE": 30, "EEDD": 30}
    spec = {"periods": periods(0.5), "demand": both_ways(60) | dict.fromkeys(far, 60)}
    mode = simulated(day_of([(3, both_ways(30), HALF), (3, far, {"D": 0.5, "E": 0.5})], fleet=3, spec=spec))
    for part in mode.situations:
        assert part.simulated["market_share"].mean == pytest.approx(part.exact["market_share"], rel=0.06)
    assert any("6.00 vehicles a day go off duty at one hub" in note for note in mode.notes)


@pytest.mark.parametrize("seed", range(10))
def test_no_vehicle_is_made_or_lost_and_none_works_beyond_the_duty(seed):
    random = np.random.default_rng(seed)
    choices = [
        (both_ways(40), HALF),
        ({"AABB": 40}, {"A": 0.5}, {"BC": 20, "CA": 20}),
        (both_ways(40) | {"DDEE": 40}, HALF | {"D": 0.5, "E": 0.3}, {"ED": 20}),
        ({}, {}),
    ]
    parts = [(int(random.integers(1, 9)), *choices[pick]) for pick in (seed % 3, random.integers(4))]
    fleet = max(part[0] for part in parts)
    operation = operation_of(day_of(parts, fleet=fleet, spec={"periods": periods(0.5), "demand": {}}))
    traffic = _Run(list(operation.networks), Settings(days=3), random)._traffic
    on_duty = sum(map(len, traffic._parked)) + sum(event[1] == 0 for event in traffic._events)
    assert on_duty == (parts[1][0] if parts[1][1] else 0)
    assert on_duty + len(traffic._off_duty) == fleet


@pytest.fixture(scope="module")
def stormy():
    forecasts = {"usual": {"probability": 0.75}, "storm": {"probability": 0.25, "grounded": ["van"]}}
    fallback = {"vehicle": "bike", "costs": {"rides": {"per": "kg_km", "rate": 0.5}}}
    spec = {"periods": periods(0.25), "forecasts": forecasts, "fallback": fallback, "demand": both_ways(120)}
    parts = [(3, both_ways(30), HALF), (6, both_ways(90), HALF), (0, {}, {}), (0, {}, {})]
    limits = {
        "noise": {"per": "trip", "each": "hub", "max_per_hour": 5},
        "fuel": {"per": "vehicle_km", "max": 1500},
    }
    return simulated(day_of(parts, fleet=6, spec=spec, limits=limits), days=10)


def test_the_expected_day_weighs_the_forecasts_and_the_fallback_takes_the_rest(stormy):
    usual, storm = (part.simulated for part in stormy.forecasts)
    assert (storm["served_kg_per_day"].high, storm["cost"].mean) == (0, pytest.approx(60 + 240 * 6))
    carried = stormy.simulated["served_kg_per_day"].mean
    assert carried == pytest.approx(0.75 * usual["served_kg_per_day"].mean)
    assert stormy.planned["cost"] == pytest.approx(60 + 90 * 12 + 150 * 6)
    assert stormy.simulated["network_cost"].mean == pytest.approx(60 + 12 * carried)
    assert agrees(stormy.simulated["fallback_cost"], 6 * (240 - stormy.exact["served_kg_per_day"]))
    assert stormy.simulated["cost_per_kg"].mean == pytest.approx((60 + 12 * carried) / carried)


def test_hourly_limits_hold_in_each_period_and_daily_ones_in_each_forecast(stormy):
    missed = {miss.figure: miss for miss in stormy.missed}
    assert missed["limits.noise"].situations == ("usual, peak",)
    assert missed["limits.fuel"].situations == ("usual",)
    assert stormy.simulated["limits.fuel"].high < 1500
    assert missed["limits.noise"].message.startswith(
        'In usual, peak: The limit "noise" on trip is exceeded at'
    )


def test_the_table_has_each_forecast_and_period(stormy):
    (grid,) = situation_grids(MODE, stormy)
    headings = [row.label for row in grid.rows if row.kind == "key"]
    assert headings[:4] == [
        "usual: 6 on duty",
        "storm: 0 on duty",
        "usual, calm: 3 on duty",
        "usual, peak: 6 on duty",
    ]
    assert situation_grids(MODE, simulated(shuttle(fleet=3), days=1)) == []
