"""The benchmark's bookkeeping. But for one real run, a stand-in takes the place of the process."""

import csv
import json
import math
from dataclasses import replace

import pytest
import typer

from benchmarks.compare import Profile, compare
from benchmarks.comparison import runs
from benchmarks.comparison.cases import Reference, reference_cases
from benchmarks.comparison.process import Measurement
from benchmarks.comparison.records import Record
from benchmarks.comparison.table import markdown_table
from dsl import InputError
from tests.helpers import TOWN
from tests.runtime.solving.paper.towns import DOOR

HEADER = "case,spec,mode,set,lower,upper\n"


@pytest.fixture
def commands(monkeypatch):
    """Each command's arguments. `auto` takes 2 s, and the others 100 s."""
    seen = []

    def measure(arguments, stop_after):
        seen.append(arguments)
        seconds = 2.0 if "--set=solve.method=auto" in arguments else 100.0
        mode = {"status": "optimal", "stop": "gap", "cost": 101, "lower_bound": 100, "gap": 0.01, "rounds": 1}
        output = json.dumps({"modes": {DOOR: mode | {"phase_seconds": {"solve": 1.0}}}})
        return Measurement(0, output, "", min(seconds, stop_after), 90.0, seconds > stop_after)

    monkeypatch.setattr(runs, "measure", measure)
    return seen


def saved_runs(folder):
    with (folder / "runs.csv").open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_a_real_run_records_its_answer_phases_and_memory(tmp_path):
    reference = tmp_path / "known.csv"
    reference.write_text(f"{HEADER}door,{TOWN},{DOOR},solve.gap=0.001|pooling=12,2068.43,2068.44\n")
    compare(reference=reference, methods=["global"], out=tmp_path)
    (run,) = saved_runs(tmp_path)
    assert float(run["cost"]) == pytest.approx(2068.43, rel=1e-3)
    assert all(float(run[f"{phase}_seconds"]) > 0 for phase in ("read", "cvxpy", "hand_over", "solve"))
    assert float(run["peak_mb"]) > 50


def test_only_new_or_changed_runs_are_made_again(tmp_path, commands):
    compare(TOWN, modes=[DOOR], methods=["auto"], seeds=2, out=tmp_path)
    compare(TOWN, modes=[DOOR], methods=["auto", "static:0.1"], seeds=2, out=tmp_path)
    assert (len(commands), len(saved_runs(tmp_path))) == (4, 4)
    compare(TOWN, modes=[DOOR], methods=["auto"], seeds=2, settings=["pooling=4"], out=tmp_path)
    assert len(commands) == 6


def test_a_slower_method_is_stopped_and_shown_as_a_limit(tmp_path, commands, capsys):
    compare(TOWN, modes=[DOOR], methods=["adaptive"], stop_at=20, out=tmp_path)
    assert "| limit (40) | > 20.0 |" in capsys.readouterr().out
    assert [(run["seconds"], run["limit"]) for run in saved_runs(tmp_path)] == [("2.0", ""), ("", "40.0")]


@pytest.mark.parametrize(("profile", "count"), [(Profile.sizes, 15), (Profile.city, 12)])
def test_the_profiles_hold_the_papers_settings(profile, count, tmp_path):
    with pytest.raises(InputError, match="no case matches") as refusal:
        compare(TOWN, profile=profile, rows="nothing", out=tmp_path)
    assert len(str(refusal.value).split(": ")[-1].split(", ")) == count


def test_a_limit_is_never_averaged_into_a_time():
    quick = Record("a", 1, "global", True, "optimal", seconds=3.0, peak_mb=100.0, cost=10.0)
    stopped = replace(quick, seed=2, status="no_plan", seconds=60.2, limit=60.0, cost=None)
    table = markdown_table([quick, stopped])
    assert "| 1 optimal, 1 no_plan |  |  |  |  | limit (60) in 1 of 2 |" in table
    assert "synthetic" in table


@pytest.mark.parametrize(
    ("known", "answer", "is_wrong"),
    [
        ((100, 101), ("optimal", 100.5, 100.2), False),
        ((100, 101), ("no_plan", None, 90), False),
        ((100, 101), ("feasible", 99.9, None), True),
        ((100, 101), ("optimal", 102, 101.1), True),
        ((100, 101), ("infeasible", None, None), True),
        ((math.inf, math.inf), ("infeasible", None, None), False),
        ((math.inf, math.inf), ("feasible", 5, None), True),
    ],
)
def test_answers_are_held_to_the_reference(known, answer, is_wrong):
    assert bool(Reference(*known).objection(*answer)) == is_wrong


def test_a_contradicted_reference_fails_the_command(tmp_path, commands, capsys):
    reference = tmp_path / "known.csv"
    reference.write_text(f"{HEADER}door,{TOWN},{DOOR},,200,201\n")
    with pytest.raises(typer.Exit):
        compare(reference=reference, methods=["auto"], out=tmp_path)
    assert "door, auto: cost under 200" in capsys.readouterr().out


@pytest.mark.parametrize("text", ["", "case,spec\n", f"{HEADER}a,b,c,,1,\n", f"{HEADER}a,b,c,,2,1\n"])
def test_a_bad_reference_file_is_refused(text, tmp_path):
    (tmp_path / "known.csv").write_text(text)
    with pytest.raises(InputError, match="known.csv"):
        reference_cases(tmp_path / "known.csv", [])
