"""The made-up files of tests/data/files, each after a way in which real ones go wrong."""

import math

import pytest

import runtime
from dsl import InputError, load_scenario
from dsl.data.selection import pair_km
from dsl.geometry import legs
from runtime.projects.order_log import project_from_orders
from tests.dsl.support import assert_says
from tests.helpers import ROOT

FILES = ROOT / "tests" / "data" / "files"


def load(name, *settings):
    return load_scenario(FILES / name / "scenario.yaml", settings)


@pytest.mark.parametrize(
    ("name", "kg", "says"),
    [
        ("lb-converted-twice", 132 * 0.45359237, []),
        ("unit-in-own-column", 15, ['"weight_unit"']),
        ("grams-as-gr", 2, []),
        ("lost-sign-many-cities", 15, ["dropped 1 order far longer than the rest"]),
        ("night-shift", 12, ["1 day", "18:00 to 06:00"]),
        ("capacity-as-weight", 24, ['passed over: "vehicle_capacity_kg"']),
        ("planar-log", 12, ["planar km"]),
        ("weekday-as-date", 4, ["3 days"]),
        ("dates-without-year", 4, ["3 days", 'time is the column "accept_time"', '"lng"', '"delivery_time"']),
        ("blank-weights", 60, ["blank in 3 of 12 rows"]),
        ("wkt-points", 12, []),
        ("microdegrees", 12, ["microdegrees"]),
    ],
)
def test_a_log_gives_a_spec_with_its_true_demand(tmp_path, name, kg, says):
    proposal = project_from_orders(tmp_path, FILES / name / "orders.csv")
    scenario = load_scenario(proposal.spec)
    assert scenario.demand.kg_per_day.sum() == pytest.approx(kg)
    assert_says("\n".join([*proposal.guesses, *proposal.warnings]), *says)
    km = pair_km(scenario.points, scenario.demand)
    assert km == pytest.approx(math.hypot(10, 6)) if name == "planar-log" else ((km > 9) & (km < 16)).all()


@pytest.mark.parametrize("name", ["roads-in-seconds", "roads-square-matrix"])
def test_the_roads_give_the_true_cost(name):
    (plan,) = runtime.solve(load(name), jobs=1).modes.values()
    assert plan.cost == pytest.approx(740, rel=0.01)


@pytest.mark.parametrize(
    ("name", "km", "minutes"),
    [
        ("roads-time-ignored", [12, 10], [60, 50]),
        ("roads-minutes-only", [10, 8], [24, 20]),
        ("roads-null", [math.inf, 10], [math.inf, 20]),
    ],
)
def test_the_legs_from_a_are_those_of_the_table(name, km, minutes):
    scenario = load(name)
    found = legs(scenario.modes["Vans"].vehicle, scenario.points, scenario.points)
    assert (found.km[0, 1:].tolist(), found.minutes[0, 1:].tolist()) == (km, minutes)


@pytest.mark.parametrize(
    ("name", "says"),
    [
        ("roads-zero-km", 'the leg from "A" to "B" is 0 km'),
        ("roads-null", "forbids 2 legs"),
        ("demand-by-date", "repeat by date"),
        ("rent-dot-thousands", '"500.000"'),
    ],
)
def test_what_is_doubtful_gets_one_warning(name, says):
    (warning,) = load(name).warnings
    assert says in warning


@pytest.mark.parametrize(
    "case", [["demand-rectangular"], ["polygon-zones"], ["demand-by-date", "data.demand.columns.date=date"]]
)
def test_the_demand_is_400_kg(case):
    scenario = load(*case)
    assert (scenario.demand.kg_per_day.sum(), scenario.warnings) == (pytest.approx(400), ())


@pytest.mark.parametrize("name", ["formula-never-calculated", "formula-without-value"])
def test_a_workbook_must_be_calculated_first(name):
    with pytest.raises(InputError, match="never calculated.*save it first"):
        load(name)


def test_a_merged_status_closes_both_sites():
    assert load("merged-cells").sites.ids == ("A", "B")


def test_rupees_are_read_in_lakhs():
    scenario = load("rent-currency-signs")
    assert (scenario.sites.columns["rent"].tolist(), scenario.warnings) == ([150e3, 75e3, 60e3, 45e3], ())
