"""Named measures, and limits at each hub."""

import json
import math

import pytest

from dsl.measures import MEASURES, Activity, Measure
from dsl.schema import spec_schema
from tests.dsl.support import assert_says, stored_again

CO2 = "modes.air.measures.co2={formula: 0.03 * vehicle_km + 0.002 * access_kg_km, unit: kg}"
SITES = "id,slots,rent\nA,30,1\nB,,2\nC,n/a,3\n"
BY_SITE = "{per: trip, each: hub, max: 500, max_per_hour: {column: slots}}"


@pytest.mark.parametrize(
    ("formula", "weights"),
    [
        ("kg", {Activity.KG: 1}),
        ("kg / 500 + hub * 3", {Activity.KG: 0.002, Activity.HUB: 3}),
        ("2 * (vehicle_km + 1e-1 * empty_km) + 0 * vehicle", {Activity.LOADED_KM: 2, Activity.EMPTY_KM: 2.2}),
    ],
)
def test_a_formula_becomes_weights_on_activities(project, formula, weights):
    mode = project.load(f"modes.air.measures.own={{formula: {formula}}}").modes["air"]
    assert mode.all_measures["own"].weights == pytest.approx(weights)


def test_a_limit_converts_to_its_named_measures_unit(project):
    mode = project.load(CO2, "modes.air.limits.carbon={per: co2, max: 0.25 t}").modes["air"]
    assert (mode.limits["carbon"].max, mode.measures["co2"].unit) == (250, "kg")


@pytest.mark.parametrize(
    ("sites", "hourly"), [(SITES, [30, math.inf, math.inf]), ("id,slots\nA,\n", [math.inf])]
)
def test_measures_and_caps_by_site_survive_the_stored_form(project, sites, hourly):
    loaded = project.load(
        CO2, f"modes.air.limits.slots={BY_SITE}", "modes.air.costs.tax={per: co2, rate: 2}", sites=sites
    )
    again = stored_again(loaded)
    assert [cap.tolist() for cap in again.modes["air"].limits["slots"].caps(again.sites)] == [500, hourly]


def test_a_column_that_is_also_a_rate_needs_every_value(project):
    settings = f"modes.air.limits.slots={BY_SITE}", "modes.air.costs.rent={per: hub, rate: {column: slots}}"
    assert_says(project.problem(*settings, sites="id,slots\nA,30\nB,\n"), "row 3", "slots is missing")


@pytest.mark.parametrize(
    ("setting", "says"),
    [
        ("air.measures.x={formula: 2 * vehicle_kms}", 'Did you mean "vehicle_km"?'),
        ("air.measures.x={formula: vehicle_km - empty_km}", "gives empty_km a weight of -1"),
        ("air.measures.x={formula: kg * trip}", "not a weighted sum"),
        ("air.measures.x={formula: sqrt(kg)}", "not a weighted sum"),
        ("air.measures.x={formula: kg + 5}", "5 without a measure"),
        ("air.measures.x={formula: 2 kg}", "an operator, such as *, is missing"),
        ("air.measures.x={formula: 2 * co2}", "Add up built-in measures"),
        ("air.measures.x={unit: kg}", 'lacks the key "formula"'),
        ("air.measures.trip={formula: kg}", "name of a built-in measure"),
        ("air.costs.x={per: c02, rate: 1}", "co2"),
        ("road.costs.x={per: co2, rate: 1}", "Choose from"),
        ("air.limits.x={per: trip}", "sets no cap"),
        ("air.limits.x={per: trip, maxx: 3}", 'Did you mean "max"?'),
        ("air.limits.x={per: trip, each: site, max: 3}", "Choose from hub"),
        ("air.limits.x={per: vehicle_hour, each: hub, max: 3}", "belongs to no one hub"),
        ("air.limits.x={per: trip, max: {column: slots}}", "Add each: hub"),
        ("air.limits.x={per: trip, each: hub, max: {}}", 'lacks the key "column"'),
        ("air.limits.x={per: trip, each: hub, max: {column: slot}}", "slots"),
        (f"road.limits.x={BY_SITE}", "Give one number for all"),
    ],
)
def test_a_term_that_cannot_work_is_refused_once(project, setting, says):
    assert_says(project.problem(CO2, f"modes.{setting}", sites=SITES), says)


def test_a_wrong_formula_is_not_blamed_again_where_it_is_used(project):
    settings = "modes.air.measures.x={formula: -kg}", "modes.air.limits.x={per: x, max: 1}"
    assert_says(project.problem(*settings), "measures.x.formula")


def test_an_hourly_cap_on_what_is_built_is_warned_of(project):
    assert_says(project.warnings("modes.air.limits.x={per: vehicle, max_per_hour: 3}"), "use max")


def test_a_new_built_in_measure_is_one_entry(project, monkeypatch):
    monkeypatch.setitem(MEASURES, "empty_trip", Measure({Activity.EMPTY_TRIP: 1.0}))
    mode = project.load(
        "modes.air.costs.x={per: empty_trip, rate: 2}", "modes.air.measures.y={formula: 3 * empty_trip}"
    ).modes["air"]
    assert (mode.costs["x"].per, mode.measures["y"].weights) == ("empty_trip", {Activity.EMPTY_TRIP: 3})
    assert "empty_trip" in json.dumps(spec_schema())
