"""A Python program that was written for version 0.1.0 still runs."""

import inspect
from dataclasses import FrozenInstanceError, fields, replace

import pytest

import dsl
import runtime
from dsl import InputError, Scenario, load_scenario
from runtime import ModeResult, Result, load_result, save_result, solve
from tests.released.support import DOORS, DRONES, GROUNDED, SAVED, SPEC

# Each record under a result: the fields that a caller must give, then after a bar those with a default.
RECORDS = {
    "result": "scenario modes | versions",
    "plan": "status stop method seconds | cost lower_bound gap costs fleet hubs routes repositioning metrics "
    "measures iterations rounds phase_seconds diagnosis fixed_network regret",
    "hub": "id service_level aprons |",
    "route": "origin from_hub to_hub destination kg_per_day lead_time_min |",
    "empty trips": "from_hub to_hub trips_per_day |",
    "iteration": "step cost lower_bound seconds |",
    "regret": "fresh_status fresh_cost fresh_lower_bound cost share low high within_gap |",
    "scenario": "name points sites demand market_share modes | operating_hours pooling_wait description "
    "currency synthetic solve warnings",
    "points": "ids names coordinates geographic |",
    "sites": "ids names coordinates geographic forced_open max_aprons columns |",
    "demand": "origin destination kg_per_day |",
    "mode": "name network vehicle costs | pooling access hubs queue repositioning limits max_lead_time "
    "same_pairs_as",
    "vehicle": "name speed | detour handling range payload drain_to_charge distances",
    "table leg": "km | minutes",
    "access": "vehicle | range",
    "hub rules": "| max aprons overflow same_hub_routes",
    "queue": "| model scv servers formula max_level",
    "cost term": "per | rate column",
    "limit": "per max |",
    "solve": "| method gap time_limit solver seed solver_options refinement",
    "refinement": "| initial_step neighbourhood_step min_spacing step_time_limit new_sites min_improvement",
}


@pytest.fixture(scope="module")
def records():
    result = load_result(SAVED / "evaluate")
    scenario, plan = result.scenario, result.modes[DRONES]
    mode = scenario.modes[DRONES]
    measured = load_scenario(SPEC, ["vehicles.drone.distances=[{from: P1, to: P4, km: 9}]"])
    return {
        "result": result,
        "plan": plan,
        "hub": plan.hubs[0],
        "route": plan.routes[0],
        "empty trips": plan.repositioning[0],
        "iteration": plan.iterations[0],
        "regret": plan.regret,
        "scenario": scenario,
        "points": scenario.points,
        "sites": scenario.sites,
        "demand": scenario.demand,
        "mode": mode,
        "vehicle": mode.vehicle,
        "table leg": measured.modes[DRONES].vehicle.distances["P1", "P4"],
        "access": mode.access,
        "hub rules": mode.hubs,
        "queue": mode.queue,
        "cost term": mode.costs["fleet"],
        "limit": mode.limits["noise"],
        "solve": scenario.solve,
        "refinement": scenario.solve.refinement,
    }


def test_the_packages_export_their_names():
    assert {"InputError", "Scenario", "load_scenario"} <= set(dsl.__all__)
    assert {"ModeResult", "Result", "load_result", "save_result", "solve"} <= set(runtime.__all__)


@pytest.mark.parametrize("name", RECORDS)
def test_a_record_is_frozen_and_takes_its_fields_in_order_or_by_name(records, name):
    record, kind = records[name], type(records[name])
    required, optional = (part.split() for part in RECORDS[name].split("|"))
    values = {field: getattr(record, field) for field in required + optional}

    assert [field.name for field in fields(kind)][: len(values)] == list(values)
    for built in (kind(*values.values()), kind(**values), replace(record)):
        assert all(getattr(built, field) is value for field, value in values.items())
    kind(*(values[field] for field in required))
    with pytest.raises(FrozenInstanceError):
        setattr(record, next(iter(values)), None)


def test_records_keep_their_properties(records):
    result, scenario = records["result"], records["scenario"]
    assert (type(result), type(records["plan"]), type(scenario)) == (Result, ModeResult, Scenario)
    assert result.interrupted is False
    assert [plan.has_plan for plan in result.modes.values()] == [True, True, False]
    assert [mode.door_to_door for mode in scenario.modes.values()] == [False, True, True]
    assert (len(scenario.points), len(scenario.sites), len(scenario.demand)) == (9, 5, 10)
    assert scenario.minutes_a_day == 720


@pytest.mark.parametrize(
    ("function", "names"),
    [
        (load_scenario, ["path", "settings"]),
        (solve, ["scenario", "modes"]),
        (save_result, ["result", "folder"]),
        (load_result, ["source"]),
    ],
)
def test_a_function_takes_its_arguments_in_order_or_by_name(function, names):
    signature = inspect.signature(function)
    assert signature.bind(*names).arguments == {name: name for name in names}
    assert signature.bind(**dict.fromkeys(names)).arguments == dict.fromkeys(names)


def test_a_program_loads_solves_saves_and_opens(tmp_path):
    old, heard = load_result(str(SAVED / "run")).modes, []
    result = solve(
        load_scenario(str(SPEC), ["solve.gap=1%"]),
        [DRONES, DOORS, GROUNDED],
        jobs=1,
        progress=lambda name, step: heard.append((name, step.step, step.cost, step.lower_bound)),
        start={DOORS: old[DOORS]},
        network={DRONES: old[DRONES]},
        solved={GROUNDED: old[GROUNDED]},
    )

    for name in (DRONES, DOORS):
        assert result.modes[name].cost == pytest.approx(old[name].cost, rel=0.01)
        for mapping in ("costs", "metrics", "measures", "phase_seconds"):
            assert getattr(old[name], mapping).keys() <= getattr(result.modes[name], mapping).keys()
    assert {hub.id for hub in result.modes[DRONES].hubs} == {hub.id for hub in old[DRONES].hubs}
    assert result.modes[GROUNDED] == old[GROUNDED]
    assert {DRONES, DOORS} <= {name for name, *_ in heard}
    assert save_result(result, str(tmp_path)) == tmp_path / "result.json"
    assert load_result(tmp_path / "result.json").modes == result.modes


def test_bad_input_raises_an_error_that_lists_its_problems():
    with pytest.raises(InputError) as raised:
        load_scenario(SPEC, ["pooling=-1", "market_share=7"])
    assert len(raised.value.problems) == 2
    assert str(raised.value) == "\n".join(raised.value.problems)
