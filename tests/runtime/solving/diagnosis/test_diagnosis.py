"""What a diagnosis promises is put to the global solver."""

import re
from dataclasses import replace

import pytest

from dsl import load_scenario
from runtime import solve
from runtime.solving.diagnosis.probe import Probe
from runtime.studies.jobs import fewest_hubs
from tests.helpers import TOWN
from tests.oracle.optima import optimum
from tests.oracle.tiny import MODE, with_mode
from tests.oracle.trials import known

DRONES = "H&S-D&C"


@pytest.fixture(autouse=True)
def unhurried(monkeypatch):
    monkeypatch.setattr("runtime.solving.run._INFEASIBLE_SECONDS", 60.0)


def town(*settings):
    return load_scenario(TOWN, [item.replace("~", f"modes.{DRONES}.") for item in settings])


def diagnosis(scenario, name=DRONES):
    result = solve(scenario, [name]).modes[name]
    assert (result.status, result.cost, result.lower_bound) == ("infeasible", None, None)
    return result.diagnosis


def has_plan(scenario, name=DRONES, **hub_rules):
    free = with_mode(scenario, name, costs={}, hubs=replace(scenario.modes[name].hubs, **hub_rules))
    return not optimum(free, name).infeasible


def check_claims(scenario, name, text):
    """Gives how many figures it checked."""
    if share := re.search(r"At most ([\d.]+)% can be carried", text):
        assert has_plan(replace(scenario, market_share=float(share[1]) / 100), name), text
        assert not has_plan(replace(scenario, market_share=float(share[1]) / 100 + 0.001), name), text
    if hubs := re.search(r"needs (\d+) hubs?", text):
        assert has_plan(scenario, name, max=int(hubs[1])), text
        assert not has_plan(scenario, name, max=int(hubs[1]) - 1), text
    if "More hubs alone would not help" in text:
        assert not has_plan(scenario, name, max=None), text
    return bool(share) + bool(hubs)


def test_the_stated_share_and_hub_count_work_and_one_step_further_does_not():
    scenario = town("~hubs.max=2", "market_share=0.6")
    assert check_claims(scenario, DRONES, diagnosis(scenario)) == 2


def test_the_figures_hold_on_random_infeasible_scenarios():
    infeasible = [known(seed)[0] for seed in (10, 12, 47, 64, 66)]
    assert sum(check_claims(scenario, MODE, diagnosis(scenario, MODE)) for scenario in infeasible) >= 4


@pytest.mark.parametrize(
    ("settings", "cause", "innocent"),
    [
        (
            ["pooling=1", "vehicles.drone.drain_to_charge=4000", "data.busiest_pairs=3"],
            "Charging is a cause",
            "Range",
        ),
        (["~hubs.aprons=[1]"], "Aprons are a cause", "Charging"),
        (
            ["~limits.noise={per: trip, max: 5}", "data.busiest_pairs=3"],
            'The limit "noise" is a cause',
            "Aprons",
        ),
        (["~max_lead_time=20", "data.busiest_pairs=3"], "max_lead_time is a cause", "Aprons"),
    ],
)
def test_the_rule_that_binds_is_named(settings, cause, innocent):
    scenario = town(*settings)
    text = diagnosis(scenario)
    assert cause in text and innocent not in text
    check_claims(scenario, DRONES, text)


def test_a_periods_own_share_is_named_and_a_days_share_of_0_is_not():
    text = diagnosis(
        town(
            "data.busiest_pairs=3",
            "market_share=0",
            'periods.calm={from: "09:00", to: "17:00", share: 50%, market_share: 10%}',
            'periods.peak={from: "17:00", to: "21:00", share: 50%, market_share: 99.5%}',
        )
    )
    assert "periods.peak.market_share is a cause" in text
    assert "calm" not in text and "0%" not in text


def test_without_a_route_it_names_a_range_that_works():
    text = diagnosis(town("vehicles.drone.range=1"))
    assert "No route is within range" in text
    assert has_plan(
        town("vehicles.drone.range=" + re.search(r"vehicles.drone.range at ([\d.]+) km", text)[1])
    )


@pytest.mark.parametrize(("share", "count"), [(0, 0), (0.1, 2), (0.6, 3), (0.95, None)])
def test_fewest_hubs_ignores_the_modes_own_limit(share, count):
    scenario = town(f"market_share={share}", "~hubs.max=2")
    fewest = fewest_hubs(scenario, DRONES)
    assert (fewest.count, fewest.proven) == (count, True)
    assert next((hubs for hubs in range(6) if has_plan(scenario, max=hubs)), None) == count


def test_a_kept_network_without_hubs_is_named_as_the_cause():
    empty = solve(town("market_share=0"), [DRONES]).modes
    kept = solve(town(), [DRONES], network=empty).modes[DRONES]
    assert (kept.status, kept.diagnosis) == ("infeasible", "The kept network has no hubs: plan it afresh.")


def test_door_to_door_at_the_whole_demand_names_a_share_that_works():
    scenario = town("market_share=1")
    text = diagnosis(scenario, "D2D-C")
    assert text.startswith("At most 99% can be carried, not 100%.")
    assert check_claims(scenario, "D2D-C", text) == 1


def test_probes_that_decide_nothing_clear_no_rule(monkeypatch):
    monkeypatch.setattr(Probe, "has_plan", lambda *_: None)
    text = diagnosis(town("~hubs.max=2", "market_share=0.6"))
    assert re.fullmatch(
        r"No plan meets every rule\. There was no time [^:]*: market_share, hubs.max, .*", text
    )
    assert "would not" not in text and "No single" not in text
