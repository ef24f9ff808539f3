"""Runs repeat, and keep their best plan when they are cut short."""

import json
import pickle
import signal
import subprocess
import sys
import time
from dataclasses import replace

import pytest

from dsl import load_scenario
from runtime import solve
from runtime.cli import main
from runtime.execution.errors import CutShort, WorkerLost
from runtime.execution.pool import Pool
from runtime.execution.processes import Processes
from runtime.results.result import Iteration, ModeResult
from runtime.results.storage import load_result
from tests.helpers import ROOT, TOWN, plan
from tests.oracle.recheck import recheck

COURIERS = "H&S-C"
# A first plan comes at once here, and a gap of 0 is never proven in the time that a test has.
ENDLESS = (
    ROOT / "specs" / "shenzhen.yaml",
    "--set",
    "data.busiest_pairs=150",
    "--set",
    "data.busiest_sites=20",
    "--gap",
    "0",
    "--mode",
    COURIERS,
)
# The command, but it says on standard error when it has a plan, so a test need not guess how long to wait.
ANNOUNCING = """
import contextlib, signal, sys
from runtime.cli import main
from runtime.presentation.terminal import progress
signal.signal(signal.SIGINT, signal.default_int_handler)
def announce(mode, step):
    if step.cost is not None and step.lower_bound:
        print(step.cost, step.lower_bound, file=sys.stderr, flush=True)
progress.live_progress = lambda names: contextlib.nullcontext(announce)
main()
"""


def timeless(result):
    steps = tuple(replace(step, seconds=0) for step in result.iterations)
    return replace(result, seconds=0, phase_seconds={}, iterations=steps)


def test_the_same_seed_gives_the_same_plan_here_and_in_a_worker():
    settings = ["data.busiest_pairs=60", "data.busiest_sites=10", "solve.seed=5", "solve.gap=0.03"]
    scenario = load_scenario(ENDLESS[0], settings)
    in_worker = replace(scenario, solve=replace(scenario.solve, time_limit=1000))
    first, *others = (
        timeless(solve(one, [COURIERS]).modes[COURIERS]) for one in (scenario, scenario, in_worker)
    )
    assert "prices" in {step.step for step in first.iterations}
    assert others == [first, first]
    recheck(scenario, COURIERS, first)


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
@pytest.mark.parametrize("options", [(), ("--time-limit", 1000)], ids=["in process", "in a worker"])
def test_ctrl_c_keeps_the_best_plan_and_bound(options, tmp_path):
    arguments = map(str, ("run", *ENDLESS, *options, "--json", "--out", tmp_path))
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", ANNOUNCING, *arguments], **pipes) as run:
        try:
            cost, bound = map(float, next(line for line in run.stderr if line[0].isdigit()).split())
            run.send_signal(signal.SIGINT)
            output, errors = run.communicate(timeout=120)
        finally:
            run.kill()
    assert run.returncode == 130 and "Traceback" not in errors
    assert json.loads(output) == json.loads((tmp_path / "result.json").read_text(encoding="utf-8"))
    saved = load_result(tmp_path)
    result = saved.modes[COURIERS]
    assert (result.status, result.stop) == ("feasible", "interrupted")
    assert bound <= result.lower_bound < result.cost <= cost
    recheck(saved.scenario, COURIERS, result)


def test_a_time_limit_keeps_the_best_plan_and_bound(monkeypatch):
    from runtime.solving.job import Job
    from runtime.solving.run import run_job
    from runtime.solving.search import Search

    # The clock runs out just when there are a plan and a bound, however busy the machine is.
    monkeypatch.setattr(
        Search, "seconds", property(lambda search: 1000.0 * bool(search.best and search.bound))
    )
    scenario = load_scenario(TOWN, ["solve.gap=0", "solve.time_limit=1000"])
    result = run_job(Job(scenario, COURIERS), lambda news: None)
    assert (result.status, result.stop) == ("feasible", "time_limit")
    assert 0 < result.lower_bound <= 2906.3 <= result.cost + 0.01  # the global solver's optimum
    recheck(scenario, COURIERS, result)


def test_a_time_limit_before_any_plan_is_no_plan_and_not_infeasible():
    run = plan("run", *ENDLESS, "--method", "global", "--time-limit", 0.001, "--json")
    result = json.loads(run.stdout)["modes"][COURIERS]
    assert (run.returncode, result["status"], result["stop"], result["cost"]) == (
        3,
        "no_plan",
        "time_limit",
        None,
    )


class EndedAfterItsNews:
    """Workers that send a plan, then a better bound, and overrun."""

    def __init__(self, *news):
        self.news = news

    def start(self, call, seconds, on_news, on_answer):
        for news in self.news:
            on_news(news)
        on_answer(CutShort("time_limit", seconds))

    def close(self):
        pass


@pytest.mark.parametrize(("bound", "status"), [(80.0, "feasible"), (99.5, "optimal")])
def test_a_worker_that_overruns_leaves_its_last_plan_and_bound(monkeypatch, bound, status):
    draft = ModeResult("feasible", "time_limit", "auto", 1.0, cost=100.0, lower_bound=50.0, gap=1.0)
    workers = EndedAfterItsNews(draft, Iteration("bound", 100.0, bound, 2.0))
    monkeypatch.setattr("runtime.planning.api.Processes", lambda: workers)
    result = solve(load_scenario(TOWN, ["solve.time_limit=100", "solve.gap=0.01"]), COURIERS).modes[COURIERS]
    assert (result.status, result.stop, result.cost, result.lower_bound) == (status, "time_limit", 100, bound)
    assert (result.gap, result.seconds) == pytest.approx((100 / bound - 1, 103), abs=0.01)


@pytest.mark.parametrize(("cores", "at_once"), [(1, 4), (5, 5)])
def test_many_modes_run_on_the_cores_that_may_be_used(monkeypatch, cores, at_once):
    town, sizes = load_scenario(TOWN), []
    direct = {
        f"direct {n}": replace(town.modes["D2D-C"], name=f"direct {n}", same_pairs_as=None) for n in range(6)
    }
    monkeypatch.setattr("runtime.planning.api.usable_cores", lambda: cores)
    monkeypatch.setattr("runtime.planning.api.Pool", lambda _, size, grace: sizes.append(size) or Pool())
    monkeypatch.setattr("runtime.planning.attempt._solve", lambda job, *_: job.without_plan("finished"))
    assert list(solve(replace(town, modes=direct)).modes) == list(direct)
    assert sizes == [at_once]


def test_a_lost_worker_ends_the_command_with_its_cause_and_no_traceback(monkeypatch, capsys):
    monkeypatch.setattr(Processes, "run", lambda *_: WorkerLost("A worker exited with code 7."))
    monkeypatch.setattr(sys, "argv", ["plan", "run", str(TOWN), "--mode", COURIERS, "--time-limit", "9"])
    with pytest.raises(SystemExit, match="1"):
        main()
    assert 'A worker exited with code 7. This ended the solve of "H&S-C".' in capsys.readouterr().err


@pytest.fixture
def couriers_die(monkeypatch):
    """Workers that solve here. That of the couriers dies after it has sent a plan. Gives the routes."""
    found = {}

    def run(_, call, seconds, on_news):
        solving = pickle.loads(call)
        job = solving.args[0]
        plan = solving(lambda news: None, time.time())
        found[job.mode] = plan.routes
        if job.mode != COURIERS:
            return plan
        on_news(replace(plan, status="feasible", stop="time_limit"))
        return WorkerLost("A worker exited with code 7.")

    monkeypatch.setattr(Processes, "run", run)
    return found


def test_a_lost_worker_costs_no_plan(couriers_die):
    scenario = load_scenario(TOWN, ["solve.time_limit=100", "solve.gap=0.5"])
    with pytest.raises(RuntimeError, match="code 7") as raised:
        solve(scenario, [COURIERS, "D2D-C"], jobs=1)
    modes = pickle.loads(pickle.dumps(raised.value)).result.modes  # as it leaves a study's worker
    assert (modes[COURIERS].status, modes[COURIERS].stop) == ("feasible", "crashed")
    assert modes["D2D-C"].status == "optimal"
    assert {name: result.routes for name, result in modes.items()} == couriers_die


def test_commands_save_the_plans_that_a_lost_worker_leaves(couriers_die, monkeypatch, tmp_path):
    options = [TOWN, "--mode", COURIERS, "--mode", "D2D-C", "--time-limit", 100, "--gap", 0.5, "--jobs", 1]
    for command, *network in (["run"], ["evaluate", "--network", tmp_path / "run"]):
        arguments = ["plan", command, *options, *network, "--out", tmp_path / command]
        monkeypatch.setattr(sys, "argv", list(map(str, arguments)))
        with pytest.raises(SystemExit, match="1"):
            main()
    for folder in ("run", "evaluate", "evaluate/fresh"):
        modes = load_result(tmp_path / folder).modes
        assert modes[COURIERS].stop == "crashed"
        assert modes[COURIERS].has_plan and modes["D2D-C"].has_plan
