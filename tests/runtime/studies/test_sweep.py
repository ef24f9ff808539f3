import json
from dataclasses import replace
from unittest.mock import patch

import pytest

from dsl import InputError
from runtime import load_result, solve
from runtime.execution.errors import WorkerLost
from runtime.execution.pool import Pool
from runtime.studies.engine import solve_cases
from runtime.studies.records import load_sweep
from runtime.studies.sweep import design_sweep
from tests.helpers import TOWN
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
    monkeypatch.setattr("runtime.presentation.deliver.write_report", lambda *_: 1 / 0)
    code, output, errors = command("sweep", LINE, "--vary", "pooling=2", "--json", "--out", tmp_path)

    assert code == 0
    assert "report.html was not written, but sweep.json is saved" in errors
    assert json.loads(output) == json.loads((tmp_path / "sweep.json").read_text())
    assert costs(load_sweep(tmp_path), "direct") == pytest.approx([1100])


def test_a_mode_that_the_key_does_not_touch_is_solved_once(asked):
    sweep = answered(design_sweep(LINE, ["modes.*.hubs.max=2,3,4"]))

    assert sorted(asked) == ["direct", "hubs", "hubs", "hubs"]
    assert costs(sweep, "hubs") == pytest.approx([150, 128, 110])
    assert costs(sweep, "direct") == pytest.approx([2200] * 3)


def test_the_tables_list_the_hubs(command, tmp_path):
    _, output, _ = command("sweep", LINE, "--vary", "modes.*.hubs.max=1,2,4", "--out", tmp_path)

    assert "1 infeasible 2 A, C 4 A, B, C, D" in " ".join(output.partition("Hubs to build")[2].split())
    assert [row["hub_ids"] for row in read_csv(tmp_path / "sweep.csv")] == [
        "",
        "",
        "A; C",
        "",
        "A; B; C; D",
        "",
    ]


def test_a_second_call_solves_only_what_is_new_or_changed(asked, tmp_path):
    def solves(vary, *settings, modes=None):
        asked.clear()
        answered(design_sweep(LINE, [vary], settings, modes), tmp_path)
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


def test_an_edited_table_is_noticed(tmp_path):
    demand = tmp_path / "demand.csv"
    for kg in (100, 300):
        demand.write_text(f"origin,destination,kg_per_day\nA,C,{kg}\n")
        design = design_sweep(LINE, ["pooling=1"], [f"data.demand={demand}"], ["direct"])
        assert costs(answered(design, tmp_path / "out"), "direct") == pytest.approx([20 * kg])


@pytest.mark.parametrize("file", ["result.json", "fingerprints.json"])
@pytest.mark.parametrize("content", [None, "", "[]", '{"format": 1'])
def test_a_damaged_point_is_solved_again(asked, tmp_path, file, content):
    design = design_sweep(LINE, ["pooling=1,2"], modes=["direct"])
    first = answered(design, tmp_path)
    damaged = tmp_path / "pooling=2" / file
    damaged.unlink() if content is None else damaged.write_text(content)

    assert answered(design, tmp_path) == first
    assert len(asked) == 3


def test_a_follower_carries_the_plan_in_its_leaders_row(asked, tmp_path):
    settings = ["modes.direct.same_pairs_as=hubs", "market_share=0.5"]
    vary = ["modes.direct.costs.rides.rate=2,4", "data.busiest_pairs=1,2"]
    design = design_sweep(LINE, vary, settings, ["direct"])
    sweep = answered(design, tmp_path)

    assert sorted(asked) == ["direct"] * 4 + ["hubs"] * 2
    assert costs(sweep, "direct") == pytest.approx([1000, 1100, 2000, 2200], rel=1e-3)
    assert answered(design, tmp_path) == sweep
    assert len(asked) == 6


def test_infeasible_and_invalid_points_are_rows(command, tmp_path):
    vary = ("--vary", "modes.hubs.hubs.max=1,many,2")
    code, output, _ = command("sweep", LINE, *vary, "--mode", "hubs", "--out", tmp_path)

    assert code == 3
    rows = read_csv(tmp_path / "sweep.csv")
    assert [row["status"] for row in rows] == ["infeasible", "invalid", "optimal"]
    assert "many" in rows[1]["note"]
    assert "infeasible" in output


def test_a_crash_is_a_row_and_is_tried_again(asked, tmp_path):
    def crash_once(scenario, names, **options):
        if names == ["hubs"] and scenario.modes["hubs"].pooling == 1:
            raise WorkerLost("died")
        return solve(scenario, names, **options)

    design = design_sweep(LINE, ["pooling=1,2"], ["modes.direct.same_pairs_as=hubs"])
    with patch("runtime.studies.jobs.solve", crash_once):
        sweep = answered(design, tmp_path)
    assert statuses(sweep, "hubs") == ["crashed", "optimal"]
    assert statuses(sweep, "direct") == ["no_plan", "optimal"]
    assert sweep.points[0].modes["hubs"].note == "died"

    assert statuses(answered(design, tmp_path), "direct") == ["optimal", "optimal"]
    assert asked == ["hubs", "direct"]


def test_ctrl_c_saves_the_best_plan_and_a_second_call_finishes(asked, tmp_path):
    pool = Pool()

    def interrupted_at_the_second_point(scenario, names, **options):
        result = solve(scenario, names, **options)
        if scenario.modes["hubs"].pooling == 1:
            return result
        assert (tmp_path / "pooling=1" / "result.json").is_file(), "a point is saved as it ends"
        pool.interrupt()
        return replace(
            result, modes={"hubs": replace(result.modes["hubs"], status="feasible", stop="interrupted")}
        )

    design = design_sweep(LINE, ["pooling=1,2,4"])
    with (
        patch("runtime.studies.jobs.solve", interrupted_at_the_second_point),
        patch("runtime.studies.engine.open_pool", lambda *_: pool),
    ):
        answers, work = solve_cases(design.cases, None, None, tmp_path, None, print)

    assert (work.interrupted, work.solves) == (True, 3)
    assert statuses(design.record(answers), "hubs") == ["optimal", "feasible", "not_run"]
    assert load_result(tmp_path / "pooling=2").modes["hubs"].cost == pytest.approx(150)
    assert statuses(answered(design, tmp_path), "hubs") == ["optimal"] * 3
    assert len(asked) == 4


def test_rows_do_not_depend_on_the_number_of_jobs():
    design = design_sweep(TOWN, ["pooling=10,12"], ["solve.gap=0.05"], ["H&S-D&C"])
    answers, _ = solve_cases(design.cases, 2, None, None, None, print)
    assert design.record(answers) == answered(design)


def test_a_varied_metric_name_does_not_repeat_in_the_header(command, tmp_path):
    command("sweep", LINE, "--vary", "market_share=50%", "--mode", "direct", "--out", tmp_path)
    (row,) = read_csv(tmp_path / "sweep.csv")
    assert row["market_share"] == "50%"
    assert float(row["metrics.market_share"]) == pytest.approx(0.5, rel=1e-3)


def test_show_picks_the_figures(command):
    show = ("--show", "costs.access", "--show", "share_within_two_hours")
    _, output, _ = command("sweep", LINE, "--vary", "pooling=1", "--mode", "hubs", *show)
    assert output.splitlines()[-1].split() == ["1", "40", "100.0%"]


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["--vary", "poolng=1,2"], "poolng"),
        (["--vary", "pooling=1", "--mode", "hubz"], 'Did you mean "hubs"?'),
        (["--vary", "pooling=1", "--show", "flet"], 'Did you mean "fleet"?'),
        (["--vary", "pooling=1", "--out", LINE], "cannot write"),
    ],
)
def test_bad_input_is_refused_before_any_solve(command, asked, arguments, complaint):
    code, output, errors = command("sweep", LINE, *arguments)
    assert (code, output, asked) == (2, "", [])
    assert complaint in errors


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format": 1', '"format": 2', "has format 2"),
        ('"points"', '"pints"', 'is not a vertiplan sweep: it has no "points"'),
        ('"fleet": 8', '"fleet": "8"', "points.0.modes.direct.fleet: '8' .* `plan sweep` again"),
    ],
)
def test_a_damaged_record_is_refused_by_name(command, tmp_path, old, new, message):
    _, record, _ = command("sweep", LINE, "--vary", "pooling=1", "--mode", "direct", "--json")
    (tmp_path / "sweep.json").write_text(record.replace(old, new))
    with pytest.raises(InputError, match=f"sweep.json: .*{message}"):
        load_sweep(tmp_path)
