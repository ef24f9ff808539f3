"""The audit names each rule that a plan breaks, and a plan that breaks one is never reported."""

import math
from dataclasses import replace

import numpy as np
import pytest

from compiler.network import build_network
from compiler.network.plan import Plan
from compiler.schedules.auto import auto_schedule
from dsl import load_scenario
from runtime.solving.checking.audit import broken_rules
from runtime.solving.checking.ledger import Ledger, Setting
from runtime.solving.search import Search
from tests.helpers import TOWN
from tests.oracle.recheck import recheck

DRONES = "H&S-D&C"
# The town's sites are P1, P2, P4, P5 and P7. Half of P1 to P4, 71.9 kg, flies 6 trips that come back empty.
KG = 143.856461 / 2
SOUND = {
    "is_open": [True, False, True, False, False],
    "aprons": [4, 0, 4, 0, 0],
    "levels": [0.5, 0, 0.1, 0, 0],
    "pair": [2],
    "first": [0],
    "last": [2],
    "empty_from": [2],
    "empty_to": [0],
    "empty_trips": [KG / 12],
    "fleet": 2,
}


def town(*settings):
    return load_scenario(
        TOWN, ["market_share=0.04", *(item.replace("~", f"modes.{DRONES}.") for item in settings)]
    )


def plan(**changes):
    given = {"on_duty": [(SOUND | changes)["fleet"]]} | SOUND | changes
    return Plan(**{key: value if key == "fleet" else np.array(value) for key, value in given.items()})


def broken(scenario, least_kg=None, **changes):
    with np.errstate(invalid="ignore"):
        return broken_rules(Ledger(Setting(scenario, scenario.modes[DRONES]), plan(**changes)), least_kg)


def test_a_sound_plan_passes_and_is_reported_as_the_model_defines():
    scenario = town()
    network = build_network(scenario, scenario.modes[DRONES])
    search = Search(network, auto_schedule(network, scenario.solve), scenario.solve)
    assert search.offer(plan(empty_trips=[KG / 13])) == math.inf and not search.result("stalled").has_plan
    assert broken(scenario) == []
    assert (
        search.offer(plan(fleet=7, aprons=[32, 0, 8, 0, 4], is_open=[True, False, True, False, True]))
        < math.inf
    )
    result = search.result("stalled")
    recheck(scenario, DRONES, result)
    assert (result.fleet, [hub.aprons for hub in result.hubs]) == (2, [4, 4])
    with pytest.raises(AssertionError, match="fleet"):
        recheck(scenario, DRONES, replace(result, fleet=1))


@pytest.mark.parametrize(
    ("rule", "changes"),
    [
        (
            "one route a pair",
            {
                "pair": [2, 2],
                "first": [0, 0],
                "last": [2, 2],
                "empty_trips": [KG / 6],
                "levels": [0.5, 0, 0.2, 0, 0],
            },
        ),
        ("open hubs", {"last": [3], "empty_from": [3], "levels": [0.5, 0, 0, 0, 0]}),
        ("range", {"pair": [6]}),
        ("distinct hubs", {"last": [0]}),
        ("level", {"levels": [0.5, 0.1, 0.1, 0, 0]}),
        ("level", {"levels": [0.995, 0, 0.1, 0, 0]}),
        ("empty trips", {"empty_from": [0], "empty_to": [2], "empty_trips": [-KG / 12]}),
        ("balance", {"empty_trips": [KG / 12 * 1.0001]}),
        ("fleet", {"fleet": 1}),
        ("fleet", {"on_duty": [1]}),
        ("fleet", {"on_duty": [3]}),
        ("charging", {"levels": [0.5, 0, 0.04, 0, 0]}),
        ("parking", {"fleet": 9}),
        ("overflow", {"levels": [0.55, 0, 0.1, 0, 0], "empty_trips": [1.1 * KG / 12]}),  # 0.55⁵ is 0.0503
        ("apron counts", {"aprons": [5, 0, 4, 0, 0]}),
        ("aprons at open hubs", {"aprons": [4, 4, 4, 0, 0]}),
    ],
)
def test_a_changed_plan_breaks_its_rule(rule, changes):
    assert rule in broken(town(), **changes)


@pytest.mark.parametrize(
    ("rule", "setting"),
    [
        ("market share", "market_share=0.0492"),  # the plan carries 4.918%
        ("hub count", "~hubs.max=1"),
        ("limit noise", "~limits.noise={per: trip, max: 11.98}"),
        ("limit noise", "~limits.noise={per: trip, each: hub, max: 5.99}"),
        ("limit noise", "~limits.noise={per: trip, each: hub, max_per_hour: 0.499}"),
        ("limit noise", "~limits.noise={per: kg, max_per_hour: 5.99}"),
        ("lead time", "~max_lead_time=122.2"),  # 12.1 minutes in the air, after 110.1 of pooling
        ("forced sites", "data.sites=[{id: P1}, {id: P2, status: open}, {id: P4}, {id: P5}, {id: P7}]"),
        ("apron limits", "data.sites=[{id: P1, max_aprons: 3}, {id: P2}, {id: P4}, {id: P5}, {id: P7}]"),
    ],
)
def test_a_tighter_spec_breaks_just_its_rule(rule, setting):
    assert broken(town(setting)) == [rule]


@pytest.mark.parametrize(
    ("owed", "holds"), [({2: KG}, True), ({2: KG * 1.0001}, False), ({2: KG, 3: 1.0}, False), ({}, False)]
)
def test_same_pairs_takes_the_leaders_kg_and_no_other_pair(owed, holds):
    least_kg = np.array([owed.get(pair, 0.0) for pair in range(10)])
    assert broken(town(), least_kg) == ([] if holds else ["same pairs"])
