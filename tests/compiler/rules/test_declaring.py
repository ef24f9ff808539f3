"""A measure or a rule that is declared in one place reaches every model, bound and diagnosis."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from compiler.network import build_network
from compiler.rules import declared
from compiler.rules.quantities import State
from compiler.rules.rule import Rule, Scope, Waiver
from compiler.rules.rulebook import Rulebook
from dsl import load_scenario
from dsl.measures import MEASURES, Activity, Measure
from runtime import solve
from runtime.simulation.api import simulate
from runtime.simulation.records import Settings
from tests.helpers import TOWN
from tests.oracle.optima import optimum
from tests.oracle.trials import solved

DRONES = "H&S-D&C"


def town(*settings):
    return load_scenario(TOWN, [item.replace("~", f"modes.{DRONES}.") for item in settings])


def test_a_new_measure_is_priced_bounded_audited_and_simulated(monkeypatch):
    airborne = Measure(
        {Activity.LOADED_MINUTE: 1.0, Activity.EMPTY_MINUTE: 1.0}, "min", "Minutes in the air."
    )
    monkeypatch.setitem(MEASURES, "air_minute", airborne)
    scenario = town("~costs.wear={per: air_minute, rate: 0.9}")
    # A trip takes a minute, and its km at 54 km/h.
    spelled_out = town("~costs.wear={per: trip, rate: 0.9}", "~costs.more_wear={per: vehicle_km, rate: 1}")
    best, plan = optimum(spelled_out, DRONES), solved(scenario, DRONES, "prices")
    assert plan.lower_bound <= best.upper <= plan.cost * (1 + 1e-5) and plan.status == "optimal"
    assert plan.measures["air_minute"] == approx(plan.measures["trip"] + plan.measures["vehicle_km"] / 0.9)

    result = solve(scenario, [DRONES], solved={DRONES: plan})
    trial = simulate(result, Settings(days=5, replications=2), jobs=1).modes[DRONES]
    assert trial.planned["cost"] == approx(plan.cost)


def at_most_trips(count):
    def rule(network):
        if network.mode.limits:  # the waiver's mode has none
            waiver = Waiver(replace(network.mode, limits={}), "The curfew is a cause.")
            terms = {Activity.LOADED_TRIP: 1.0, Activity.EMPTY_TRIP: 1.0}
            yield Rule(
                "curfew",
                "trips ≤ count",
                Scope("day", each_hub=True),
                terms,
                count,
                size=count,
                waiver=waiver,
            )

    return [rule if declare is declared.limits else declare for declare in declared.RULES]


@pytest.mark.parametrize("shortcut", ["none", "prices"])
def test_a_new_rule_gets_its_rows_and_multipliers(shortcut, monkeypatch):
    """It stands in for the spec's limit, which the audit holds the plan to."""
    scenario = town(
        "pooling=2", "market_share=0.3", "~hubs.max=5", "~limits.curfew={per: trip, each: hub, max: 108}"
    )
    monkeypatch.setattr(declared, "RULES", at_most_trips(108))
    plan, best = solved(scenario, DRONES, shortcut), 2188.285  # the global solver's optimum
    assert plan.status == "optimal" and plan.lower_bound <= best <= plan.cost + 0.01


def test_a_new_rule_is_probed_by_the_diagnosis(monkeypatch):
    monkeypatch.setattr(declared, "RULES", at_most_trips(1))
    scenario = town("~limits.curfew={per: trip, each: hub, max: 1}")
    assert "The curfew is a cause." in solve(scenario, [DRONES]).modes[DRONES].diagnosis


def rulebook_with(rule, monkeypatch, mode, *settings):
    monkeypatch.setattr(declared, "RULES", [*declared.RULES, lambda network: [rule]])
    scenario = town(*settings)
    return Rulebook(build_network(scenario, scenario.modes[mode]))


@pytest.mark.parametrize(
    "quantity", [Activity.EMPTY_KM, Activity.COLLECTION_KG_KM, Activity.VEHICLE, State.FALLBACK_SAVED]
)
def test_a_rule_that_would_void_the_bound_is_refused(quantity, monkeypatch):
    rule = Rule("busy", "Σ ≥ 5", Scope("day"), {quantity: -1.0}, np.array([-5.0]))
    with pytest.raises(ValueError, match="the rule busy is an equality, or gains"):
        rulebook_with(rule, monkeypatch, DRONES)


@pytest.mark.parametrize("per", ["hub", "apron", "vehicle_hour"])
def test_a_rule_on_what_the_network_takes_to_be_free_is_refused(per, monkeypatch):
    rule = Rule("few", "Σ ≤ 5", Scope("day"), MEASURES[per].weights, 5.0)
    assert "few" in rulebook_with(rule, monkeypatch, DRONES, f"~costs.rent={{per: {per}, rate: 1}}").rows
    with pytest.raises(ValueError, match=f"the rule few limits {per}"):
        rulebook_with(rule, monkeypatch, DRONES)


@pytest.mark.parametrize("each_hub", [True, False])
def test_a_rule_that_could_make_an_empty_vehicle_stop_on_its_way_is_refused(each_hub, monkeypatch):
    alike = Rule("quiet", "Σ ≤ 5", Scope("day"), {Activity.EMPTY_KM: 1.0}, 5.0)
    rulebook = rulebook_with(alike, monkeypatch, "H&S-C")
    assert rulebook.network.direct_is_best
    weights = 1.0 if each_hub else np.arange(rulebook.network.stations)
    uneven = replace(alike, name="uneven", scope=Scope("day", each_hub), terms={Activity.EMPTY_KM: weights})
    with pytest.raises(ValueError, match="the rule uneven counts empty trips by hub"):
        rulebook_with(uneven, monkeypatch, "H&S-C")
