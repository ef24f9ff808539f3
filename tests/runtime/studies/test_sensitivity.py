import json

import numpy as np
import pytest

from dsl import InputError, load_scenario
from dsl.fallback import fallback_rates
from runtime import ModeResult
from runtime.studies.outcomes import outcome
from runtime.studies.perturbations import parse_steps, perturbations
from runtime.studies.records import Outcome, Response, load_sensitivity
from runtime.studies.sensitivity import compare, design_sensitivity
from tests.runtime.studies.support import LINE, answered, read_csv


def test_by_default_the_share_and_each_range_speed_and_rate_move_for_the_modes_that_use_them():
    moves = design_sensitivity(LINE).perturbations
    assert {move.key: list(modes) for move, modes in moves} == {
        "market_share": ["hubs", "direct"],
        "vehicles.van.range": ["hubs"],
        "modes.hubs.access.range": ["hubs"],
        "vehicles.van.speed": ["hubs"],
        "vehicles.bike.speed": ["hubs", "direct"],
        "modes.hubs.costs.trunk.rate": ["hubs"],
        "modes.hubs.costs.access.rate": ["hubs"],
        "modes.direct.costs.rides.rate": ["direct"],
    }
    assert [move.value for move, _ in moves if move.key == "vehicles.van.speed"] == [18, 27, 45, 54]


def test_changes_equal_those_worked_out_on_paper(command, tmp_path):
    keys = ["modes.hubs.costs.access.rate", "vehicles.van.speed", "modes.hubs.access.range", "market_share"]
    arguments = [part for key in keys for part in ("--key", key)]
    code, output, _ = command(
        "sensitivity", LINE, *arguments, "--steps", "25%", "--mode", "hubs", "--out", tmp_path
    )

    assert code == 3
    study = load_sensitivity(tmp_path)
    _, dearer, _, faster, shorter, _, _, too_much = (change.modes["hubs"] for change in study.changes)
    assert study.base["hubs"].fewest_hubs == 2
    assert (dearer.cost_per_kg_change, dearer.within_gap) == (pytest.approx(10 / 150), False)
    flight, rides = 10 / 36 * 60, 20 * 10 / 110  # minutes: all kg fly 10 km, and 10 of 110 ride 4 km
    assert faster.lead_time_change == pytest.approx((flight / 1.25 + rides) / (flight + rides) - 1)
    assert faster.within_gap
    assert (shorter.outcome.status, shorter.fewest_hubs, shorter.fewest_hubs_change) == ("infeasible", 4, 2)
    assert too_much.outcome.status == "invalid"
    assert all(text in output for text in ("+6.7%", "~+0.0%", "4 (+2)", "Within the proven gaps"))
    assert len(read_csv(tmp_path / "sensitivity.csv")) == 9
    assert (tmp_path / "report.html").is_file()


def test_a_second_call_solves_nothing(command, tmp_path):
    arguments = ("sensitivity", LINE, "--key", "pooling", "--steps", "+100%", "--json", "--out", tmp_path)
    (code, first, _), (_, second, errors) = command(*arguments), command(*arguments)

    assert (code, first) == (0, second)
    assert "0 solves" in errors
    assert json.loads(first)["changes"][0]["modes"]["direct"]["cost_per_kg_change"] == pytest.approx(-0.5)


def test_a_rate_from_a_column_moves_without_the_other_terms_on_that_column():
    term = "{per: hub, rate: {column: rent}}"
    settings = [
        "data.sites=[{id: A, rent: 10}, {id: C, rent: 15}]",
        f"modes.hubs.costs.rent={term}",
        f"modes.hubs.costs.tax={term}",
    ]
    study = answered(design_sensitivity(LINE, ["modes.hubs.costs.rent.rate"], [1.0], settings))
    costs = study.changes[0].modes["hubs"].outcome.costs
    assert (costs["rent"], costs["tax"]) == pytest.approx((50, 25))


def test_given_keys_may_be_wild_whole_defaulted_or_in_any_unit():
    def moved(key, *settings):
        ((move, _),) = design_sensitivity(LINE, [key], [0.3], settings).perturbations
        return move.scenario

    both = moved("vehicles.*.speed").modes["hubs"]
    assert (both.vehicle.speed, both.access.vehicle.speed) == pytest.approx((46.8, 15.6))
    assert moved("modes.hubs.hubs.max").modes["hubs"].hubs.max == 3
    assert moved("data.demand_scale").demand.kg_per_day.sum() == pytest.approx(143)
    assert moved("pooling", "pooling=10 lb").modes["direct"].pooling == pytest.approx(13 * 0.45359237)


def test_a_key_without_a_number_is_refused():
    with pytest.raises(InputError, match='Did you mean "vehicles.van.speed"'):
        design_sensitivity(LINE, ["vehicles.van.sped"])


def test_a_step_goes_both_ways_unless_it_has_a_sign():
    assert parse_steps("10%, 0.2,+300%,-1") == (-1, -0.2, -0.1, 0.1, 0.2, 3)


@pytest.mark.parametrize("text", ["", "0", "25", "-150%", "ten", "5 km", "+1e999"])
def test_a_bad_step_is_refused(text):
    with pytest.raises(InputError, match="is not a step"):
        parse_steps(text)


@pytest.mark.parametrize(
    ("cost", "gaps", "marked"),
    [
        (100.5, (0.01, 0), True),
        (99.5, (0, 0.01), True),
        (102, (0.01, 0.01), False),
        (98, (0.01, 0.01), False),
        (150, (0.01, None), True),
    ],
)
def test_a_change_smaller_than_a_gap_is_marked(cost, gaps, marked):
    base, after = (
        Response(Outcome("feasible", cost=value, gap=gap, metrics={"cost_per_kg": value}))
        for value, gap in zip((100, cost), gaps, strict=True)
    )
    assert compare(base, after).within_gap is marked


def test_numpy_figures_from_a_solver_become_plain_ones():
    cost, gap = np.array([1.0, 0.01])
    plan = ModeResult("optimal", "gap", "auto", 0, cost, gap=gap, metrics={"cost_per_kg": cost})
    response = Response(outcome(load_scenario(LINE), "direct", plan))
    assert compare(response, response).within_gap is True


def test_prices_and_the_fallbacks_rates_move_by_default_and_a_cap_by_site_on_request():
    settings = [
        "data.demand=[{origin: A, destination: C, kg_per_day: 100, price: 4}]",
        "data.sites=[{id: A, slots: 10}, {id: C, slots: null}]",
        "fallback={vehicle: bike, costs: {lost: {per: kg, rate: {column: price}}}}",
        "modes.hubs.costs.vans={per: vehicle, rate: {price: 3650, life: 1}}",
        "modes.hubs.limits.slots={per: trip, each: hub, max: {column: slots}}",
    ]
    base = load_scenario(LINE, settings)
    moved = {each.key: each.scenario for (each,) in perturbations(LINE, settings, base, None, [0.5])}
    assert moved["modes.hubs.costs.vans.rate.price"].modes["hubs"].costs["vans"].rate == pytest.approx(15)
    assert fallback_rates(moved["fallback.costs.lost.rate"])["lost"].tolist() == [6]
    ((capped,),) = perturbations(LINE, settings, base, ["modes.hubs.limits.slots.max"], [0.5])
    daily, _ = capped.scenario.modes["hubs"].limits["slots"].caps(capped.scenario.sites)
    assert daily.tolist() == [15, np.inf]


@pytest.mark.parametrize(
    ("key", "kg"), [("periods.late.share", [44, 66]), ("forecasts.high.probability", [110, 220])]
)
def test_the_other_parts_of_a_whole_make_room_for_one_that_moves(key, kg):
    settings = {
        "periods": 'periods={early: {from: "08:00", to: "14:00", share: 0.6}, '
        'late: {from: "14:00", to: "20:00", share: 0.4}}',
        "forecasts": "forecasts={low: {probability: 0.6}, high: {probability: 0.4, demand_scale: 2}}",
    }
    design = design_sensitivity(LINE, [key], [0.5, 2], [settings[key.partition(".")[0]]])

    (_, moved), (too_far, _) = design.cases, design.perturbations[1]
    assert [one.kg.sum() for one in moved.scenario.situations] == pytest.approx(kg)
    assert moved.scenario.expected_kg.sum() == pytest.approx(176 if "forecasts" in key else 110)
    assert isinstance(too_far.scenario, InputError)
