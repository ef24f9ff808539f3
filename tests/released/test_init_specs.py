"""The `plan init` of version 0.1.0 wrote a log's unit as a `demand_scale`."""

import pytest

from dsl import load_scenario
from tests.released.support import SAVED

SPEC = SAVED / "init-in-pounds.yaml"
POUND = 0.45359237


@pytest.mark.parametrize(
    ("weight", "settings", "kg"),
    [
        ("11", [], 11 * POUND),
        ("11 lb", [], 11 * POUND),
        ("5 kg", [], 5),
        ("11", ["data.min_demand=10"], 11 * POUND),
        ("11", ["data.demand_scale=0.6"], 6.6),
        ("11", ["data.demand_scale=null"], 11 * POUND),
    ],
)
def test_its_weights_are_converted_once(project, weight, settings, kg):
    header = "pickup_lon,pickup_lat,dropoff_lon,dropoff_lat,Weight (lb),created\n"
    log = project.write("log.csv", f"{header}114,22.5,114.1,22.5,{weight},2024-03-01\n")
    scenario = load_scenario(SPEC, [f"data.orders.file={log}", *settings])
    assert scenario.demand.kg_per_day.tolist() == [pytest.approx(kg)]
    assert bool(scenario.warnings) == ("data.demand_scale=0.6" in settings)
