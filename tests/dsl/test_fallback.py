import numpy as np
import pytest
from pytest import approx

from dsl import fallback
from dsl.fallback import fallback_legs, fallback_rates
from tests.dsl.support import assert_says, stored_again

FALLBACK = "fallback={vehicle: bike, costs: {rides: {per: kg_km, rate: 1.25}, base: {per: kg, rate: 2}}}"
BY_PAIR = "fallback.costs.base.rate={column: price}"
POINTS = "id,x,y\nA,0,0\nB,3,4\nC,0,8\n"
PRICED = "origin,destination,kg_per_day,price\nC,B,1,7\nA,B,10,2\nB,A,20,5\nA,C,0,\nA,B,30,6\n"


@pytest.mark.parametrize("origins_at_once", [1, 200])
def test_rates_and_times_follow_the_vehicles_legs(project, monkeypatch, origins_at_once):
    monkeypatch.setattr(fallback, "_ORIGINS_AT_ONCE", origins_at_once)
    settings = FALLBACK, "market_share=null", "vehicles.bike.detour=1.2", "vehicles.bike.handling=1"
    scenario = project.load(*settings, points=POINTS, distances="from,to,km,minutes\nA,B,6,\nB,A,7,40\n")
    assert fallback_legs(scenario).minutes == approx([19, 41, 29.8])
    rates = fallback_rates(scenario)
    assert (rates["rides"], rates["base"]) == (approx([7.5, 8.75, 12]), approx([2, 2, 2]))
    assert (scenario.market_share, scenario.warnings) == (0, ())


def test_a_column_of_rates_survives_merging_selection_and_storing(project):
    scenario = project.load(FALLBACK, BY_PAIR, "data.min_demand=5", "data.noise={spread: 0.2}", demand=PRICED)
    assert fallback_rates(stored_again(scenario))["base"].tolist() == [5, 5]
    assert_says("\n".join(scenario.warnings), 'differ in "price"')


def test_a_vehicle_that_only_the_fallback_uses_is_stored(project):
    scenario = project.load(
        FALLBACK, "vehicles.van={speed: 30}", "fallback.vehicle=van", "fallback.label=Vans"
    )
    assert (stored_again(scenario).fallback.vehicle.speed, scenario.fallback.label) == (30, "Vans")


def test_a_pair_beyond_its_range_still_goes_with_a_warning(project):
    scenario = project.load(FALLBACK, "vehicles.bike.range=6", points=POINTS)
    assert np.isfinite(fallback_legs(scenario).km).all()
    assert_says("\n".join(scenario.warnings), 'too short for 1 pair, such as "A" to "C"')


@pytest.mark.parametrize(
    ("settings", "tables", "says"),
    [
        (["fallback.vehicle=bkie"], {}, 'Did you mean "bike"?'),
        (["fallback.costs={}"], {}, "is empty"),
        (["fallback.costs.base.per=trip"], {}, "Choose from kg, kg_km"),
        (["fallback=null", "market_share=null"], {}, 'lacks the key "market_share"'),
        ([], {"distances": "from,to,km\nC,A,\n"}, 'no way to go for 1 pair, such as "A" to "C"'),
        ([BY_PAIR], {}, 'no column is named "price"'),
        ([BY_PAIR], {"demand": PRICED + "B,C,4,\n"}, "price is missing"),
        ([BY_PAIR], {"demand": ",A,B\nA,0,1\nB,2,0\n"}, "is a matrix"),
        (["fallback.costs.base.rate={column: kg_per_day}"], {}, "has another use"),
    ],
)
def test_a_fallback_that_cannot_work_is_refused_once(project, settings, tables, says):
    assert_says(project.problem(FALLBACK, *settings, **tables), says)
