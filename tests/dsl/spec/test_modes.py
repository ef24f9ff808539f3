import math

import pytest

from dsl import InputError
from dsl.scenario.options import METHODS
from dsl.units import FRACTION, read_quantity
from tests.dsl.support import assert_says, stored_again


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("15 m/s", "km/h", 54),
        ("30 MPH", "km/h", 48.28032),
        ("10 knots", "km/h", 18.52),
        ("24 km per hour", "km/h", 24),
        ("9 mi", "km", 14.484096),
        ("800m", "km", 0.8),
        ("1000 ft", "km", 0.3048),
        ("2 lb", "kg", 0.90718474),
        ("5 kg/day", "kg", 5),
        ("1.5 tonnes", "kg", 1500),
        ("90 s", "min", 1.5),
        ("2 Hours", "min", 120),
        ("5 min", "s", 300),
        ("510 minutes", "h", 8.5),
        ("20%", FRACTION, 0.2),
        ("0.2", FRACTION, 0.2),
    ],
)
def test_a_quantity_is_converted(text, unit, value):
    assert read_quantity(text, unit) == pytest.approx(value, rel=1e-14)


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("15 m", "min"),
        ("5 kg", "km"),
        ("1,5 km", "km"),
        ("9**9**9 m", "km"),
        ("3 tons", "kg"),
        ("8 nm", "km"),
        ("5%", "km"),
        ("1 degC", "s"),
    ],
)
def test_a_wrong_or_ambiguous_unit_is_refused(text, unit):
    with pytest.raises(InputError, match="Write"):
        read_quantity(text, unit)


def test_defaults_are_those_of_the_format(project):
    scenario = project.load()
    air, road = scenario.modes.values()
    assert (scenario.name, scenario.operating_hours, scenario.pooling_wait) == ("spec", 12, "first_parcel")
    assert (air.pooling, air.queue.model, air.queue.max_level, air.hubs.overflow) == (1, "M/M/1", 0.99, 0.05)
    assert (road.access, road.vehicle.range, road.repositioning) == (None, math.inf, True)
    assert (scenario.solve.method, scenario.solve.gap, scenario.solve.time_limit) == ("auto", 0.01, None)
    assert (scenario.sites.ids, scenario.synthetic, scenario.warnings) == (("A", "B", "C"), False, ())


def test_every_quantity_takes_a_unit(project):
    scenario = project.load(
        "solve={time_limit: 2 min, gap: 0.5%}",
        "modes.air.max_lead_time=2 h",
        "modes.air.limits.noise={per: vehicle_km, max: 100 mi}",
        "modes.air.hubs.aprons=[8, 4, 8]",
    )
    air = scenario.modes["air"]
    assert (scenario.solve.time_limit, scenario.solve.gap, air.max_lead_time) == (120, 0.005, 120)
    assert (air.limits["noise"].max, air.hubs.aprons) == (160.9344, (4, 8))


def test_every_method_is_accepted(project):
    assert [project.load(f"solve.method={method}").solve.method for method in METHODS] == list(METHODS)


@pytest.mark.parametrize(
    ("queue", "scv", "servers", "max_level"),
    [
        ("M/D/1", 0, 1, 0.99),
        ("{model: M/D/1, scv: 2, servers: 3, formula: rho}", 0, 1, 0.99),
        ("none", 1, 1, 1),
        ("{model: M/G/c, scv: 2, servers: 3, max_level: 90%}", 2, 3, 0.9),
        ("{formula: rho^2, max_level: 1}", 1, 1, 1),
    ],
)
def test_a_queue_gets_its_models_defaults(project, queue, scv, servers, max_level):
    built = project.load(f"modes.air.queue={queue}").modes["air"].queue
    assert (built.scv, built.servers, built.max_level) == (scv, servers, max_level)


@pytest.mark.parametrize(
    ("settings", "says"),
    [
        (["pooling=13"], "12 kg payload"),
        (["modes.air.pooling=13"], "12 kg payload"),
        (["modes.air.queue={formula: rho}", "modes.air.hubs.aprons=[4]"], "Remove hubs.aprons"),
        (["modes.air.queue=none", "modes.air.hubs.aprons=[4]"], "Remove hubs.aprons"),
        (["modes.air.queue=none", "vehicles.drone.drain_to_charge=1"], "could never charge"),
        (["modes.air.queue={max_level: 1}"], "infinite"),
        (["modes.air.queue={variability: 0}"], "more than 0"),
        (["modes.air.queue={variability: fited}"], "or the word fitted"),
        (["modes.air.queue={model: M/D/1, fitted: true}"], "nothing to fit"),
        (["modes.air.queue=formula"], "has no formula"),
        (["modes.air.queue=m/m/1"], 'Did you mean "M/M/1"?'),
        (["modes.air.queue={formula: sqrt(rho)}"], "modes.air.queue.formula"),
        (["modes.air.access=null"], "access: {vehicle: NAME}"),
        (["modes.air.same_pairs_as=raod"], 'Did you mean "road"?'),
        (["modes.air.same_pairs_as=air"], "air -> air"),
        (["modes.air.same_pairs_as=road", "modes.road.same_pairs_as=air"], "air -> road -> air"),
        (["modes.air.costs.fleet.rate={column: rent}"], "only hub and apron"),
        (["modes.air.costs.rent={per: hub, rate: {column: rent}}"], "data.sites"),
        (["modes.air.hubs.max=2.5"], "whole number"),
        (["modes.air.hubs.aprons=[4, 0]"], "aprons[2] is 0"),
        (["vehicles.drone.speed=0"], "more than 0"),
        (["vehicles.drone.range=.inf"], "leave the key out"),
        (["market_share=.nan"], "finite"),
        (["market_share=true"], "a number"),
        (["solve.seed=4294967295"], "at most 2,147,483,647"),
        (["version=2"], "Choose from 1"),
        (["version=null"], "version: 1"),
        (["modes={}"], "is empty"),
        (["data.demand=null"], "data.demand is missing"),
    ],
)
def test_a_value_or_combination_that_cannot_work_is_refused_once(project, settings, says):
    assert_says(project.problem(*settings), says)


@pytest.mark.parametrize(
    ("setting", "says"),
    [
        ("modes.road.costs.rent={per: hub, rate: 5}", "counts 0"),
        ("modes.air.costs.pads={per: apron, rate: 5}", "counts 0"),
        ("modes.road.hubs={max: 3}", "is ignored"),
        ("modes.air.queue=M/G/1", "without scv"),
        ("modes.air.queue={model: M/M/1, scv: 2}", "which M/M/1 ignores"),
        ("vehicles.drone.range=15000", '"15000 m"'),
    ],
)
def test_a_key_that_does_not_do_what_it_seems_to_is_warned_of(project, setting, says):
    assert_says(project.warnings(setting), says)


@pytest.mark.parametrize(
    ("queue", "expected"),
    [
        ("{model: G/G/1, variability: 0.25}", (0.25, False, 0.5)),
        ("{variability: fitted}", (1, True, 0.5)),
        ("{fitted: true, variability: 0.3, charging_margin: 1.5}", (0.3, True, 0.75)),
    ],
)
def test_a_general_queue_keeps_its_numbers(project, queue, expected):
    scenario = project.load(
        f"modes.air.queue={queue}", "vehicles.drone.drain_to_charge=0.5", "modes.air.label=Drones"
    )
    mode = stored_again(scenario).modes["air"]
    assert (mode.queue.variability, mode.queue.fitted, mode.drain) == expected
    assert (mode.queue.model, mode.label, scenario.warnings) == ("G/G/1", "Drones", ())
