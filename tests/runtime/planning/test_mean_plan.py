"""One pair, door to door, an hour apart, in a day of ten hours: few enough rules to solve by hand.

At a level ρ and a demand of D kg, the vehicles needed are ρ / (1 − ρ) waiting and ρ D / 10 on the move.
"""

import json
import math
from dataclasses import replace

import pytest

import runtime
from dsl import load_scenario
from runtime.planning import mean_plan
from runtime.results.verdict import verdict
from runtime.studies.jobs import solve_mode

WAGE, FARE, LOW, HIGH = 25, 5, 20, 180
FALLBACK = ["market_share=0", f"fallback={{vehicle: bike, costs: {{fare: {{per: kg, rate: {FARE}}}}}}}"]
SPEC = {
    "version": 1,
    "data": {
        "points": [{"id": "A", "x": 0, "y": 0}, {"id": "B", "x": 10, "y": 0}],
        "demand": [{"origin": "A", "destination": "B", "kg_per_day": 100}],
    },
    "operating_hours": 10,
    "market_share": 0.5,
    "forecasts": {
        "low": {"probability": 0.5, "demand_scale": LOW / 100},
        "high": {"probability": 0.5, "demand_scale": HIGH / 100},
    },
    "vehicles": {"bike": {"speed": 10}},
    "modes": {
        "bikes": {
            "network": "door_to_door",
            "vehicle": "bike",
            "repositioning": False,
            "costs": {"wages": {"per": "vehicle", "rate": WAGE}},
        }
    },
    "solve": {"gap": 0.0001},
}


@pytest.fixture
def scenario(tmp_path):
    (path := tmp_path / "spec.yaml").write_text(json.dumps(SPEC))
    return lambda *settings: load_scenario(path, settings)


def cost(fleet, demands):
    def level(kg):
        moving, middle = kg / 10, kg / 10 + fleet + 1
        return (middle - math.sqrt(middle**2 - 4 * moving * fleet)) / (2 * moving)

    return WAGE * fleet + sum(FARE * kg * (1 - level(kg)) for kg in demands) / len(demands)


def test_the_loss_is_that_of_the_fleet_that_suits_the_mean(scenario):
    for_mean, for_both = (min(range(30), key=lambda fleet: cost(fleet, kg)) for kg in ([100], [LOW, HIGH]))
    result = runtime.solve(scenario(*FALLBACK))
    plan, loss = result.modes["bikes"], cost(for_mean, [LOW, HIGH]) - cost(for_both, [LOW, HIGH])

    assert (plan.fleet, plan.mean_plan.fleet) == (for_both, for_mean) and for_both != for_mean
    assert plan.mean_plan.loss == pytest.approx(loss, abs=0.1) and not plan.mean_plan.within_gap
    assert f"with {for_mean} vehicles, would cost {loss:.0f} a day more" in " ".join(verdict(result).answer)


def test_a_fleet_for_the_mean_cannot_carry_the_share_of_the_high_forecast(scenario):
    result = runtime.solve(scenario())
    plan = result.modes["bikes"]
    assert (plan.fleet, plan.mean_plan.fleet, plan.mean_plan.status) == (1 + 9, 1 + 5, "infeasible")
    assert "The high forecast sets the fleet." in verdict(result).answer[-1]


def test_a_kept_fleet_is_paid_for_even_where_it_is_not_needed(scenario):
    result = runtime.solve(scenario("forecasts.high.grounded=[bike]"))
    plan = result.modes["bikes"]
    assert "nothing is carried in the high forecast" in verdict(result).caveats[0]
    assert (plan.fleet, plan.mean_plan.fleet) == (1 + 1, 1 + 5)
    assert plan.mean_plan.loss == pytest.approx(4 * WAGE)


def test_the_mean_keeps_each_periods_own_demand(scenario):
    periods = '{a: {from: "08:00", to: "16:00", share: 0.4}, b: {from: "16:00", to: "18:00", share: 0.6}}'
    given = scenario(f"periods={periods}", "forecasts.low.demand_scale=1", "forecasts.low.grounded=[bike]")
    situations = mean_plan.mean_scenario(given).situations
    assert [(one.hours, one.grounded) for one in situations] == [(8, ()), (2, ())]
    assert [one.kg.sum() for one in situations] == pytest.approx([0.4 * 140, 0.6 * 140])


@pytest.mark.parametrize("fault", [KeyboardInterrupt, MemoryError])
def test_the_plan_outlives_whatever_ends_the_comparison(scenario, monkeypatch, fault):
    def fail(*_):
        raise fault

    monkeypatch.setattr(mean_plan, "mean_plan", fail)
    result = runtime.solve(scenario())
    plan = result.modes["bikes"]
    assert (plan.status, plan.fleet, plan.mean_plan.status) == ("optimal", 10, "no_plan")
    assert result.interrupted is (fault is KeyboardInterrupt)


def test_it_is_left_out_of_studies_and_not_begun_past_the_time_limit(scenario):
    plan = solve_mode(scenario(), "bikes", {}).mode
    assert plan.mean_plan is None

    job, answers = mean_plan.Job(scenario("solve.time_limit=5"), "bikes"), []
    mean_plan.add_mean_plan(pool := mean_plan.Pool(), job, replace(plan, seconds=5.0), answers.append)
    pool.wait()
    assert [answer.mean_plan.status for answer in answers] == ["no_plan"]
