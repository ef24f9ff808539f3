"""Small scenarios for the published methods."""

import json
from dataclasses import replace
from functools import cache

import numpy as np

from compiler.formulations.discretisation import breakpoints_at, even_levels
from compiler.network import build_network
from compiler.schedules import schedule_for
from dsl import load_scenario
from runtime.solving.loop import run_schedule
from runtime.solving.search import Search
from tests.helpers import TOWN

DRONE, COURIER, DOOR = "H&S-D&C", "H&S-C", "D2D-C"

# SCIP's defaults spend seconds on cuts and heuristics for a town. The answers do not depend on them.
_BRISK = {
    "separating/maxroundsroot": 1,
    "separating/maxrounds": 0,
    "separating/aggregation/freq": -1,
    "presolving/maxrestarts": 0,
    "heuristics/mpec/freq": -1,
    "heuristics/alns/freq": -1,
    "heuristics/rens/freq": -1,
    "heuristics/multistart/freq": -1,
    "heuristics/subnlp/freq": -1,
    "heuristics/nlpdiving/freq": -1,
    "branching/pscost/priority": 100_000,
}


_load = cache(load_scenario)


def town(method, *settings):
    scenario = _load(TOWN, settings)
    options = _BRISK if scenario.solve.solver == "scip" else {}
    return replace(scenario, solve=replace(scenario.solve, method=method, solver_options=options))


def run(method, *settings, mode=DRONE):
    search = search_of(town(method, *settings), mode)
    return search.result(run_schedule(search))


def even_breakpoints(network, step):
    return breakpoints_at(network, even_levels(network, step))


def search_of(scenario, mode=DRONE):
    network = build_network(scenario, scenario.modes[mode])
    return Search(network, schedule_for(network, scenario.solve), scenario.solve)


def village(seed):
    """Settings for five random points, of which three are sites, with four pairs and two hubs."""
    random = np.random.default_rng(seed)
    points = [
        {"id": f"V{n}", "x": x, "y": y} for n, (x, y) in enumerate(random.uniform(0, 9, (5, 2)).tolist())
    ]
    pairs = [
        {"origin": f"V{n}", "destination": f"V{(n + random.integers(1, 5)) % 5}", "kg_per_day": kg}
        for n, kg in enumerate(random.uniform(40, 400, 4).tolist())
    ]
    return [
        f"data.points={json.dumps(points)}",
        f"data.demand={json.dumps(pairs)}",
        "data.sites=[{id: V0}, {id: V1}, {id: V2}]",
        f"modes.{DRONE}.hubs={{max: 2, aprons: [8, 16]}}",
        f"modes.{DRONE}.access.range=30",
        f"market_share={random.uniform(0.3, 0.6):.2f}",
        f"pooling={random.choice([2, 4, 12])}",
        f"vehicles.drone.drain_to_charge={random.uniform(0.5, 3):.2f}",
    ]
