"""A model that is too large is refused before its arrays are made, with the way to shrink it."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from dsl import InputError, load_scenario
from dsl.scenario import Demand, Places, Sites
from runtime import solve
from tests.helpers import TOWN

FORECASTS = "forecasts={low: {probability: 0.2}, usual: {probability: 0.5}, high: {probability: 0.3}}"


def grown(points, sites, pairs, *settings):
    ids, at = tuple(map(str, range(points))), np.random.default_rng(0).uniform(0, 30, (points, 2))
    origin, destination = np.divmod(np.arange(pairs), points)
    return replace(
        load_scenario(TOWN, settings),
        points=Places(ids, (None,) * points, at, False),
        sites=Sites(
            ids[:sites], (None,) * sites, at[:sites], False, np.zeros(sites, bool), np.full(sites, np.inf), {}
        ),
        demand=Demand(origin, destination, np.ones(pairs)),
    )


@pytest.mark.parametrize(
    ("size", "mode", "message"),
    [
        ((20_000, 5_000, 10), "H&S-C", "100,000,000 legs.*data.busiest_sites"),
        ((20_000, 5, 10), "D2D-C", "400,000,000 legs.*larger zones"),
        ((2_000, 2_000, 150_000), "H&S-C", "150,000 pairs times 2,000 sites.*data.busiest_pairs"),
        ((200, 200, 2_000, "solve.method=adaptive"), "H&S-C", "79,600,000 routes.*auto"),
        ((4_000, 5, 10, FORECASTS), "D2D-C", "each of 3 situations make 48,000,000 legs.*forecasts"),
        ((1_000, 1_000, 70_000, FORECASTS), "H&S-C", "each of 3 situations is 210,000,000.*forecasts"),
    ],
)
def test_too_large_a_model_is_refused_in_little_memory(size, mode, message):
    scenario = grown(*size)
    solve(load_scenario(TOWN), ["D2D-C"])  # imports are not what is measured
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=message):
            solve(scenario, [mode])
        assert tracemalloc.get_traced_memory()[1] < 50e6
    finally:
        tracemalloc.stop()
