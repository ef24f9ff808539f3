"""`plan compile`, and its exported files read back by the solvers themselves."""

import math
from itertools import product

import highspy
import pyscipopt
import pytest
import swiglpk as glpk
from pytest import approx

from compiler.network import build_network
from compiler.schedules import schedule_for
from compiler.schedules.previews import preview
from dsl import load_scenario
from runtime.presentation.terminal.compiled import print_compiled
from runtime.solving.backends import scip
from runtime.solving.backends.task import Task
from tests.helpers import TOWN, plan
from tests.runtime.presentation.samples import FALLBACK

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
    return size, model.getObjVal() if model.getStatus() == "optimal" else math.inf


def read_by_highs(path):
    model = highspy.Highs()
    model.silent()
    assert model.readModel(str(path)) != highspy.HighsStatus.kError
    model.setOptionValue("mip_rel_gap", 0)
    model.run()
    solved = model.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return model.getNumCol(), model.getObjectiveValue() if solved else math.inf


def read_by_glpk(path):
    """GLPK is the strictest reader, and shares no code with the solvers that we use."""
    model, options = glpk.glp_create_prob(), glpk.glp_iocp()
    if path.suffix == ".mps":
        assert glpk.glp_read_mps(model, glpk.GLP_MPS_FILE, None, str(path)) == 0
    else:
        assert glpk.glp_read_lp(model, None, str(path)) == 0
    glpk.glp_init_iocp(options)
    options.presolve = glpk.GLP_ON
    assert glpk.glp_intopt(model, options) in (0, glpk.GLP_ENOPFS)  # the second: proven infeasible
    solved = glpk.glp_mip_status(model) == glpk.GLP_OPT
    return glpk.glp_get_num_cols(model), glpk.glp_mip_obj_val(model) if solved else math.inf


def check_files(scenario, name, folder, stem):
    """Gives each model's matrix form."""
    network = build_network(scenario, scenario.modes[name])
    forms, _ = preview(network, schedule_for(network, scenario.solve))
    assert set(forms) == {"relaxed", "conservative"}
    for kind, form in forms.items():
        optimum = scip.solve(form, Task()).objective
        for suffix, read in product(("mps", "lp"), (read_by_scip, read_by_highs, read_by_glpk)):
            columns, found = read(folder / f"{stem}.{kind}.{suffix}")
            assert found == approx(optimum, rel=1e-6, abs=1e-6), (kind, suffix, read)
            assert columns - len(form.cost) in (0, 1)  # one may carry the constant
    return forms


def test_compile_prints_sizes_and_schedule_and_exports_what_it_would_solve(tmp_path):
    run = plan("compile", TOWN, "--mode", DRONES, "--export", tmp_path)
    assert run.returncode == 0, run.stderr
    for form in check_files(load_scenario(TOWN), DRONES, tmp_path, DRONES).values():
        assert f" {len(form.cost):,} " in run.stdout and f" {form.matrix.nnz:,}" in run.stdout
    assert "Each round" in run.stdout and "a gap of 1% is proven" in run.stdout
    assert "charging, 5 rows: drain × m[i] ≤ L(ρ[i])" in run.stdout and "few_routes = 250" in run.stdout
    assert "open(P7)" in (tmp_path / f"{DRONES}.relaxed.lp").read_text(encoding="ascii")


ODD_LIMITS = (
    "modes.D2D-C.limits={24h: {per: trip, max: 900}, end: {per: trip, max: 901}, inf: {per: hub, max: 0}}"
)
CASES = {
    "door to door": ("D2D-C", ["modes.D2D-C.max_lead_time=200", ODD_LIMITS]),
    "awkward ids": (DRONES, [AWKWARD_SITES]),
    "a site that must open": (
        "H&S-C",
        ["data.sites=[{id: P1}, {id: P4}, {id: P7}, {id: far, x: 40, y: 40, status: open}]"],
    ),
    "no route": (DRONES, ["vehicles.drone.range=1"]),
    "a constant cost": ("D2D-C", FALLBACK),
    "no cost": ("D2D-C", ["modes.D2D-C.costs={nothing: {per: kg, rate: 0}}"]),
}


@pytest.mark.parametrize(("name", "settings"), CASES.values(), ids=CASES)
def test_three_solvers_read_the_exported_files_to_the_same_optimum(name, settings, tmp_path):
    scenario = load_scenario(TOWN, settings)
    print_compiled(scenario, [name], tmp_path)
    check_files(scenario, name, tmp_path, name)
