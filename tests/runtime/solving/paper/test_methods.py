"""Each method from spec to result. The town's optima come from a separate model in a global solver."""

from dataclasses import replace
from functools import cache

import pytest

from compiler.formulations.published import variants
from compiler.schedules.paper import PAPER_METHODS
from compiler.schedules.previews import preview
from runtime import solve
from runtime.solving.loop import run_schedule
from runtime.solving.paper.baseline import Baseline
from runtime.solving.paper.matheuristic import Promising
from tests.runtime.solving.paper.towns import DOOR, DRONE, even_breakpoints, run, search_of, town, village

PROVING = ("adaptive", "alternating", "global")
BOUNDING = (*PROVING, "independent", "static")
OPTIMA = {
    "drone": (DRONE, [], 1697.30),
    "door": (DOOR, [], 2068.43),
    "few aprons": (DRONE, [f"modes.{DRONE}.hubs.aprons=[2, 4]"], 1901.52),
}
SITES = "data.sites=[{id: V0}, {id: V1}, {id: V2}, {id: V3, status: open}]"


@cache
def best_for_village():
    return run("global", *village(0), "solve.gap=0.00001")


@pytest.mark.parametrize("case", OPTIMA)
@pytest.mark.parametrize("method", PROVING)
def test_exact_methods_prove_the_known_optimum(method, case):
    mode, settings, optimum = OPTIMA[case]
    result = run(method, *settings, "solve.gap=0.001", mode=mode)
    assert (result.status, result.stop) == ("optimal", "gap")
    assert result.lower_bound - 0.02 <= optimum <= result.cost + 0.02
    assert result.gap <= 0.001


@pytest.mark.parametrize("mode", [DRONE, DOOR])
@pytest.mark.parametrize("method", PAPER_METHODS)
def test_every_method_plans_and_only_those_with_a_proof_report_a_bound(method, mode):
    optimum = best_for_village().cost if mode == DRONE else OPTIMA["door"][2]
    result = run(method, *(village(0) if mode == DRONE else []), mode=mode)
    assert result.cost >= optimum * (1 - 2e-5)
    if method in BOUNDING:
        assert 0.8 * optimum < result.lower_bound <= optimum * (1 + 2e-5)
    else:
        assert (result.status, result.stop, result.lower_bound, result.gap) == (
            "feasible",
            "finished",
            None,
            None,
        )


@pytest.mark.parametrize("setting", ["market_share=0.95", "vehicles.drone.range=1 km"])
@pytest.mark.parametrize("method", PAPER_METHODS)
def test_only_a_relaxation_calls_a_case_infeasible(method, setting):
    assert run(method, setting).status == ("infeasible" if method in BOUNDING else "no_plan")


def test_an_infeasible_conservative_model_is_refined_and_not_believed():
    fleet = run("global", *village(0), f"modes.{DRONE}.costs={{fleet: {{per: vehicle, rate: 1}}}}").fleet
    tight = [
        *village(0),
        f"modes.{DRONE}.limits={{fleet: {{per: vehicle, max: {fleet}}}}}",
        "solve.refinement.initial_step=1",
    ]
    assert run("static", *tight).status == "no_plan"
    for method in ("alternating", "independent", "matheuristic"):
        assert run(method, *tight).fleet == fleet


@pytest.mark.parametrize("queue", ["M/M/1", "M/D/1", "{model: M/G/1, scv: 2.5}"])
def test_the_cone_is_exact_without_charging(queue):
    settings = (f"modes.{DOOR}.queue={queue}", "solve.gap=0.0001")
    exact = run("global", *settings, mode=DOOR)
    assert run("conic", *settings, mode=DOOR).cost == pytest.approx(exact.cost, rel=2e-4)


def test_two_stage_has_no_plan_where_its_routes_need_too_many_vehicles():
    enough = run("global", mode=DOOR).fleet
    limit = f"modes.{DOOR}.limits={{fleet: {{per: vehicle, max: {enough}}}}}"
    failed = run("two_stage", limit, mode=DOOR)
    assert (failed.status, failed.stop) == ("no_plan", "finished")


@pytest.mark.parametrize("method", ["matheuristic", "matheuristic_median"])
def test_each_round_of_the_matheuristic_brings_new_sites(method):
    search = search_of(town(method, "solve.refinement.new_sites=1", "solve.refinement.min_improvement=0.5"))
    assert run_schedule(search) == "finished"
    assert search.rounds == 2
    assert search.part(Promising).network.may_open.sum() > search.network.max_hubs


def test_a_minimum_spacing_that_allows_no_refinement_stalls():
    result = run("alternating", "solve.refinement.min_spacing=0.2", "solve.gap=0.0001", mode=DOOR)
    assert (result.status, result.stop) == ("feasible", "stalled")


@pytest.mark.parametrize("method", ["adaptive", "matheuristic_median", "two_stage", "global"])
def test_forced_sites_and_saved_networks_are_kept(method):
    assert "V3" in [hub.id for hub in run(method, *village(0), SITES).hubs]
    saved = best_for_village()
    kept = solve(town(method, *village(0), SITES, "market_share=0.2"), [DRONE], network={DRONE: saved}).modes[
        DRONE
    ]
    assert [(hub.id, hub.aprons) for hub in kept.hubs] == [(hub.id, hub.aprons) for hub in saved.hubs]


def test_a_lead_time_cap_binds_alike_in_the_linear_and_nonlinear_models():
    free = run("global", mode=DOOR)
    cap = 0.9 * max(route.lead_time_min for route in free.routes)
    capped = f"modes.{DOOR}.max_lead_time={cap}"
    exact, linear = run("global", capped, mode=DOOR), run("adaptive", capped, mode=DOOR)
    assert max(route.lead_time_min for route in linear.routes) <= cap * (1 + 1e-6)
    assert linear.lower_bound <= exact.cost
    assert exact.lower_bound <= linear.cost


@pytest.mark.parametrize("method", ["adaptive", "global"])
def test_a_follower_carries_its_leaders_pairs(method):
    modes = solve(town(method, *village(0), f"modes.{DOOR}.same_pairs_as={DRONE}"), [DOOR], jobs=1).modes
    leader, follower = (
        {(route.origin, route.destination): route.kg_per_day for route in modes[name].routes}
        for name in (DRONE, DOOR)
    )
    assert follower.keys() == leader.keys()
    assert all(follower[pair] >= kg * (1 - 1e-6) for pair, kg in leader.items())


@pytest.mark.parametrize("method", ["adaptive", "matheuristic"])
def test_highs_finds_the_same_optimum(method):
    assert run(method, *village(0), "solve.solver=highs").cost == pytest.approx(
        best_for_village().cost, rel=0.01
    )


def test_a_solution_just_outside_the_audit_is_repaired_even_after_ctrl_c():
    search = search_of(town("static", *village(0)))
    network, baseline = search.network, search.part(Baseline)
    solution = baseline.solve(
        lambda: variants.conservative_model(network, baseline.routes, even_breakpoints(network, 0.1))
    )
    short = replace(solution.plan, levels=solution.plan.levels * (1 - 1e-6))
    assert search.offer(short) == float("inf")
    search.interrupted = True
    baseline.keep(replace(solution, plan=short))
    assert search.cost == pytest.approx(solution.answer.objective, rel=1e-2)
    assert search.interrupted


@pytest.mark.parametrize("method", ["static", "conic", "two_stage", "global"])
def test_a_single_pass_that_a_limit_cuts_short_has_not_finished(method):
    assert run(method, "solve.refinement.step_time_limit=0.000001").stop == "time_limit"


@pytest.mark.parametrize("method", PAPER_METHODS)
def test_first_models_name_every_row_and_column(method):
    search = search_of(town(method))
    models, _ = preview(search.network, search.schedule)
    assert len(models) == (2 if method in BOUNDING and method != "global" else 1)
    for form in models.values():
        columns, rows = form.names()
        assert (len(set(rows)), len(set(columns))) == form.matrix.shape
