import pytest

from runtime.presentation.grids.comparison import comparison_grid
from runtime.presentation.grids.simulation import mode_grids
from runtime.results.forms import written
from runtime.results.verdict.answer import answer
from runtime.simulation.api import simulate
from runtime.simulation.records import Settings


@pytest.mark.parametrize(
    ("name", "value", "text"),
    [
        ("service_level", 0.8412, "84.1%"),
        ("apron_overflow", 0.05, "5.0%"),
        ("parcel_within_two_hours", 0.5, "50.0%"),
        ("parcel_within_two_hours", 0.9998, "99.9%"),
        ("parcel_within_two_hours", 1 - 1e-12, "100.0%"),
        ("parcel_lead_time_min", 123.44, "123.4"),
        ("fleet", 7, "7"),
        ("gap", 0.00341, "0.35%"),
        ("saving", 12.34, "12"),  # as the cost is written
        ("measures.noise_level", 2.0, "2.00"),
        ("limits.wait_min", 2.0, "2.00"),
    ],
)
def test_forms(name, value, text):
    assert written(name, value, cost=1500) == text


def test_a_simulation_writes_what_was_planned_as_the_run_does(town):
    name = next(iter(town.modes))
    simulation = simulate(town, Settings(replications=2, days=1, warm_up_days=0), [name], jobs=1)
    planned = {row.label: row.cells[0] for row in mode_grids(name, simulation.modes[name])[0].rows}
    run = {row.label.removesuffix(" (CNY)"): row.cells[0] for row in comparison_grid(town).rows}

    for label in ("Share carried", "Mean service level", "Cost a day", "Cost per kg"):
        assert planned[label] == run[label]


def test_the_verdict_writes_a_share_as_the_table_does(town):
    rows, said = {row.label: row.cells for row in comparison_grid(town).rows}, " ".join(answer(town))

    for carried, in_time in zip(rows["Share carried"], rows["Within two hours"], strict=True):
        assert f"for {carried} of the kg" in said and f"({in_time} within two hours)" in said
