"""The public functions, on a scenario from DataFrames whose optima `line.yaml` works out on paper."""

import shutil
import subprocess
import sys

import pandas as pd
import pytest
import yaml
from pytest import approx

import vertiplan
from dsl.stored import scenario_to_dict
from runtime.api.audience import Audience
from runtime.api.scenarios import scenario_for
from tests.helpers import ROOT, TOWN
from tests.runtime.studies.support import LINE, solved_here

pytestmark = pytest.mark.filterwarnings("error::vertiplan.InputWarning")


@pytest.fixture(autouse=True)
def in_this_process():
    with solved_here():
        yield


def costs(study):
    return study.table()["cost"].tolist()


def test_solve_obeys_its_options_and_prints_only_when_asked(line, capsys):
    result = vertiplan.solve(line, "dir", gap="3%", solver="highs", settings={"pooling": 2})
    assert costs(result) == approx([1100]) and capsys.readouterr() == ("", "")
    assert (result.scenario.solve.gap, result.scenario.solve.solver) == (0.03, "highs")
    vertiplan.solve(line, "direct", verbose=True)
    assert "2,200" in capsys.readouterr().out


def test_an_option_changes_nothing_else_in_a_scenario():
    scenario = vertiplan.load(ROOT / "specs/shenzhen-business.yaml", {"data.busiest_pairs": 20})
    expected = scenario_to_dict(scenario)
    expected["solve"] |= {"gap": 0.03, "time_limit": 120}
    changed = scenario_for(scenario, {"gap": 0.03, "time_limit": "2 min"}, Audience(verbose=False))
    assert scenario_to_dict(changed) == expected
    assert vertiplan.load(changed, {"data.busiest_pairs": 30}).solve.gap == 0.03


def test_same_parcels_makes_the_other_modes_follow(line):
    modes = vertiplan.solve(line, "hubs", same_parcels="hub").scenario.modes
    assert (modes["hubs"].same_pairs_as, modes["direct"].same_pairs_as) == (None, "hubs")


def test_a_sweep_takes_a_mapping_and_shares_its_folders_with_the_command(line, tmp_path):
    vary = {"pooling": [1, "2 kg"], ("data.demand_scale", "currency"): [(1, "a, b"), (3, "true")]}
    study = vertiplan.sweep(line, vary, modes="direct", out=tmp_path)
    assert costs(study) == approx([2200, 6600, 1100, 3300])
    assert study.table().iloc[1, :3].tolist() == [1, 3, "true"]
    typed = ["pooling=1,2 kg", 'data.demand_scale,currency=[1,"a, b"],[3,"true"]']
    assert vertiplan.sweep(LINE, typed, modes="direct", out=tmp_path) == study


def test_sensitivity_moves_keys_that_are_spent_in_reading(line):
    study = vertiplan.sensitivity(line, ["pooling", "data.demand_scale"], "+100%", modes="direct")
    assert costs(study) == approx([2200, 1100, 4400])


def test_evaluate_keeps_the_hubs_and_does_not_overwrite_them(line, solved, tmp_path):
    demand = pd.DataFrame({"origin": ["A", "B"], "destination": ["C", "D"], "kg_per_day": [10, 100]})
    kept = vertiplan.evaluate(line, solved, modes="hubs", settings={"data.demand": demand})
    assert kept.modes["hubs"].regret.cost == approx(510 - 150) and costs(kept.fresh) == approx([150])
    vertiplan.save_result(solved, tmp_path)
    with pytest.raises(vertiplan.InputError, match="holds the saved network"):
        vertiplan.evaluate(line, solved, out=tmp_path)


def test_a_study_is_of_the_scenario_as_loaded_whatever_becomes_of_its_sources(tmp_path, monkeypatch):
    spec = yaml.safe_load(LINE.read_text())
    table = spec["data"]["demand"] = pd.DataFrame(spec["data"]["demand"])
    from_table = vertiplan.load(spec)
    table.iloc[0, 2] = 1
    monkeypatch.chdir(tmp_path)
    from_file = vertiplan.load(shutil.copy(LINE, "line.yaml"))
    monkeypatch.chdir(ROOT)
    for scenario in (from_table, from_file):
        assert costs(vertiplan.sweep(scenario, {"pooling": [2]}, modes="direct")) == approx([1100])
    (tmp_path / "line.yaml").write_text(LINE.read_text().replace("rate: 2}", "rate: 9}"))
    with pytest.warns(vertiplan.InputWarning, match="files of this scenario have changed"):
        assert costs(vertiplan.sweep(from_file, {"pooling": [2]}, modes="direct")) == approx([1100])


def test_a_saved_result_reopens_and_its_scenario_can_be_swept(solved, tmp_path):
    again = vertiplan.load_result(vertiplan.save_result(solved, tmp_path).parent)
    assert again.modes == solved.modes and (tmp_path / "report.html").exists()
    with pytest.warns(vertiplan.InputWarning, match="did not come from `load`"):
        assert costs(vertiplan.sweep(again.scenario, {"pooling": [4]}, modes="direct")) == approx([550])


def test_a_study_is_saved_reopened_and_drawn(line, tmp_path):
    sweep = vertiplan.sweep(line, {"pooling": range(1, 3)}, modes="direct")
    for name, study in {
        "sweep": sweep,
        "moves": vertiplan.sensitivity(line, "pooling", 0.5, modes="direct"),
    }.items():
        vertiplan.save_result(study, tmp_path / name)
        assert vertiplan.load_result(tmp_path / name) == study
        assert "2,200" in vertiplan.report(study, tmp_path / f"{name}.html").read_text("utf-8")


def test_a_simulation_stays_with_its_result(town, solved, tmp_path):
    simulation = vertiplan.simulate(town, "D2D", replications=2, days=1, warm_up=0, jobs=1)
    figures = simulation.table().set_index("figure")
    assert figures.planned["cost"] == town.modes["D2D-C"].cost
    assert figures.simulated["cost"] == simulation.modes["D2D-C"].simulated["cost"].mean
    assert "2 replications" in vertiplan.report(town, tmp_path, simulation=simulation).read_text("utf-8")
    assert "2 replications" in simulation._repr_html_() and len(repr(simulation)) < 200
    vertiplan.save_result(simulation, tmp_path / "alone")
    assert vertiplan.load_result(tmp_path / "alone") == simulation
    with pytest.raises(vertiplan.InputError, match="not one of this source"):
        vertiplan.report(solved, tmp_path, simulation=simulation)
    vertiplan.save_result(solved, tmp_path / "other")
    with pytest.raises(vertiplan.InputError, match="not the result that was simulated"):
        vertiplan.save_result(simulation, tmp_path / "other")


@pytest.mark.parametrize(
    ("call", "complaint"),
    [
        ("solve(line, gap=5)", 'Did you mean "5%", or 0.05'),
        ("solve(line, gap=True)", "gap is True. Give a fraction"),
        ("solve(line, time_limit=-1)", "Make it more than 0"),
        ("solve(line, timelimit=1)", 'Did you mean "time_limit"'),
        ("solve(line, method='atuo')", 'Did you mean "auto"'),
        ("solve(line, 'hubz')", '^modes: there is no mode "hubz". Did you mean "hubs"'),
        ("solve(line, [])", "leave it out for all"),
        ("solve(line, None, 0.01)", "give any others by name"),
        ("solve(line, jobs=0)", "a whole number from 1 up"),
        ("solve(solved)", "scenario is of type Result"),
        ("load(None)", "spec is None"),
        ("load(line, {'pooling': table})", "takes no table"),
        ("load(line, {'data.demand': table.a})", "of type Series"),
        ("sweep(line, {'pooling': 4})", "Give a list of values"),
        ("sweep(line, {('a', 'b'): [1]})", "a value for each key"),
        ("sweep(line, {'data.demand': [table]})", "Save each table as a file"),
        ("sensitivity(line, steps=5)", '^steps: "5" is not a step'),
        ("evaluate(line, line)", "network is of type Scenario"),
        ("simulate(solved, arrivals='x')", '"parcels" or "trips"'),
        ("simulate(solved, demand_scale=0)", "^demand_scale is 0"),
        ("report(solved)", "out is missing"),
        ("save_result('out', solved)", "answer is 'out'"),
        ("Result.table(solved, 'hub')", 'Did you mean "hubs"'),
    ],
)
def test_a_wrong_argument_raises_our_error_with_the_way_out(call, complaint, line, solved):
    names = {"vertiplan": vertiplan, "line": line, "solved": solved, "table": pd.DataFrame({"a": [1]})}
    with pytest.raises(vertiplan.InputError, match=complaint):
        eval(f"vertiplan.{call}", names)


def test_every_public_name_is_there():
    assert all(getattr(vertiplan, name).__name__ == name for name in vertiplan.__all__)


def test_a_plain_script_starts_at_once_and_sends_dataframes_to_workers(tmp_path):
    (script := tmp_path / "script.py").write_text(
        f"import sys; sys.path.insert(0, {str(ROOT)!r})\n"
        "import vertiplan, runtime.cli\n"
        "print(sorted({'numpy', 'pandas', 'cvxpy'} & sys.modules.keys()))\n"
        "import pandas\n"
        f"demand = pandas.read_csv({str(TOWN.with_name('demand.csv'))!r})\n"
        f"scenario = vertiplan.load({str(TOWN)!r}, {{'data.demand': demand}})\n"
        "print(vertiplan.solve(scenario, 'D2D', time_limit=60).modes['D2D-C'].status)\n"
    )
    run = subprocess.run([sys.executable, script], capture_output=True, text=True, check=False)
    assert run.stdout.split() == ["[]", "optimal"], run.stderr
