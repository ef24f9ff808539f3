"""`plan simulate` on plans that the solver made."""

import json
import os
import signal
import subprocess
import sys
import time
from dataclasses import replace

import pytest
from typer.testing import CliRunner

from dsl import InputError, load_scenario
from dsl.measures import MEASURES
from runtime import ModeResult, load_result, save_result, solve
from runtime.cli.app import app
from runtime.simulation.api import simulate
from runtime.simulation.records import SIMULATION_FILE, Settings, load_simulation
from tests.helpers import TOWN
from tests.runtime.simulation.plans import MODE, result_of, shuttle

DRONES = "H&S-D&C"
BRIEF = Settings(replications=2, days=2, warm_up_days=1)


@pytest.fixture(scope="module")
def town():
    return solve(load_scenario(TOWN, ["solve.gap=0.05"]), jobs=1)


@pytest.fixture
def folder(town, tmp_path):
    return save_result(town, tmp_path / "run").parent


def run(*arguments):
    brief = ["--replications=2", "--days=2", "--warm-up=1", "--jobs=1"]
    return CliRunner().invoke(app, ["simulate", *brief, *map(str, arguments)], catch_exceptions=False)


def assert_planned_as_solved(result):
    for name, mode in simulate(result, BRIEF, jobs=1).modes.items():
        solved = {**result.modes[name].metrics, "cost": result.modes[name].cost}
        shared = mode.planned.keys() & solved.keys()
        assert len(shared) == 8
        assert {key: mode.planned[key] for key in shared} == pytest.approx(
            {key: solved[key] for key in shared}
        )


def test_planned_figures_are_the_solvers(town):
    assert_planned_as_solved(town)


def test_planned_figures_are_the_solvers_with_every_kind_of_cost_and_same_hub_routes():
    demand = {"aABb": 400, "BBAA": 300, "aAAA": 500}
    costs = {per: {"per": per, "rate": 0.3} for per in MEASURES}
    spec = {"market_share": 0.7, "pooling_wait": "mean_parcel"}
    unsolved = result_of(demand, dict.fromkeys("AB", 0.5), fleet=1, pooling=8, costs=costs, spec=spec)
    result = solve(unsolved.scenario, jobs=1)
    assert any(route.from_hub == route.to_hub for route in result.modes[MODE].routes)
    assert_planned_as_solved(result)


@pytest.mark.parametrize("arrivals", ["parcels", "trips"])
def test_json_has_an_interval_for_every_planned_and_exact_figure(folder, arrivals):
    outcome = run(folder, "--json", "--arrivals", arrivals)
    modes = json.loads(outcome.stdout, parse_constant=pytest.fail)["modes"]
    assert (outcome.exit_code, len(modes)) == (0, 3)
    for mode in modes.values():
        assert mode["planned"].keys() == mode["simulated"].keys() >= mode["exact"].keys() > {"market_share"}
        assert all(found["low"] <= found["mean"] <= found["high"] for found in mode["simulated"].values())


def test_the_table_shows_the_chosen_mode_and_writes_nothing(folder):
    text = run(folder / "result.json", "--mode", DRONES, "--fleet", 1).stdout
    assert all(
        part in text for part in ("Planned", "Exact", "1 vehicle in place", "! Missed", "smallest fleet")
    )
    assert "D2D-C" not in text
    assert [file.name for file in folder.iterdir()] == ["result.json"]


def test_figures_follow_the_seed_and_not_the_jobs_or_the_other_modes(town):
    alone = simulate(town, BRIEF, [DRONES], jobs=1).modes[DRONES]
    assert simulate(town, BRIEF, jobs=2).modes[DRONES] == alone
    assert simulate(town, replace(BRIEF, seed=1), [DRONES], jobs=1).modes[DRONES].simulated != alone.simulated


def test_a_saved_simulation_reads_back_and_is_in_the_report(town, folder, tmp_path):
    out = tmp_path / "new"
    run(folder, "--out", out)
    saved = load_simulation(out)
    assert saved == simulate(town, BRIEF, jobs=1)
    assert saved.belongs_to(load_result(out))
    assert "smallest fleet that reaches" in (out / "report.html").read_text(encoding="utf-8")


def test_a_simulation_does_not_belong_to_another_plan_or_scenario():
    saved = simulate(shuttle(fleet=3), BRIEF, jobs=1)
    assert saved.belongs_to(shuttle(fleet=3))
    assert not saved.belongs_to(shuttle(fleet=4))
    assert not saved.belongs_to(shuttle(fleet=3, vehicle={"range": 50}))


def test_the_folder_of_another_result_is_left_alone(folder, tmp_path):
    other = save_result(shuttle(fleet=3), tmp_path / "other").parent
    with pytest.raises(InputError, match="not the result being simulated"):
        run(folder, "--out", other)
    assert [file.name for file in other.iterdir()] == ["result.json"]


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ('"format": 1', '"format": 2', "has format 2, and this vertiplan reads 1"),
        ('"fleet": 3', '"fleet": "3"', "modes.mode.fleet: '3' should be a valid integer"),
        ('"demand_scale": 1.0', '"demand_scale": NaN', "settings.demand_scale"),
        ('"modes": {', '"modes": [', "is not valid JSON"),
    ],
)
def test_a_damaged_simulation_is_refused_with_its_place(tmp_path, old, new, named):
    text = SIMULATION_FILE.save(simulate(shuttle(fleet=3), BRIEF, jobs=1), tmp_path).read_text()
    (tmp_path / "simulation.json").write_text(text.replace(old, new))
    with pytest.raises(InputError, match=named):
        load_simulation(tmp_path)


@pytest.mark.parametrize(
    ("flag", "named"),
    [
        ("--mode=drones", "Choose from H&S-D&C"),
        ("--demand-scale=0", "--demand-scale is 0"),
        ("--demand-scale=nan", "--demand-scale is nan"),
        ("--days=99999999", "--days and --warm-up come to 100,000,000"),
    ],
)
def test_bad_options_name_the_way_out(folder, flag, named):
    with pytest.raises(InputError, match=named):
        run(folder, flag)


def test_a_mode_without_a_plan_exits_3_and_the_others_are_reported(town, tmp_path):
    save_result(
        replace(town, modes={**town.modes, DRONES: ModeResult("no_plan", "time_limit", "auto", 1)}), tmp_path
    )
    outcome = run(tmp_path)
    assert outcome.exit_code == 3
    assert f"{DRONES} is not simulated. It has no plan" in outcome.stdout
    assert "D2D-C, with" in outcome.stdout


def test_an_interrupt_keeps_the_finished_modes(town):
    def progress(name, _fleet, _done):
        if name != DRONES:
            raise KeyboardInterrupt

    simulation = simulate(town, BRIEF, jobs=1, progress=progress)
    assert simulation.interrupted
    assert [name for name, mode in simulation.modes.items() if mode.simulated] == [DRONES]


@pytest.mark.skipif(os.name != "posix", reason="sends Ctrl-C as a POSIX terminal does")
def test_ctrl_c_exits_130_quietly_and_keeps_the_saved_simulation(tmp_path):
    source, out = save_result(shuttle(fleet=3), tmp_path), tmp_path / "out"
    command = [sys.executable, "-m", "runtime.cli", "simulate", source, "--out", out, "--json"]
    with subprocess.Popen(
        [*command, "--jobs=2", "--days=20000"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        while not out.exists() and process.poll() is None:
            time.sleep(0.02)
        (out / "simulation.json").write_text("earlier")
        time.sleep(0.5)
        os.killpg(process.pid, signal.SIGINT)
        _, errors = process.communicate(timeout=60)  # returns only once the workers have let go of the pipes
    assert (process.returncode, errors) == (130, b"")
    assert (out / "simulation.json").read_text() == "earlier"
