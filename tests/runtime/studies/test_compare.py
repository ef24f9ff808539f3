import json
import re
from dataclasses import replace
from functools import cache

import pytest

import vertiplan
from dsl import load_scenario
from runtime import load_result, save_result, solve
from runtime.presentation.terminal.answers import print_comparison
from runtime.studies.assumptions import differences
from runtime.studies.compare import compare
from tests.helpers import ROOT
from tests.runtime.studies.support import LINE

FALLBACK = "fallback={vehicle: bike, costs: {rides: {per: kg, rate: 5}}}"
RELEASED = ROOT / "tests" / "runtime" / "results" / "format-1.json"
THIRD_HUB = "modes.hubs.hubs.max=3"


@cache
def line(*settings, modes=None):
    return solve(load_scenario(LINE, settings), modes, jobs=1)


def with_bound(result, bound):
    return replace(result, modes={"hubs": replace(result.modes["hubs"], lower_bound=bound)})


@pytest.fixture
def said(capsys):
    def printed(*arguments):
        print_comparison(compare(*arguments))
        return " ".join(capsys.readouterr().out.split())

    return printed


def test_the_command_gives_the_assumption_the_change_and_the_hubs(command, tmp_path):
    a, b = (save_result(result, tmp_path / name) for name, result in (("a", line()), ("b", line(THIRD_HUB))))
    code, output, _ = command("compare", a, b.parent)

    words = " ".join(output.split())
    assert code == 0 and "modes.hubs.hubs.max 2 3" in words and "synthetic" in words
    assert "hubs: B costs 22 EUR a day less (14.7%)" in words  # 150 and 128 on paper
    assert "direct: The two plans cost the same." in words

    document = json.loads(command("compare", b, a, "--json", "--mode", "hub")[1])
    assert document["assumptions"] == [{"key": "modes.hubs.hubs.max", "a": "3", "b": "2"}]
    (mode,) = document["modes"].values()
    assert mode["shifts"]["cost"]["change"] == pytest.approx(22) and not mode["shifts"]["cost"]["within_gap"]
    assert (mode["hubs_gained"], len(mode["hubs_lost"]), mode["hubs_in_both"]) == ([], 1, ["A", "C"])
    assert vertiplan.compare(line(), b).modes["hubs"].hubs_gained == tuple(mode["hubs_lost"])


@pytest.mark.parametrize(("bound", "proven"), [(129, True), (128, False), (100, False), (None, False)])
def test_a_change_is_proven_only_where_the_ranges_from_bound_to_cost_are_apart(said, bound, proven):
    dearer, cheaper = with_bound(line(), bound), with_bound(line(THIRD_HUB), 120)

    for a, b in ((dearer, cheaper), (cheaper, dearer)):
        assert [one.within_gap for one in compare(a, b).modes["hubs"].shifts.values()] == [not proven] * 2
        words = said(a, b)
        assert ("B costs 22" in words, "leave open which is cheaper" in words) == (proven, not proven)
        assert ("proven between 1 and 30" in words) == proven


@pytest.mark.parametrize(
    ("setting", "why"), [("currency=CNY", "A is in EUR and B in CNY"), (FALLBACK, "Only B has a")]
)
def test_costs_of_different_kinds_are_not_subtracted(said, setting, why):
    other = line(THIRD_HUB, setting)

    assert all(not mode.shifts for mode in compare(line(), other).modes.values())
    words = said(line(), other)
    assert why in words and "Hubs gained" in words and "B costs" not in words and "-22" not in words


def test_a_notebook_shows_it():
    comparison = compare(line(), line(THIRD_HUB))

    assert "B costs 22 EUR a day less" in comparison._repr_html_() and len(repr(comparison)) < 200
    pytest.importorskip("pandas")
    assert list(comparison.table()["change"]) == pytest.approx([-22, 0])


def test_with_fallbacks_the_saving_is_compared():
    shifts = compare(line(FALLBACK), line(FALLBACK, THIRD_HUB)).modes["hubs"].shifts

    assert {name: shift.change for name, shift in shifts.items()} == pytest.approx(
        {"cost": -22, "saving": 22}
    )


def test_a_result_without_a_plan_loses_no_hubs(said):
    infeasible = line("modes.hubs.hubs.max=1")

    assert compare(line(), infeasible).modes["hubs"].hubs_lost == ()
    assert "hubs: B is infeasible." in said(line(), infeasible)


def test_modes_are_paired_by_name_unless_each_result_has_one(said):
    direct, hubs = line(modes="direct"), line(modes="hubs")

    assert "hubs: only A has this mode." in said(line(), direct)
    words = said(direct, hubs)
    assert "direct to hubs: B costs 2,050 EUR a day less" in words and "Hubs gained: A and C." in words


def test_a_hub_that_moved_is_lost_and_gained():
    comparison = compare(*(line(f"data.sites=[{{id: A}}, {{id: S, x: {x}, y: 0}}]") for x in (10, 10.5)))

    assert comparison.modes["hubs"].hubs_gained == comparison.modes["hubs"].hubs_lost == ("S",)
    assert any("put S in different places" in caveat for caveat in comparison.caveats)


def test_a_result_of_the_first_release_differs_from_its_own_spec_in_nothing(said):
    released = load_result(RELEASED)

    assert "No assumption differs." in said(released, load_result(RELEASED))
    assert "From A to B" in said(released, line())


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        (["vehicles.van.range=16000 m", "name=Other", "modes.hubs.label=Vans"], []),
        (["vehicles.van.speed=20 m/s"], [("vehicles.van.speed", "36 km/h", "72 km/h")]),
        (
            ["market_share=0.5", "solve.gap=2%"],
            [("market_share", "100%", "50%"), ("solve.gap", "0.01%", "2%")],
        ),
        (["modes.hubs.access.range=null"], [("modes.hubs.access.range", "2.5 km", None)]),
        (
            ["modes.hubs.costs.name={per: hub, rate: 3}"],
            [("modes.hubs.costs.name", None, "{per: hub, rate: 3}")],
        ),
        (
            ["data.demand_scale=2"],
            [("data.demand", "2 rows, 110 kg a day", "2 rows, 220 kg a day: 2 changed")],
        ),
        (["data.sites=[{id: D}, {id: C}, {id: B}, {id: A}]"], []),
        (
            ["data.sites=[{id: A, status: open}, {id: C}]"],
            [("data.sites", "4 rows", "2 rows: 2 gone, 1 changed")],
        ),
        (["modes.direct.pooling=3"], []),  # a mode that is not compared
    ],
)
def test_assumptions_differ_by_meaning_and_not_by_wording(settings, expected):
    found = differences(load_scenario(LINE), load_scenario(LINE, settings), [("hubs", "hubs")])

    assert [(one.key, one.a, one.b) for one in found] == expected


def test_a_named_measure_has_its_unit_and_no_change_between_two_units(said):
    in_kg, in_t = (line(f"modes.hubs.measures.co2={{formula: kg, unit: {unit}}}") for unit in ("kg", "t"))

    assert re.search(r"co2 \(kg a day\) \S+ \S+ same", said(in_kg, in_kg))
    assert re.search(r"co2 \(kg a day or t a day\) \S+ \S+ - ", said(in_kg, in_t))
