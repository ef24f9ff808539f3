"""The pages of sweeps and sensitivity studies, and a run's saved simulation."""

import json
import shutil
from dataclasses import replace

import pytest
from plotly.graph_objects import Figure

from runtime import save_result
from runtime.presentation.report import write_report
from runtime.presentation.report.charts.studies import against_key, swings
from runtime.presentation.report.page import render
from runtime.presentation.report.pages.studies import sweep_page
from runtime.results.result import METRICS
from runtime.results.verdict.caveats import SYNTHETIC
from runtime.simulation.records import load_simulation
from runtime.studies.records import (
    Change,
    Outcome,
    Response,
    Sensitivity,
    Sweep,
    SweepPoint,
    load_sensitivity,
    load_sweep,
)
from tests.runtime.presentation.samples import AIR, GROUNDED, ROAD, ReadPage, flowing


def sweep_over(values):
    rows = (
        Outcome("optimal", cost=1.0 + n, metrics={"cost_per_kg": 1.0 + n, "lead_time_min": 9.0})
        for n in range(len(values))
    )
    return Sweep(
        "s",
        None,
        False,
        ("k",),
        ("m",),
        tuple(SweepPoint({"k": value}, None, {"m": next(rows)}) for value in values),
    )


def test_a_sweep_draws_cost_against_lead_time_and_each_metric_that_moves_against_the_key(study_pages):
    page, sweep = ReadPage(study_pages["sweep"]), load_sweep(study_pages["sweep"].parent)
    lines = {trace["legendgroup"]: trace for trace in page.figures["Cost against lead time"]["data"]}
    rising = sorted(sweep.points, key=lambda point: point.values["pooling"])
    assert lines[ROAD]["x"] == [point.modes[ROAD].metrics["parcel_lead_time_min"] for point in rising]
    assert lines[ROAD]["y"] == [point.modes[ROAD].metrics["cost_per_kg"] for point in rising]
    assert lines[GROUNDED]["y"] == [None, None]
    drawn = [figure["data"][0]["y"] for figure in page.figures.values()]
    with_a_fallback = {"network_cost", "fallback_cost", "baseline_cost", "saving", "payback_years"}
    for metric in METRICS.keys() - with_a_fallback:
        first, last = values = [point.modes[ROAD].metrics[metric] for point in rising]
        assert (values in drawn) == (last != pytest.approx(first, rel=0.01)), metric
    assert "Share carried" not in page.figures and "Fleet" in page.figures
    assert f"{GROUNDED}: a plan at 0 of 2 points" in page.text
    assert SYNTHETIC in page.text and "Least share to carry 45%" in page.text


@pytest.mark.parametrize(
    ("values", "places"),
    [
        ([8, 1, 2], [1, 2, 8]),
        (["9 km", "15 km"], [9, 15]),
        (["9 mi", "15 km"], [0, 1]),
        ([[4, 8], None], [0, 1]),
    ],
)
def test_values_in_one_unit_are_set_to_scale_and_others_spaced_evenly(values, places):
    chart = against_key(sweep_over(values), "k", {"m": "red"})["cost"]
    assert list(chart.figure.data[0]["x"]) == places


def test_a_sweep_with_no_plan_at_all_still_has_a_page():
    crashed = SweepPoint({"k": 1}, None, {"m": Outcome("crashed", note="out of memory")})
    page = render(sweep_page(replace(sweep_over([]), points=(crashed,))))
    assert "No point has a plan" in page and "out of memory" in page


def test_a_tornado_puts_the_widest_swing_first_and_names_a_step_without_a_plan(study_pages):
    page, study = ReadPage(study_pages["sensitivity"]), load_sensitivity(study_pages["sensitivity"].parent)
    tornado = page.figures[f"Cost per kg: {AIR}"]
    Figure(tornado)
    (bars,) = tornado["data"]
    assert tornado["layout"]["yaxis"]["ticktext"][0] == "market_share"
    share = next(change for change in study.changes if change.key == "market_share")
    assert bars["x"][0] == share.modes[AIR].cost_per_kg_change < 0
    assert bars["text"] == ["", "infeasible at -90%"]
    assert "Its cost per kg moves most with market_share" in page.text


def test_a_modes_own_key_does_not_hide_the_shared_key_of_the_same_name():
    effects = {"pooling": 0.3, "modes.m.pooling": 0.2, "modes.m.hubs.max": 0.1}
    changes = tuple(
        Change(key, 0.25, None, {"m": Response(Outcome("optimal"), cost_per_kg_change=effect)})
        for key, effect in effects.items()
    )
    by_key = swings(Sensitivity("s", None, True, {}, changes), "m", lambda one: one.cost_per_kg_change)
    found = {key: steps[0.25].cost_per_kg_change for key, steps in by_key.items()}
    assert found == {"pooling": 0.3, "modes.m.pooling": 0.2, "hubs.max": 0.1}


def test_a_saved_simulation_is_shown(study_pages):
    page, mode = ReadPage(study_pages["run"]), load_simulation(study_pages["run"].parent).modes[AIR]
    assert f"{mode.simulated['market_share'].mean:.1%}" in page.text
    assert all(flowing(text) in page.text for text in (mode.advice, *(miss.message for miss in mode.missed)))
    assert f"{GROUNDED} is not simulated" in page.text
    Figure(page.figures[f"Service level of each hub: {AIR}"])


@pytest.mark.parametrize("damaged", [False, True])
def test_another_results_simulation_or_a_damaged_one_is_left_out(
    study_pages, town, tmp_path, capsys, damaged
):
    save_result(town, tmp_path)
    shutil.copy(study_pages["run"].with_name("simulation.json"), tmp_path)
    if damaged:
        (tmp_path / "simulation.json").write_text(json.dumps({"format": 1}))
    assert "Simulat" not in ReadPage(write_report(tmp_path)).text
    assert "is left out" in capsys.readouterr().err
