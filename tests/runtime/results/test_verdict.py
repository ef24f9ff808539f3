from dataclasses import replace

import pytest

from dsl import load_scenario
from dsl.scenario import CostTerm, DemandTotals
from runtime.results.analysis.comparison import changes, common_share
from runtime.results.analysis.potential import share_in_reach
from runtime.results.fit import Fit
from runtime.results.result import ModeResult, Route
from runtime.results.verdict import verdict
from tests.helpers import TOWN
from tests.runtime.presentation.samples import DRONES, FALLBACK, priced, with_modes

STOPPED = ModeResult("no_plan", "time_limit", "auto", 1.0)
INFEASIBLE = ModeResult("infeasible", "finished", "auto", 1.0, diagnosis="Only 12% is within range.")


def on_pairs(plan, **kg):
    routes = (Route(pair, "S", "S", "to", load, 30.0) for pair, load in kg.items())
    return replace(plan, routes=tuple(routes))


def saving(cost, bound, per_kg=1.0, status="optimal", **more):
    """A plan against a fallback that alone costs 1,000. At that cost it builds nothing."""
    built = cost != 1000
    metrics = {"baseline_cost": 1000.0, "saving": 1000.0 - cost, "cost_per_kg": per_kg if built else None}
    return ModeResult(status, "gap", "auto", 1.0, cost, bound, fleet=3 * built, metrics=metrics | more)


@pytest.mark.parametrize(
    ("plans", "expected"),
    [
        (
            {"a": priced(100, 60, 99), "b": priced(150, 30, 149)},
            "b: 50% less time than a, for 50% more per kg.",
        ),
        ({"a": priced(100, 30, 99), "b": priced(150, 60, 149)}, "per kg is a. It is also the fastest."),
        ({"a": priced(100, 30, 99), "b": priced(101, 60, 99)}, "leave open which of a and b is cheapest"),
        ({"a": priced(0, 30, 0), "b": priced(101, 0, 100)}, "The fastest is b."),
        ({"a": INFEASIBLE, "b": STOPPED}, "a: infeasible. Only 12% is within range."),
    ],
)
def test_the_first_sentence_claims_only_what_the_plans_show(town, plans, expected):
    assert expected in verdict(with_modes(town, plans)).answer[0]


def test_plans_that_carry_different_parcels_have_no_winner(town):
    plans = {
        "a": on_pairs(priced(100, 60, 99), p=60, q=40),
        "b c": on_pairs(priced(150, 30, 149), q=25, r=75),
    }
    assert common_share(plans.values()) == 0.25
    first = verdict(with_modes(town, plans)).answer[0]
    assert "do not show which mode is better" in first and "only 25% of the kg" in first


@pytest.mark.parametrize(
    ("plans", "expected"),
    [
        # The network that is dearer per kg saves more, and so wins.
        (
            {"a": saving(900, 895), "b": saving(800, 795, 9.0)},
            "The best choice is b, with 3 vehicles: it saves 200",
        ),
        ({"a": saving(900, 799), "b": saving(800, 795)}, "leave open whether a could do better"),
        ({"a": STOPPED, "b": saving(800, 795)}, "Nothing is proven about how much a could save"),
        ({"a": INFEASIBLE, "b": saving(800, 795)}, "no plan saves more than 205 a day"),
        ({"a": saving(1000, 1000), "b": saving(1100, 1099)}, "Build nothing: sending everything by"),
        ({"a": saving(1000, 700, status="feasible")}, "No plan that pays was found, but one may exist"),
        ({"a": replace(saving(1000, 1000), fixed_network=True)}, "The kept network carries nothing"),
        (
            {"a": replace(saving(800, 795), fit=Fit("fitted", "", kg_ratio=0.99))},
            "kg are within 1.0% of plan",
        ),
        ({"a": saving(1100, 1099)}, "The nearest is a, with 3 vehicles: it loses 100"),
        ({"a": saving(800, 795, capital=9000.0, payback_years=0.1)}, "capital of 9,000 pays back in 36 days"),
        ({"a": saving(1100, 1099, capital=9000.0, payback_years=None)}, "never pays back"),
    ],
)
def test_with_a_fallback_the_total_cost_decides(town, plans, expected):
    result = with_modes(replace(town, scenario=load_scenario(TOWN, FALLBACK)), plans)
    assert expected in " ".join(verdict(result).answer)


def test_a_low_cost_per_kg_settles_nothing_while_the_totals_are_within_the_gaps():
    assert not changes({"a": saving(900, 890, 1.0), "b": saving(905, 895, 5.0)}, "a")["b"].beyond_gaps


def test_each_caveat_is_given_only_where_it_holds(town):
    plan, mode = town.modes[DRONES], town.scenario.modes[DRONES]
    reach, kg = share_in_reach(town.scenario, mode, plan), town.scenario.demand.kg_per_day.sum()

    def caveats(mode, plan, **scenario):
        changed = replace(town.scenario, modes={DRONES: mode}, synthetic=False, **scenario)
        return verdict(replace(town, scenario=changed, modes={DRONES: plan})).caveats

    found = " ".join(
        caveats(mode, plan, before_selection=DemandTotals(4 * kg, 999), market_share=0.9 * reach)
    )
    for words in ("75% of the kg is left out", f"hubs reach ({reach:.0%}", "Hubs cost nothing", "not fitted"):
        assert words in found

    rented = replace(mode, costs={**mode.costs, "rent": CostTerm("apron", 5)})
    sound = replace(plan, costs={**plan.costs, "rent": 60.0}, fit=Fit("fitted", ""))
    assert caveats(rented, sound, market_share=reach / 2) == ()
    short = replace(sound, fit=Fit("missed", "", kg_ratio=0.904))
    assert "misses a promise (-9.6% in kg carried)" in caveats(rented, short, market_share=0)[0]


def test_a_fallback_without_a_label_reads_as_a_noun(town):
    unnamed = load_scenario(TOWN, [*FALLBACK, "fallback.label=null"])
    result = with_modes(replace(town, scenario=unnamed), {"a": saving(800, 795)})
    assert "if all go by the fallback." in " ".join(verdict(result).answer)
