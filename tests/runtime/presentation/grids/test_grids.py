from dataclasses import replace

import pytest

from dsl.measures import Activity, Measure
from dsl.scenario import Limit
from runtime.presentation.exports.tables import comparison_table
from runtime.presentation.grids.comparison import comparison_grid
from runtime.presentation.grids.plan import trace_grid
from runtime.presentation.grids.study import sweep_grids
from runtime.presentation.report.pages.assumptions import assumptions
from runtime.results.result import Iteration, ModeResult
from runtime.studies.outcomes import outcome
from runtime.studies.records import Sweep, SweepPoint
from runtime.studies.sweep import design_sweep
from tests.helpers import TOWN
from tests.runtime.presentation.samples import COURIERS, DOORS, DRONES


def cells(grid):
    return {row.label: list(row.cells) for row in grid.rows}


def with_mode(result, name, values, **rules):
    modes = {**result.scenario.modes, name: replace(result.scenario.modes[name], **rules)}
    plans = {**result.modes, name: replace(result.modes[name], measures=values)}
    return replace(result, scenario=replace(result.scenario, modes=modes), modes=plans)


@pytest.fixture
def measured(town):
    co2, land = {Activity.LOADED_KM: 0.03, Activity.KG: 2}, Measure({Activity.APRON: 9}, "m2")
    named = {"co2": Measure(co2, "kg"), "land": land}
    result = with_mode(town, DRONES, {"co2": 250.0, "land": 216.0}, measures=named)
    return with_mode(result, COURIERS, {"co2": 0.4}, measures={"co2": Measure(co2, "t")})


def test_a_named_measure_has_a_row_and_units_are_never_mixed(measured):
    rows = cells(comparison_grid(measured))
    assert rows["co2 (kg a day)"] == ["250", "-", "-"]
    assert rows["co2 (t a day)"] == ["-", "0.400", "-"]
    assert rows["land (m2)"] == ["216", "-", "-"]


def test_a_named_measure_has_a_column_beside_its_unit(measured):
    found = {
        row["mode"]: (row["measures.co2"], row["units.co2"]) for row in comparison_table(measured).records()
    }
    assert found == {DRONES: (250.0, "kg"), COURIERS: (0.4, "t"), DOORS: (None, None)}


def test_the_assumptions_spell_out_named_measures_and_each_form_of_limit(measured):
    limits = {
        "carbon": Limit("co2", 250),
        "takeoffs": Limit("trip", max=200, max_per_hour=30, each="hub"),
        "permits": Limit("trip", each="hub", max_per_hour_column="slots"),
    }
    rows = cells(
        assumptions(
            replace(with_mode(measured, DRONES, {}, limits=limits), modes={DRONES: measured.modes[DRONES]})
        )[-1]
    )
    assert rows["co2 (kg a day)"] == ["0.03 × loaded km + 2 × kg"]
    assert rows["carbon"] == ["co2 at most 250 a day"]
    assert rows["takeoffs"] == ["trip at most 200 a day and 30 an hour, at each hub"]
    assert rows["permits"] == ["trip at most the site's slots an hour, at each hub"]


def test_the_trace_gives_breakpoints_bound_cost_gap_and_time():
    steps = (Iteration("bound", None, 900.0, 0.25), Iteration("refine", 1050.0, 1000.0, 1.5, 12))
    assert cells(trace_grid("a", ModeResult("feasible", "stalled", "auto", 2.0, iterations=steps))) == {
        "bound": ["0", "900", "-", "-", "0.25"],
        "refine": ["12", "1,000", "1,050", "5.00%", "1.50"],
    }


def test_a_sweep_shows_a_named_measure_and_never_takes_it_for_a_share(town):
    setting = f"modes.{DRONES}.measures={{noise_level: {{formula: 2 * trip}}}}"
    design = design_sweep(TOWN, ["pooling=12"], [setting], [DRONES])
    plan = replace(town.modes[DRONES], measures={"noise_level": 168.0})
    point = SweepPoint({"pooling": 12}, None, {DRONES: outcome(design.cases[0].scenario, DRONES, plan)})
    (grid,) = sweep_grids(Sweep("a", None, True, ("pooling",), (DRONES,), (point,)), design.figures[-1:])
    assert (grid.columns, cells(grid)) == (["noise_level (a day)"], {"12": ["168"]})
