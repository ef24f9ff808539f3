"""What is printed, drawn and exported for the town with a fallback, prices, periods and forecasts."""

from dataclasses import replace

import pytest
from typer.testing import CliRunner

from runtime import load_result
from runtime.cli.app import app
from runtime.presentation.grids.comparison import comparison_grid
from runtime.presentation.grids.notes import disagreements
from runtime.presentation.terminal.answers import print_result
from runtime.results.verdict import verdict
from runtime.simulation.records import Interval, ModeSimulation, Settings, Simulation
from runtime.studies.records import Outcome, Response
from runtime.studies.sensitivity import compare
from tests.helpers import TOWN
from tests.runtime.presentation.samples import DRONES, FALLBACK, GROUNDED, ReadPage, flowing, read_csv

PRICED = [
    *FALLBACK,
    f"modes.{DRONES}.label=Drones",
    f"modes.{DRONES}.costs.fleet.rate={{price: 73000, life: 4}}",
]
UNSTEADY = [
    'periods.peak={from: "20:00", to: "24:00", share: 60%}',
    'periods.calm={from: "00:00", to: "08:00", share: 40%}',
    "forecasts={dry: {probability: 90%}, wet: {probability: 10%, demand_scale: 2, grounded: [drone]}}",
]


def printed(command, settings, *flags):
    arguments = [command, TOWN, *(f"--set={one}" for one in settings), "--mode=drone", "--jobs=1", *flags]
    return (
        CliRunner()
        .invoke(app, list(map(str, arguments)), env={"COLUMNS": "80"}, catch_exceptions=False)
        .stdout
    )


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("business")
    return printed("run", [*PRICED, *UNSTEADY], "--gap=5%", "--out", folder), load_result(folder), folder


def test_the_terminal_ends_and_the_report_opens_with_the_same_verdict(run):
    text, result, folder = run
    ending = flowing(" ".join(text.splitlines()[-22:]))
    opening = ReadPage(folder / "report.html").text.partition("The baseline")[0]
    found = verdict(result)
    assert all(sentence in ending and sentence in opening for sentence in (*found.answer, *found.caveats))
    assert "The best choice is Drones" in ending
    assert "The peak period of the dry forecast sets the fleet. The worst forecast is wet" in ending


def test_the_first_column_has_everything_going_by_the_fallback(run):
    grid, plan = comparison_grid(run[1].labelled), run[1].modes[DRONES]
    rows = {row.label: row.cells for row in grid.rows}
    assert grid.columns == ["Taxis", "Drones"]
    assert rows["Total cost a day (CNY)"] == [f"{plan.metrics['baseline_cost']:,.0f}", f"{plan.cost:,.0f}"]
    assert rows["proven at most"] == ["-", f"{plan.metrics['baseline_cost'] - plan.lower_bound:,.0f}"]
    assert rows["Capital"] == ["-", f"{73000 * plan.fleet:,}"]


def test_the_situations_add_up_to_the_expected_day(run):
    rows, plan = read_csv(run[2] / "situations.csv"), run[1].modes[DRONES]
    for column, total in (("cost", plan.cost), ("served_kg", plan.metrics["served_kg_per_day"])):
        assert sum(float(row["probability"]) * float(row[column]) for row in rows) == pytest.approx(total)
    assert [int(row["vehicles_on_duty"]) for row in rows if row["sets_fleet"].lower() == "true"] == [
        plan.fleet
    ]


def test_the_report_draws_the_day_past_midnight_and_lists_what_was_assumed(run):
    page, kg = ReadPage(run[2] / "report.html"), run[1].scenario.demand.kg_per_day.sum()
    offered, carried = page.figures["Kg an hour, offered and carried: wet"]["data"]
    assert offered["x"] == [20 * 60, 24 * 60, 24 * 60, 32 * 60] and carried["y"] == [0] * 4
    assert offered["y"][1:3] == pytest.approx([2 * kg * 0.6 / 4, 2 * kg * 0.4 / 8])
    for words in ("50.00 per vehicle: bought for 73,000, over 4 years", "0.6 per kg km", "Grounded - drone"):
        assert words in page.text
    assert f"{1.1 * kg:,.0f} kg a day expected" in page.text


def test_a_run_starts_with_the_reason_for_a_mode_without_a_plan(awkward, capsys):
    for modes in (awkward.modes, {GROUNDED: awkward.modes[GROUNDED]}):
        print_result(replace(awkward, modes=modes))
        assert flowing(capsys.readouterr().out).startswith(
            flowing(f"{GROUNDED}: infeasible. {modes[GROUNDED].diagnosis}")
        )


@pytest.mark.parametrize(("ratio", "fleet", "said"), [(1.13, None, 1), (1.01, None, 0), (1.13, 99, 0)])
def test_a_saved_simulation_of_the_plan_is_mentioned_if_it_disagrees(town, ratio, fleet, said):
    kg = ratio * town.modes[DRONES].metrics["served_kg_per_day"]
    modes = {DRONES: ModeSimulation(simulated={"served_kg_per_day": Interval(kg, kg, kg)})}
    found = list(disagreements(town, Simulation("", "", True, Settings(fleet=fleet), modes)))
    assert ["+13.0% in kg carried" in sentence for sentence in found] == [True] * said


def test_a_sweep_with_a_fallback_ranks_by_the_saving(tmp_path):
    text = printed(
        "sweep", PRICED, "--vary=fallback.costs.rides.rate=0.01,0.6", "--gap=5%", "--out", tmp_path
    )
    nothing, best = read_csv(tmp_path / "sweep.csv")
    assert "Saving" in text and float(nothing["costs.fallback.rides"]) == pytest.approx(
        float(nothing["cost"])
    )
    answer = f"Drones at fallback.costs.rides.rate = 0.6: {float(best['saving']):,.0f} CNY saved a day"
    assert answer in ReadPage(tmp_path / "report.html").text


@pytest.mark.parametrize(("bound", "within"), [(900, True), (901, False)])
def test_a_step_with_a_fallback_is_within_the_gaps_where_the_proven_totals_overlap(bound, within):
    base = Outcome("optimal", "gap", 900, 895, 0.05, metrics={"saving": 100, "cost_per_kg": 1})
    after = Outcome("optimal", "gap", 909, bound, 0.05, metrics={"saving": 91, "cost_per_kg": 2})
    response = compare(Response(base), Response(after))
    assert (response.within_gap, response.cost_change) == (within, pytest.approx(0.01))
