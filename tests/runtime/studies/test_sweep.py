import json
import os
import signal
from dataclasses import replace

import pytest

from dsl import InputError
from runtime import load_result
from runtime.studies.engine import answer_cases
from runtime.studies.execution.jobs import Solved
from runtime.studies.execution.process import Failure
from runtime.studies.records import load_sweep
from runtime.studies.store import Store
from runtime.studies.sweep import design_sweep
from tests.runtime.studies.support import LINE, answered, read_csv


def costs(sweep, mode):
    return [point.modes[mode].cost for point in sweep.points]


def statuses(sweep, mode):
    return [point.modes[mode].status for point in sweep.points]


def test_a_grid_gives_the_optima_worked_out_on_paper(command, tmp_path):
    vary = ("--vary", "pooling=1,4", "--vary", "data.demand_scale=1,2")
    code, output, _ = command("sweep", LINE, *vary, "--out", tmp_path)

    assert code == 0
    rows = read_csv(tmp_path / "sweep.csv")
    assert (tmp_path / "sweep.csv").read_bytes().startswith(b"pooling,")
    assert list(rows[0])[:7] == [
        "pooling",
        "data.demand_scale",
        "mode",
        "status",
        "cost",
        "lower_bound",
        "fleet",
    ]
    assert [float(row["cost"]) for row in rows] == pytest.approx([150, 2200, 300, 4400, 150, 550, 300, 1100])
    for row in rows:
        saved = load_result(tmp_path / row["folder"])
        assert saved.modes[row["mode"]].metrics["cost_per_kg"] == float(row["cost_per_kg"])
        assert saved.scenario.modes["direct"].pooling == float(row["pooling"])
    assert ["4,", "2", "300", "1,100"] in [line.split() for line in output.splitlines()]
    assert "synthetic" in output
    assert (tmp_path / "report.html").is_file()


def test_json_is_alone_on_standard_output_and_equals_the_saved_record(command, tmp_path, monkeypatch):
    monkeypatch.setattr("runtime.presentation.report.write_report", lambda *_: 1 / 0)
    code, output, errors = command("sweep", LINE, "--vary", "pooling=2", "--json", "--out", tmp_path)

    assert code == 0
    assert "could not be drawn" in errors
    assert json.loads(output) == json.loads((tmp_path / "sweep.json").read_text())
    assert costs(load_sweep(tmp_path), "direct") == pytest.approx([1100])


def test_a_mode_that_the_key_does_not_touch_is_solved_once(inline, asked):
    sweep = answered(design_sweep(LINE, ["modes.*.hubs.max=2,3,4"]), inline)

    assert sorted(asked) == ["direct", "hubs", "hubs", "hubs"]
    assert costs(sweep, "hubs") == pytest.approx([150, 128, 110])
    assert costs(sweep, "direct") == pytest.approx([2200] * 3)


def test_a_second_call_solves_only_what_is_new_or_changed(inline, asked, tmp_path):
    def solves(vary, *settings, modes=None):
        asked.clear()
        answered(design_sweep(LINE, [vary], settings, modes), inline, tmp_path)
        return sorted(asked)

    assert len(solves("pooling=1,2")) == 4
    saved = tmp_path / "pooling=1" / "result.json"
    written = saved.stat().st_mtime_ns
    assert solves("pooling=1,2") == []
    assert solves("pooling=1,2", modes=["direct"]) == []
    assert solves("pooling=4,2 kg,1") == ["direct", "hubs"]
    assert saved.stat().st_mtime_ns == written
    assert solves("pooling=1,2", "name=Renamed") == []
    assert load_result(saved).scenario.name == "Renamed"
    assert solves("pooling=1,2", "modes.direct.costs.rides.rate=3") == ["direct", "direct"]
    assert load_result(saved).modes["direct"].cost == pytest.approx(3300)


def test_an_edited_table_is_noticed(inline, tmp_path):
    demand = tmp_path / "demand.csv"
    for kg in (100, 300):
        demand.write_text(f"origin,destination,kg_per_day\nA,C,{kg}\n")
        design = design_sweep(LINE, ["pooling=1"], [f"data.demand={demand}"], ["direct"])
        assert costs(answered(design, inline, tmp_path / "out"), "direct") == pytest.approx([20 * kg])


@pytest.mark.parametrize("file", ["result.json", "fingerprints.json"])
@pytest.mark.parametrize("content", [None, "", "[]", '{"format": 1'])
def test_a_damaged_point_is_solved_again(inline, asked, tmp_path, file, content):
    design = design_sweep(LINE, ["pooling=1,2"], modes=["direct"])
    first = answered(design, inline, tmp_path)
    damaged = tmp_path / "pooling=2" / file
    damaged.unlink() if content is None else damaged.write_text(content)

    assert answered(design, inline, tmp_path) == first
    assert len(asked) == 3


def test_a_follower_carries_the_plan_in_its_leaders_row(inline, asked, tmp_path):
    settings = ["modes.direct.same_pairs_as=hubs", "market_share=0.5"]
    vary = ["modes.direct.costs.rides.rate=2,4", "data.busiest_pairs=1,2"]
    design = design_sweep(LINE, vary, settings, ["direct"])
    sweep = answered(design, inline, tmp_path)

    assert sorted(asked) == ["direct"] * 4 + ["hubs"] * 2
    assert costs(sweep, "direct") == pytest.approx([1000, 1100, 2000, 2200], rel=1e-3)
    assert answered(design, inline, tmp_path) == sweep
    assert len(asked) == 6


def test_infeasible_and_invalid_points_are_rows(command, tmp_path):
    vary = ("--vary", "modes.hubs.hubs.max=1,many,2")
    code, output, _ = command("sweep", LINE, *vary, "--mode", "hubs", "--out", tmp_path)

    assert code == 3
    rows = read_csv(tmp_path / "sweep.csv")
    assert [row["status"] for row in rows] == ["infeasible", "invalid", "optimal"]
    assert "many" in rows[1]["note"]
    assert "infeasible" in output


def test_a_crash_is_a_row_and_is_tried_again(inline, asked, tmp_path):
    def crash_once(job, then):
        first = job.args[1] == "hubs" and job.args[0].modes["hubs"].pooling == 1
        then(Failure("crashed", "died")) if first else inline.submit(job, then)

    design = design_sweep(LINE, ["pooling=1,2"], ["modes.direct.same_pairs_as=hubs"])
    sweep = answered(design, replace(inline, submit=crash_once), tmp_path)
    assert statuses(sweep, "hubs") == ["crashed", "optimal"]
    assert statuses(sweep, "direct") == ["no_plan", "optimal"]

    asked.clear()
    assert statuses(answered(design, inline, tmp_path), "direct") == ["optimal", "optimal"]
    assert asked == ["hubs", "direct"]


def test_ctrl_c_saves_the_best_plan_and_a_second_call_finishes(inline, asked, tmp_path):
    running = []

    def submit(job, then):
        if len(asked) < 2:
            return inline.submit(job, then)
        assert (tmp_path / "pooling=1" / "result.json").is_file(), "a point is saved as it ends"
        running.append((job, then))
        return os.kill(os.getpid(), signal.SIGINT)

    def interrupt():
        ((job, then),) = running
        then(Solved(replace(job().mode, status="feasible", stop="interrupted"), {}))

    design = design_sweep(LINE, ["pooling=1,2,4"])
    answers, work = answer_cases(
        design.cases, replace(inline, submit=submit, interrupt=interrupt), Store(tmp_path)
    )

    assert work.interrupted
    assert statuses(design.record(answers), "hubs") == ["optimal", "feasible", "not_run"]
    assert load_result(tmp_path / "pooling=2").modes["hubs"].cost == pytest.approx(150)
    asked.clear()
    assert statuses(answered(design, inline, tmp_path), "hubs") == ["optimal"] * 3
    assert len(asked) == 4


def test_a_varied_metric_name_does_not_repeat_in_the_header(command, tmp_path):
    command("sweep", LINE, "--vary", "market_share=50%", "--mode", "direct", "--out", tmp_path)
    (row,) = read_csv(tmp_path / "sweep.csv")
    assert row["market_share"] == "50%"
    assert float(row["metrics.market_share"]) == pytest.approx(0.5, rel=1e-3)


def test_show_picks_the_figures(command):
    show = ("--show", "costs.access", "--show", "share_within_two_hours")
    _, output, _ = command("sweep", LINE, "--vary", "pooling=1", "--mode", "hubs", *show)
    assert output.splitlines()[-1].split() == ["1", "40.0", "100.0%"]


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["--vary", "poolng=1,2"], "poolng"),
        (["--vary", "pooling=1", "--mode", "hub"], 'Did you mean "hubs"?'),
        (["--vary", "pooling=1", "--show", "flet"], 'Did you mean "fleet"?'),
        (["--vary", "pooling=1", "--out", LINE], "cannot write"),
    ],
)
def test_bad_input_is_refused_before_any_solve(command, asked, arguments, complaint):
    code, output, errors = command("sweep", LINE, *arguments)
    assert (code, output, asked) == (2, "", [])
    assert complaint in errors


@pytest.mark.parametrize(
    ("old", "new"), [('"format": 1', '"format": 2'), ('"points"', '"pints"'), ('"fleet": 8', '"fleet": "8"')]
)
def test_a_damaged_record_is_refused_by_name(command, tmp_path, old, new):
    _, record, _ = command("sweep", LINE, "--vary", "pooling=1", "--mode", "direct", "--json")
    (tmp_path / "sweep.json").write_text(record.replace(old, new))
    with pytest.raises(InputError, match="sweep.json: .* `plan sweep` again"):
        load_sweep(tmp_path)
