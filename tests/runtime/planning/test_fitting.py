"""Fitted queues, judged by a fresh simulation and by the tests' own re-check of the plan."""

import json
from dataclasses import replace

import pytest
from typer.testing import CliRunner

from dsl import load_scenario
from runtime import load_result, save_result, solve
from runtime.cli.app import app
from runtime.planning import fitting
from runtime.planning.corrections import FitSettings
from runtime.planning.fitting import fit_job
from runtime.results.result import Iteration
from runtime.simulation import rehearsal
from runtime.simulation.api import simulate
from runtime.simulation.records import Settings
from runtime.solving.job import Job
from runtime.solving.search import Search
from tests.helpers import TOWN
from tests.oracle.recheck import recheck
from tests.runtime.simulation.plans import MODE, result_of

DRONES, COURIERS = "H&S-D&C", "H&S-C"
FITTED = {"variability": "fitted"}
ONE_ROUND = FitSettings(most_rounds=1)


@pytest.fixture(autouse=True)
def short_rehearsals(monkeypatch):
    monkeypatch.setattr(rehearsal, "_REPLICATIONS", (4,))
    monkeypatch.setattr(rehearsal, "_REQUESTS", 3000)


def ferry(kg=600, pooling=4, share=0.8, queue=FITTED, spec=(), **options):
    """Two hubs, one of which sends the other twice what it gets back."""
    spec = {"market_share": share, "solve": {"gap": 0.05}, **dict(spec)}
    routes, levels = {"AABB": kg, "BBAA": kg / 2}, {"A": 0.5, "B": 0.5}
    options |= {"network": "door_to_door", "queue": queue}
    return result_of(routes, levels, fleet=1, pooling=pooling, spec=spec, **options).scenario


def fitted(scenario, tell=lambda news: None, **options):
    return fit_job(Job(scenario, MODE), tell, **options)


def fresh(result):
    return simulate(result, Settings(seed=7, replications=6), jobs=1).modes[MODE]


def test_a_fitted_plan_holds_on_a_fresh_seed_and_costs_less_than_with_poisson_trips(tmp_path, monkeypatch):
    monkeypatch.undo()
    result = load_result(save_result(solve(ferry(), jobs=1), tmp_path))
    plan, mode = result.modes[MODE], fresh(result)
    assert (plan.status, plan.fit.outcome, mode.missed) == ("optimal", "fitted", ())
    assert mode.simulated["served_kg_per_day"].mean == pytest.approx(
        plan.metrics["served_kg_per_day"], rel=0.02
    )
    assert mode.simulated["cost_per_kg"].mean == pytest.approx(plan.metrics["cost_per_kg"], rel=0.02)
    assert mode.simulated["lead_time_min"].mean == pytest.approx(
        mode.planned["parcel_lead_time_min"], rel=0.05
    )
    assert plan.cost < solve(ferry(queue="M/M/1"), jobs=1).modes[MODE].cost

    queue = result.scenario.modes[MODE].queue
    assert (queue.model, queue.fitted, queue.variability) == ("G/G/1", True, plan.fit.variability)
    recheck(result.scenario, MODE, plan)
    again = fitted(ferry())
    assert (again.routes, again.fleet, again.fit) == (plan.routes, plan.fleet, plan.fit)


def test_charging_that_falls_short_gets_a_margin():
    scenario = ferry(kg=400, pooling=1, vehicle={"range": 12, "drain_to_charge": 1})
    first, second = (fitted(scenario, settings=FitSettings(most_rounds=rounds)).fit for rounds in (1, 2))
    assert (first.variability, first.charging_margin, first.kg_ratio < 0.9) == (1, 1, True)
    assert second.charging_margin == pytest.approx(1 / first.kg_ratio, abs=1e-3)
    assert second.kg_ratio > 0.95


def test_a_limit_that_binds_gets_a_margin_and_the_scenario_keeps_the_promise():
    fallback = {"vehicle": "bike", "costs": {"rides": {"per": "kg", "rate": 30}}}
    limits = {"noise": {"per": "trip", "each": "hub", "max_per_hour": 9}}
    result = solve(ferry(share=0, limits=limits, spec={"fallback": fallback}), jobs=1)
    assert result.modes[MODE].fit.limit_margins["noise"] > 1
    assert result.scenario.modes[MODE].limits["noise"].max_per_hour == 9
    assert fresh(result).missed == ()


def test_building_nothing_is_a_plan_with_nothing_to_fit():
    fallback = {"vehicle": "bike", "costs": {"rides": {"per": "kg", "rate": 0.1}}}
    plan = fitted(ferry(share=0, spec={"fallback": fallback}))
    assert (plan.status, plan.routes, plan.fit.outcome) == ("optimal", (), "skipped")


def test_a_fit_that_runs_out_of_rounds_says_what_is_missed():
    plan = fitted(ferry(queue={"variability": 0.01, "fitted": True}), settings=ONE_ROUND)
    assert (plan.fit.outcome, plan.fit.rounds, plan.fit.variability) == ("missed", 1, 0.01)
    assert plan.fit.kg_ratio < 0.98
    assert "below the planned 80.0%" in plan.fit.note


def test_a_fit_that_stays_too_cautious_says_so():
    plan = fitted(ferry(queue={"variability": 3, "fitted": True}), settings=ONE_ROUND)
    assert (plan.fit.outcome, plan.fit.kg_ratio > 1.02) == ("loose", True)


def test_a_round_that_fits_beats_a_cheaper_one_that_is_loose(monkeypatch):
    good, loose = fitted(ferry()), fitted(ferry(queue={"variability": 3, "fitted": True}), settings=ONE_ROUND)
    answers = iter([good, replace(loose, cost=good.cost - 1)])
    monkeypatch.setattr(fitting, "run_job", lambda *job, **options: next(answers))
    never_done = FitSettings(least_share=1.5, most_share=1.6, most_rounds=2)
    plan = fitted(ferry(), settings=never_done)
    assert (plan.fit.rounds, plan.fit.outcome, plan.routes) == (2, "fitted", good.routes)


def test_a_model_too_strict_for_any_plan_leaves_the_best_that_there_was():
    limits = {"fleet": {"per": "vehicle", "max": 6}}
    plan = fitted(ferry(queue={"variability": 0.01, "fitted": True}, limits=limits))
    assert (plan.fleet, plan.fit.outcome) == (6, "missed")
    assert "No plan was found under a queue strict enough" in plan.fit.note


def test_a_search_that_ends_before_it_finds_a_trip_does_not_show_that_none_pays(monkeypatch):
    fallback = {"vehicle": "bike", "costs": {"rides": {"per": "kg", "rate": 30}}}
    scenario = ferry(share=0, queue={"variability": 0.01, "fitted": True}, spec={"fallback": fallback})
    first = fitting.run_job(Job(scenario, MODE), lambda news: None)
    answers = iter([first, replace(first, status="feasible", stop="stalled", routes=(), fleet=0)])
    monkeypatch.setattr(fitting, "run_job", lambda *job, **options: next(answers))
    plan = fitted(scenario, settings=FitSettings(most_rounds=2))
    assert (plan.routes, plan.fit.outcome) == (first.routes, "missed")


def test_a_mode_that_is_infeasible_keeps_its_diagnosis():
    plan = fitted(ferry(limits={"fleet": {"per": "vehicle", "max": 1}}))
    assert (plan.status, plan.fit.outcome) == ("infeasible", "skipped")
    assert "fleet" in plan.diagnosis


def test_a_mode_that_cannot_be_simulated_keeps_its_queue():
    result = solve(ferry(queue="M/D/1", repositioning=False), jobs=1, fit=True)
    plan = result.modes[MODE]
    assert (plan.status, plan.fit.outcome, result.scenario.modes[MODE].queue.model) == (
        "optimal",
        "skipped",
        "M/D/1",
    )
    assert "do not return" in plan.fit.note


@pytest.mark.parametrize(
    ("step", "outcome"), [("fit 1: simulate", "unfinished"), ("fit 2: simulate", "loose")]
)
def test_ctrl_c_keeps_the_best_plan_so_far_with_its_own_values(step, outcome):
    def tell(news):
        if isinstance(news, Iteration) and news.step == step:
            raise KeyboardInterrupt

    plan = fitted(ferry(queue={"variability": 3, "fitted": True}), tell)
    assert (plan.stop, plan.has_plan, plan.fit.outcome, plan.fit.variability) == (
        "interrupted",
        True,
        outcome,
        3,
    )


def test_a_time_limit_ends_the_fit_and_every_draft_has_its_values(monkeypatch):
    heard = []
    monkeypatch.setattr(fitting._Fitting, "_seconds_left", property(lambda fit: 0 if fit._rounds else 99))
    plan = fitted(ferry(queue={"variability": 3, "fitted": True}), heard.append, drafts=True, seconds=99)
    drafts = [news for news in heard if not isinstance(news, Iteration)]
    assert (plan.stop, plan.fit.outcome) == ("time_limit", "loose")
    assert "time limit" in plan.fit.note
    assert {draft.fit.variability for draft in drafts} == {3}
    assert replace(drafts[-1], seconds=0) == replace(plan, seconds=0)


def test_a_later_round_gets_the_time_that_a_solve_takes_and_says_if_it_was_too_little(monkeypatch):
    scenario, given = ferry(queue={"variability": 3, "fitted": True}), []
    first = replace(fitting.run_job(Job(scenario, MODE), lambda news: None), seconds=45)

    def run_job(job, tell, seconds, **options):
        given.append(seconds)
        return job.without_plan("time_limit") if given[1:] else first

    monkeypatch.setattr(fitting, "run_job", run_job)
    monkeypatch.setattr(fitting._Fitting, "_seconds_left", property(lambda fit: 50 if fit._rounds else 100))
    plan = fitted(scenario, seconds=100, settings=FitSettings(most_rounds=2, least_patience_seconds=99))
    assert (given, plan.fit.outcome) == ([50, 40], "loose")
    assert "time limit" in plan.fit.note


@pytest.mark.parametrize(("fits", "stop"), [(True, "gap"), (False, "time_limit")])
def test_a_solve_goes_on_past_its_share_of_the_time_only_if_no_round_will_follow(monkeypatch, fits, stop):
    def seconds_left(search):
        """The first half of the time ends with the first plan."""
        return 0 if search.best and search.schedule.time_limit <= 500 else 99

    monkeypatch.setattr(Search, "seconds_left", property(seconds_left))
    monkeypatch.setattr(fitting._Fitting, "_seconds_left", 1000)
    settings = FitSettings(least_share=0.5 if fits else 1.5, most_share=1.6, most_rounds=1)
    plan = fitted(ferry(spec={"solve": {"gap": 0.001}}), seconds=1000, settings=settings)
    assert (plan.stop, plan.status == "optimal", plan.fit.rounds) == (stop, fits, 1)
    assert plan.fit.kg_ratio is not None


def test_the_flag_fits_a_leader_and_its_follower_through_a_sweep(tmp_path):
    follows = f"modes.{COURIERS}.same_pairs_as={DRONES}"
    arguments = ["sweep", TOWN, "--vary", "pooling=6", "--fit", "--mode", COURIERS, "--set", follows]
    arguments += ["--gap", "5%", "--jobs", 1, "--json", "--out", tmp_path]
    outcome = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert (outcome.exit_code, json.loads(outcome.stdout)["format"]) == (0, 1)
    result = load_result(next(tmp_path.glob("*/result.json")))
    for name, leader in ((DRONES, None), (COURIERS, result.modes[DRONES])):
        assert result.scenario.modes[name].queue.variability == result.modes[name].fit.variability < 1
        recheck(result.scenario, name, result.modes[name], leader=leader)
    assert not load_scenario(TOWN).solve.fit
