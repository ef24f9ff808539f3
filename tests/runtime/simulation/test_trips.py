"""The simulator under the model's own assumptions, where the answer is known."""

import numpy as np
import pytest

from runtime.simulation.records import Settings
from runtime.simulation.runs.batches import Arrivals
from runtime.simulation.runs.estimates import estimate
from runtime.simulation.runs.replication import replicate
from runtime.simulation.runs.shifts import Shift
from runtime.simulation.runs.traffic import LEFT, Traffic
from tests.runtime.simulation.plans import (
    DAY,
    agrees,
    markov_chain,
    operation_of,
    result_of,
    shuttle,
    simulated,
    triangle,
)

PLANS = {
    "triangle": lambda: triangle(4, pooling=12, aprons={"A": 1, "B": 2, "C": 1}),
    "hubs that pass vehicles on": lambda: result_of(
        {"AABB": 60}, {"A": 0.5}, {"BC": 30, "CA": 30}, fleet=2, network="door_to_door"
    ),
    "a level near zero": lambda: result_of({"AABB": 60}, {"A": 0.5, "B": 1e-5}, {"BA": 30}, fleet=2),
    "components": lambda: result_of(
        {"AABB": 60, "BBAA": 60, "DDEE": 40}, {"A": 0.5, "B": 0.5, "D": 0.6, "E": 0.2}, {"ED": 24}, fleet=5
    ),
    "same-hub routes and an idle hub": lambda: result_of(
        {"AABB": 60, "BBAA": 60, "aAAA": 30, "DDDE": 50}, {"A": 0.5, "B": 0.5, "C": 0.0, "D": 0.8}, fleet=3
    ),
}


@pytest.mark.parametrize("demand_scale", [1, 2])
@pytest.mark.parametrize("name", PLANS)
def test_simulated_trips_agree_with_mean_value_analysis(name, demand_scale):
    mode = simulated(PLANS[name](), arrivals="trips", demand_scale=demand_scale, replications=30)
    assert mode.simulated["market_share"].high - mode.simulated["market_share"].low < 0.03
    for owner in (mode, *mode.hubs):
        assert owner.simulated.keys() == owner.exact.keys()
        for key, value in owner.exact.items():
            assert agrees(owner.simulated[key], value), key


def test_a_fleet_that_starts_at_one_hub_settles_to_the_markov_chain():
    result, random = triangle(4), np.random.default_rng(1)
    network, minutes = operation_of(result).networks[0], 600 * DAY
    batches, traffic = Arrivals([network], 1, random).draw_batches(600), Traffic(network, None, 1)
    traffic.place(np.array([0, 0, 4]), np.zeros(len(network.legs.start), int), 4)
    traffic.start_shift(Shift(network), 0.0)
    traffic.run(batches, minutes)
    left, hub = np.array(traffic.batch_outcomes) == LEFT, network.legs.start[batches.leg]
    for position, chances in enumerate(markov_chain(result).values()):
        assert left[hub == position].mean() == pytest.approx(1 - chances[0], abs=0.02)


def test_intervals_cover_the_truth_about_nineteen_times_in_twenty():
    result = shuttle(kg=20, fleet=2)
    operation, truth, covered = operation_of(result), 1 - markov_chain(result)["A"][0], 0
    for seed in range(100):
        settings = Settings("trips", seed=seed, replications=4, days=3, warm_up_days=0)
        tallies = [replicate(operation.networks, settings, number)[0] for number in range(4)]
        share = estimate(operation, tallies, settings.days).network["market_share"]
        covered += share.low <= truth <= share.high
    assert 89 <= covered <= 99


def test_more_demand_lowers_the_share_as_the_markov_chain_says():
    mode = simulated(shuttle(kg=60, fleet=3), arrivals="trips", demand_scale=3, days=1)
    assert mode.exact["market_share"] == pytest.approx(1 - markov_chain(shuttle(kg=180, fleet=3))["A"][0])
    assert mode.planned["served_kg_per_day"] == pytest.approx(60)


def test_a_quiet_hub_is_not_given_a_level_beyond_doubt():
    mode = simulated(shuttle(level=0.9, kg=0.3, fleet=400), arrivals="trips", days=3)
    level = mode.hubs[0].simulated["service_level"]
    assert level.mean == 1
    assert level.low < 0.9


@pytest.mark.parametrize("arrivals", ["trips", "parcels"])
@pytest.mark.parametrize("seed", range(6))
def test_a_run_that_sees_few_trips_or_none_gives_only_sound_intervals(arrivals, seed):
    result = triangle(4, pooling=3, aprons=dict.fromkeys("ABC", 2))
    mode = simulated(result, arrivals=arrivals, demand_scale=0.004, days=1, replications=3, seed=seed)
    for owner in (mode, *mode.hubs):
        assert all(0 <= found.low <= found.mean <= found.high < np.inf for found in owner.simulated.values())
    assert mode.advice.startswith("Too few trips" if arrivals == "parcels" else "The smallest fleet")


def test_a_busy_run_carries_no_more_than_all_of_the_demand():
    for seed in range(4):
        mode = simulated(shuttle(fleet=3), arrivals="trips", fleet=5000, days=1, seed=seed)
        assert 0.99 < mode.simulated["market_share"].mean <= mode.simulated["market_share"].high <= 1
