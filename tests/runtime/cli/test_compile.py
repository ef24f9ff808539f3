"""`plan compile`, and its exported files read back by the solvers themselves."""

import highspy
import pyscipopt
import pytest
from pytest import approx

from compiler.network import build_network
from compiler.schedules import schedule_for
from compiler.schedules.previews import preview
from dsl import load_scenario
from runtime.presentation.terminal.compiled import print_compiled
from runtime.solving.backends import scip
from runtime.solving.backends.task import Task
from tests.helpers import TOWN, plan

DRONES = "H&S-D&C"
AWKWARD_SITES = (
    "data.sites=[{id: 'a b', x: 0, y: 1}, {id: 'a-b', x: 10, y: 3}, {id: '福田: [1]', x: 5, y: 11},"
    " {id: 'A_B', x: 1, y: -1}]"
)


def read_by_scip(path):
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    size = model.getNVars()
    model.optimize()
    return size, model.getObjVal() if model.getStatus() == "optimal" else float("inf")


def check_files(scenario, name, folder, stem):
    """Gives each model's matrix form."""
    network = build_network(scenario, scenario.modes[name])
    forms, _ = preview(network, schedule_for(network, scenario.solve))
    assert set(forms) == {"relaxed", "conservative"}
    for kind, form in forms.items():
        expected = len(form.cost), approx(scip.solve(form, Task()).objective, rel=1e-6)
        for suffix in ("mps", "lp"):
            path = folder / f"{stem}.{kind}.{suffix}"
            assert read_by_scip(path) == expected
            other = highspy.Highs()
            other.silent()
            assert other.readModel(str(path)) != highspy.HighsStatus.kError
            assert other.getNumCol() == len(form.cost)
    return forms


def test_compile_prints_sizes_and_schedule_and_exports_what_it_would_solve(tmp_path):
    run = plan("compile", TOWN, "--mode", DRONES, "--export", tmp_path)
    assert run.returncode == 0, run.stderr
    for form in check_files(load_scenario(TOWN), DRONES, tmp_path, DRONES).values():
        assert f" {len(form.cost):,} " in run.stdout and f" {form.matrix.nnz:,}" in run.stdout
    assert "Each round" in run.stdout and "a gap of 1% is proven" in run.stdout
    assert "charging, 5 rows: drain × m[i] ≤ L(ρ[i])" in run.stdout and "few_routes = 250" in run.stdout
    assert "open(P7)" in (tmp_path / f"{DRONES}.relaxed.lp").read_text(encoding="ascii")


@pytest.mark.parametrize(
    ("name", "setting"),
    [("D2D-C", "modes.D2D-C.max_lead_time=200"), (DRONES, AWKWARD_SITES), (DRONES, "vehicles.drone.range=1")],
    ids=["door to door", "awkward ids", "no route"],
)
def test_exported_files_read_back_with_the_same_optimum(name, setting, tmp_path):
    scenario = load_scenario(TOWN, [setting])
    print_compiled(scenario, [name], tmp_path)
    check_files(scenario, name, tmp_path, name)
