import pytest

from runtime.presentation.grids.comparison import comparison_grid
from runtime.presentation.grids.simulation import mode_grids
from runtime.results.forms import written
from runtime.simulation.api import simulate
from runtime.simulation.records import Settings


@pytest.mark.parametrize(
    ("name", "value", "text"),
    [
        ("service_level", 0.8412, "84.1%"),
        ("apron_overflow", 0.05, "5.0%"),
        ("parcel_within_two_hours", 0.5, "50.0%"),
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
