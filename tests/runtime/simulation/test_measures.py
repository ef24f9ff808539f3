"""Named measures, costs and limits, which the simulation takes from the measures' declarations."""

from dataclasses import replace

import numpy as np
import pytest

from dsl.measures import MEASURES, Activity, Measure, weighted_sum
from dsl.scenario import CostTerm, Limit
from runtime.presentation.grids.simulation import mode_grids
from runtime.simulation.exact import exact_tally
from runtime.simulation.figures import count_activities
from tests.runtime.simulation.plans import MODE, agrees, operation_of, simulated, triangle


def with_mode(result, columns=(), **changes):
    scenario = result.scenario
    by_site = {name: np.array([row.get(site, 0.0) for site in scenario.sites.ids]) for name, row in columns}
    modes = {MODE: replace(scenario.modes[MODE], **changes)}
    sites = replace(scenario.sites, columns=by_site)
    return replace(result, scenario=replace(scenario, modes=modes, sites=sites))


def test_every_activity_is_counted():
    operation = operation_of(triangle())
    assert count_activities(operation, exact_tally(operation.networks[0])).keys() == set(Activity)


def test_a_named_measure_is_reported_priced_and_limited():
    # The triangle plans 240 + 90 + 84 + 90 loaded km and 228 + 36 empty ones, and 20 kg ride 6 km by bike.
    co2 = weighted_sum([(0.5, MEASURES["vehicle_km"]), (2, MEASURES["access_kg_km"])])
    changes = {"costs": {"tax": CostTerm("co2", 3)}, "limits": {"carbon": Limit("co2", max_per_hour=40)}}
    mode = simulated(with_mode(triangle(), measures={"co2": co2}, **changes), arrivals="trips")
    assert mode.planned["measures.co2"] == pytest.approx(0.5 * 768 + 2 * 120)
    assert mode.planned["cost"] == pytest.approx(3 * 624)
    assert agrees(mode.simulated["measures.co2"], mode.exact["measures.co2"])
    assert "is 480, and it comes to" in next(miss for miss in mode.missed if "carbon" in miss.figure).message
    assert "Daily co2" in [row.label for row in mode_grids(MODE, mode)[0].rows]


def test_a_new_built_in_measure_needs_no_code_here(monkeypatch):
    monkeypatch.setitem(MEASURES, "hour", Measure({Activity.LOADED_MINUTE: 1 / 60}))
    mode = simulated(with_mode(triangle(), costs={"wear": CostTerm("hour", 10)}), days=1)
    assert mode.planned["cost"] == pytest.approx(10 * 504 / 60)


@pytest.mark.parametrize(
    ("limit", "over"),
    [
        (Limit("trip", max=15, each="hub"), ("A", "B")),
        (Limit("trip", max=99, max_per_hour=1.25, each="hub"), ("A", "B")),
        (Limit("trip", max_column="cap", each="hub"), ("C",)),
        (Limit("trip", max_per_hour_column="cap", each="hub"), None),
    ],
)
def test_a_limit_at_each_hub_names_the_hubs_that_exceed_it(limit, over):
    columns = [("cap", {"A": 99, "B": 99, "C": 2})]
    mode = simulated(with_mode(triangle(), columns, limits={"noise": limit}), days=5)
    assert [hub.planned["limits.noise"] for hub in mode.hubs] == pytest.approx([30, 26, 10])
    assert {miss.figure: miss.hubs for miss in mode.missed}.get("limits.noise") == over
    flagged = [row.label for row in mode_grids(MODE, mode)[-1].rows if row.cells[2].startswith("!")]
    assert flagged == list(over or ())


def test_each_hub_pays_the_rate_in_its_own_column():
    costs = {"rent": CostTerm("apron", column="rent")}
    result = with_mode(
        triangle(aprons={"A": 1, "B": 2, "C": 4}), [("rent", {"B": 10, "C": 100})], costs=costs
    )
    assert simulated(result, days=1).simulated["cost"].mean == pytest.approx(420)
