import json
import random

import pytest

from dsl import load_scenario
from runtime import ModeResult, load_result, save_result, solve
from runtime.studies.evaluate import evaluate, regret
from runtime.studies.saved_network import keep_network
from tests.helpers import TOWN
from tests.runtime.studies.support import LINE

SHIFTED = (
    "data.demand=[{origin: A, destination: C, kg_per_day: 10}, {origin: B, destination: D, kg_per_day: 100}]"
)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """Hubs at A and C."""
    folder = tmp_path_factory.mktemp("saved")
    save_result(solve(load_scenario(LINE), jobs=1), folder)
    return folder


@pytest.fixture
def evaluated(command, saved):
    return lambda *arguments: command("evaluate", LINE, "--network", saved, "--jobs", 1, *arguments)


def test_regret_is_the_cost_of_hubs_left_where_the_demand_was(evaluated, tmp_path):
    code, output, _ = evaluated("--set", SHIFTED, "--json", "--out", tmp_path)

    assert code == 0
    assert json.loads(output) == json.loads((tmp_path / "result.json").read_text())
    kept, fresh = load_result(tmp_path).modes, load_result(tmp_path / "fresh").modes
    assert [{hub.id for hub in modes["hubs"].hubs} for modes in (kept, fresh)] == [{"A", "C"}, {"B", "D"}]
    assert (kept["hubs"].fixed_network, fresh["hubs"].fixed_network) == (True, False)
    loss = kept["hubs"].regret
    assert (kept["hubs"].cost, loss.cost, loss.share) == pytest.approx((510, 360, 2.4))
    assert (loss.low, loss.high) == pytest.approx((360, 360), rel=1e-3)
    assert not loss.within_gap
    assert kept["direct"].regret.high == 0


def test_a_saved_hub_outlives_busiest_sites(evaluated):
    code, output, errors = evaluated("--set", SHIFTED, "--set", "data.busiest_sites=2")
    assert code == 0
    assert "busiest_sites would drop the saved hubs A, C" in errors
    assert all(text in output.lower() for text in ("regret", "360"))


def test_a_network_that_no_longer_serves_is_infeasible_beside_a_fresh_plan(evaluated):
    settings = ("--set", "modes.hubs.access.range=1", "--set", "modes.hubs.hubs.max=4")
    code, output, _ = evaluated(*settings, "--json")
    mode = json.loads(output)["modes"]["hubs"]
    assert (code, mode["status"], mode["regret"]["cost"]) == (3, "infeasible", None)
    assert mode["regret"]["fresh_cost"] == pytest.approx(110)


def test_a_network_that_the_spec_forbids_is_kept_and_may_beat_the_fresh_plan():
    four_hubs = solve(load_scenario(LINE, ["modes.hubs.hubs.max=4"]), ["hubs"], jobs=1)
    network = keep_network(LINE, four_hubs)

    warnings = " ".join(network.scenario.warnings)
    assert "has 4 hubs, where hubs.max is 2" in warnings
    assert 'no mode "direct"' in warnings
    assert evaluate(network, jobs=1).kept.modes["hubs"].regret.cost == pytest.approx(-40)


def test_aprons_are_kept_while_the_fleet_follows_the_demand():
    name = "H&S-D&C"
    before = solve(load_scenario(TOWN), [name], jobs=1)
    after = evaluate(keep_network(TOWN, before, ["data.demand_scale=0.3"], [name]), jobs=1).kept

    old, new = before.modes[name], after.modes[name]
    assert {hub.id: hub.aprons for hub in new.hubs} == {hub.id: hub.aprons for hub in old.hubs}
    assert new.fleet < old.fleet


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["--set", "data.sites=[{id: A}, {id: B}, {id: D}]"], "closed or missing in the sites of"),
        (["--mode", "hubz"], 'Did you mean "hubs"?'),
        (
            [
                "--mode",
                "new",
                "--set",
                "modes.new={network: door_to_door, vehicle: van, costs: {c: {per: kg, rate: 1}}}",
            ],
            'the saved result has no mode "new"',
        ),
        (
            ["--mode", "hubs", "--set", "modes.hubs.queue=M/M/1", "--set", "modes.hubs.hubs.aprons=[4]"],
            "saved without aprons",
        ),
    ],
)
def test_a_network_that_does_not_fit_is_refused(evaluated, arguments, complaint):
    code, output, errors = evaluated(*arguments)
    assert (code, output) == (2, "")
    assert complaint in errors


def test_the_saved_plan_is_not_overwritten(evaluated, saved):
    code, _, errors = evaluated("--out", saved)
    assert code == 2
    assert "would be lost" in errors


@pytest.mark.parametrize("same_rules", [True, False])
def test_the_range_holds_the_true_regret_whatever_the_gaps(same_rules):
    draw = random.Random(0)

    def solved_near(optimum):
        bound = draw.choice([None, optimum * draw.uniform(0.95, 1)])
        return ModeResult("feasible", "gap", "auto", 0, optimum * draw.uniform(1, 1.05), bound)

    for _ in range(500):
        true = draw.choice([0, draw.uniform(0 if same_rules else -20, 20)])
        loss = regret(solved_near(100 + true), solved_near(100), same_rules)
        assert loss.low <= true <= loss.high
        assert loss.low <= loss.cost <= loss.high
        assert loss.within_gap or true != 0
