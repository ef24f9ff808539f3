import json
from dataclasses import replace
from itertools import combinations
from unittest.mock import patch

import numpy as np
import pytest

from runtime import load_result, solve
from runtime.studies.records import load_sweep
from runtime.studies.sweep import design_sweep
from tests.runtime.presentation.samples import ReadPage
from tests.runtime.studies.support import LINE, answered, read_csv

HUBS = "modes.hubs.hubs.max"
# On the line, 1 hub is best in the middle, and 2 are best at the ends.
X = {"A": 0, "B": 5, "C": 10, "D": 12}
KG = {("A", "C"): 10, ("C", "A"): 4, ("B", "B"): 3, ("A", "D"): 2}


def town(x=X, kg=KG):
    """The p-hub median problem, whose optima `cheapest` finds without the product."""
    points = [{"id": name, "x": km, "y": 0} for name, km in x.items()]
    demand = [{"origin": start, "destination": end, "kg_per_day": load} for (start, end), load in kg.items()]
    return [
        f"data.points={json.dumps(points)}",
        f"data.demand={json.dumps(demand)}",
        "modes.hubs.access.range=null",
        "modes.hubs.hubs.same_hub_routes=true",
        "vehicles.van.range=null",
    ]


def cheapest(most, kept=(), x=X, kg=KG):
    def way(start, first, last, end):
        return abs(x[start] - x[first]) + 0.1 * abs(x[first] - x[last]) + abs(x[last] - x[end])

    return min(
        sum(
            load * min(way(start, i, j, end) for i in hubs for j in hubs) for (start, end), load in kg.items()
        )
        for hubs in combinations(x, most)
        if set(kept) <= set(hubs)
    )


def stepped(*vary, settings=None, folder=None, modes=("hubs",)):
    return answered(design_sweep(LINE, vary, town() if settings is None else settings, modes, True), folder)


def rows(sweep, mode="hubs"):
    return [point.modes[mode] for point in sweep.points]


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_each_step_is_the_cheapest_that_has_the_hubs_before_it(seed):
    random = np.random.default_rng(seed)
    x = dict(zip("ABCDEF", np.sort(random.uniform(0, 30, 6)).tolist(), strict=True))
    kg = {pair: float(random.uniform(1, 9)) for pair in combinations(x, 2)}
    steps = rows(stepped(f"{HUBS}=1,2,3", settings=town(x, kg)))

    before = ()
    for most, row in enumerate(steps, 1):
        kept, fresh = cheapest(most, before, x, kg), cheapest(most, (), x, kg)
        assert row.step.kept == before and set(row.hub_ids) == {*before, *row.step.added}
        assert (row.cost, row.step.regret.fresh_cost) == pytest.approx((kept, fresh), rel=2e-4)
        assert row.step.regret.low - 1e-4 <= kept - fresh <= row.step.regret.high + 1e-4
        before = row.hub_ids
    assert any(row.step.regret.low > 0 for row in steps), "keeping hubs must cost something in this case"


def test_the_command_says_what_to_build_first_in_every_output(command, tmp_path):
    settings = [*(part for item in town() for part in ("--set", item)), "--mode", "hubs"]
    code, output, _ = command(
        "sweep", LINE, *settings, "--vary", f"{HUBS}=1,2", "--keep-hubs", "--out", tmp_path
    )

    assert code == 0 and (cheapest(1), cheapest(2, ["B"]), cheapest(2)) == pytest.approx((164, 92, 50))
    said = " ".join(output.split())
    assert f"hubs: first build B, where {HUBS} is 1; at 2, add A." in said
    assert "costs most at 2: 42.0 EUR a day (84.0%) more than planning afresh" in said
    assert "first build B" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert ReadPage(tmp_path / "report.html").figures

    row = read_csv(tmp_path / "sweep.csv")[1]
    assert [row[key] for key in ("hub_ids", "hubs_kept", "hubs_added", "fresh_hub_ids")] == [
        "A; B",
        "B",
        "A",
        "A; C",
    ]
    assert float(row["regret_cost"]) == pytest.approx(42)
    assert rows(load_sweep(tmp_path))[1].step.added == ("A",)
    assert load_result(tmp_path / row["fresh_folder"]).modes["hubs"].cost == pytest.approx(50)
    # Its bound is above the free optimum, so the saved plan must say what the bound holds for.
    assert load_result(tmp_path / row["folder"]).modes["hubs"].kept_hubs == ("B",)
    assert "hold only for plans that have them" in " ".join(
        command("show", tmp_path / row["folder"])[1].split()
    )


def test_steps_without_a_plan_pass_the_hubs_on():
    steps = rows(stepped(f"{HUBS},modes.hubs.max_lead_time=[1,null],[2,1],[0,null],[2,null]"))

    assert [row.status for row in steps] == ["optimal", "infeasible", "invalid", "optimal"]
    assert steps[3].step.kept == ("B",) and steps[3].cost == pytest.approx(92)


def test_a_falling_limit_has_no_plan_and_says_why():
    _, fallen, last = rows(stepped(f"{HUBS}=2,1,3"))

    assert fallen.status == "infeasible" and "must keep 2 hubs" in fallen.note
    assert fallen.step.regret.fresh_cost == pytest.approx(164) and fallen.step.regret.cost is None
    assert last.step.kept == ("A", "C")


@pytest.mark.parametrize(
    ("sites", "why"),
    [
        ("[{id: A}, {id: C}]", "which its sites lack"),
        ("[{id: A}, {id: S, x: 7, y: 0}]", "which its sites put elsewhere"),
        ("[{id: A}, {id: S, x: 5, y: 0, max_aprons: 1}]", "allows no hub"),
    ],
)
def test_a_hub_that_can_no_longer_stand_is_named(sites, why):
    settings = [*town(), "modes.hubs.hubs.aprons=[50]", "modes.hubs.queue=M/M/1", "market_share=0.5"]
    _, second = rows(stepped(f"data.sites=[{{id: S, x: 5, y: 0}}],{sites}", settings=settings))

    assert second.status == "infeasible" and "must keep S" in second.note and why in second.note


def test_each_value_of_the_other_keys_has_steps_of_its_own():
    sweep = stepped("data.demand_scale=1,2", f"{HUBS}=1,2", modes=None)

    assert sweep.keeps_along == (HUBS,)
    assert [row.step.kept for row in rows(sweep)] == [(), ("B",), (), ("B",)]
    assert [row.cost for row in rows(sweep)] == pytest.approx([164, 92, 328, 184])
    assert all(not row.step.kept and not row.hub_ids for row in rows(sweep, "direct"))


def test_a_follower_keeps_its_own_hubs_and_carries_the_kept_plans_parcels(tmp_path):
    twin = (
        "{network: hub_and_spoke, vehicle: van, access: {vehicle: bike}, queue: none, repositioning: false, "
        "hubs: {max: 1, same_hub_routes: true}, costs: {legs: {per: access_kg_km, rate: 1}}, "
        "same_pairs_as: hubs}"
    )
    settings = [*town(), f"modes.twin={twin}", "market_share=0.6"]
    sweep = stepped("modes.*.hubs.max=1,2", settings=settings, folder=tmp_path, modes=["twin"])

    first, second = rows(sweep, "twin")
    assert second.step.kept == first.hub_ids and set(first.hub_ids) <= set(second.hub_ids)
    plans = load_result(tmp_path / sweep.points[1].folder).modes
    pairs = [{(route.origin, route.destination) for route in plans[name].routes} for name in ("hubs", "twin")]
    assert pairs[0] == pairs[1]


def test_resuming_solves_only_the_new_steps(asked, tmp_path):
    answered(design_sweep(LINE, [f"{HUBS}=1,2"], town(), ["hubs"]), tmp_path)
    asked.clear()
    first = stepped(f"{HUBS}=1,2", folder=tmp_path)
    assert len(asked) == 1  # the plain sweep's plans are the fresh ones

    assert stepped(f"{HUBS}=1,2", folder=tmp_path) == first and len(asked) == 1
    longer = stepped(f"{HUBS}=1,2,4", folder=tmp_path)
    assert longer.points[:2] == first.points and len(asked) == 2  # the free plan has every hub, so it stands

    plain = answered(design_sweep(LINE, [f"{HUBS}=2"], town(), ["hubs"]), tmp_path)
    assert rows(plain)[0].cost == pytest.approx(cheapest(2))


def test_no_step_is_built_on_an_interrupted_one():
    def cut_short(scenario, names, **options):
        result = solve(scenario, names, **options)
        return replace(
            result, modes={name: replace(plan, stop="interrupted") for name, plan in result.modes.items()}
        )

    with patch("runtime.studies.jobs.solve", cut_short):
        assert [row.status for row in rows(stepped(f"{HUBS}=1,2"))] == ["optimal", "not_run"]
