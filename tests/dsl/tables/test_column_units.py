"""A cell's own unit wins, then a column of units, then `units`, then the header. Only one ever applies."""

import pytest

from dsl import InputError
from dsl.load import load_with_findings
from dsl.tables.column_units import unit_in_title
from tests.dsl.support import assert_says, pairs

POUND = 0.45359237


def weights(project, title, *cells, settings=()):
    demand = f"origin,destination,{title}\n" + "".join(
        f"{pair},{cell}\n" for pair, cell in zip(("A,B", "B,A", "A,C"), cells, strict=False)
    )
    mapping = f"data.demand.columns.kg_per_day='{title.split(',')[0]}'"
    scenario = project.load(mapping, *settings, demand=demand)
    return list(pairs(scenario).values()), "\n".join(scenario.warnings)


def test_the_nearest_unit_wins(project):
    cells = "2 斤,g", "500,g", "10,"
    assert weights(project, "weight_lb,weight_unit", *cells) == ([1, 0.5, 4.5359237], "")
    assert weights(project, "weight_lb,weight_unit", *cells, settings=["data.demand.units=t"])[0] == [
        1,
        0.5,
        1e4,
    ]


def test_validate_says_which_unit_applied(project):
    project.load(demand="origin,destination,lb/day,UoM\nA,B,11 kg,\nB,A,500,g\nA,C,3,\n")
    steps = "\n".join(load_with_findings(project.folder / "spec.yaml")[1].steps)
    assert_says(steps, "1 cell in kg, by their own unit", 'in g, by the column "UoM"', "in lb, by the header")


@pytest.mark.parametrize(
    ("title", "unit", "found"),
    [
        ("Weight (lbs)", "kg", "lbs"),
        ("weightInGrams", "kg", "grams"),
        ("weightlbs", "kg", "lbs"),
        ("tonnes_per_day", "kg", "tonnes"),
        ("weight_short_tons", "kg", "short_tons"),
        ("重量（公斤）", "kg", "公斤"),
        ("重量斤", "kg", "斤"),
        ("gr_weight", "kg", None),
        ("weight_kg_at_t", "kg", "kg"),
        ("trip_miles", "km", "miles"),
        ("distance in km", "km", "km"),
        ("distance_in", "km", None),
        ("x_m", "km", "m"),
        ("duration_ms", "min", "ms"),
        ("min_time", "min", None),
        ("time_rush_hour", "min", None),
        ("minutes_in_peak_hours", "min", "minutes"),
        ("time_by_day", "min", None),
    ],
)
def test_a_title_names_a_unit_only_where_it_means_one(title, unit, found):
    assert unit_in_title(title, unit) == found


def test_a_cell_with_a_unit_may_group_its_digits_or_have_a_decimal_comma(project):
    assert weights(project, "w", '"1,200.5 g"', "2 lb 8 oz")[0] == pytest.approx([1.2005, 2.5 * POUND])
    assert weights(project, "w", '"1,5 kg"', '"2,25kg"')[0] == [1.5, 2.25]


def test_the_units_of_another_column_are_not_borrowed(project):
    assert weights(project, "weight,capacity_unit,units", "5,t,12") == ([5], "")


@pytest.mark.parametrize(("title", "cell"), [("tons", "2"), ("w", "2 tons"), ("w,unit", "2,ton")])
def test_a_ton_is_asked_about_and_units_answers(project, title, cell):
    with pytest.raises(InputError, match="Which ton is meant"):
        weights(project, title, cell)
    assert weights(project, title, cell, settings=["data.demand.units=short_ton"])[0] == [4000 * POUND]


@pytest.mark.parametrize(
    ("units", "says"),
    [
        ("{kg_per_dy: g}", 'Did you mean "kg_per_day"?'),
        ("{kg_per_day: km}", "not a unit of that column"),
        ("{kg_per_day: ton}", "Which ton"),
        ("miles", "fits no column"),
    ],
)
def test_a_wrong_units_key_is_named(project, units, says):
    assert_says(project.problem(f"data.demand.units={units}"), "data.demand.units", says)


def test_a_row_whose_unit_is_no_weight_is_refused(project):
    demand = "origin,destination,kg_per_day,unit\nA,B,1,kg\nB,A,2,g\nA,C,3,pcs\n"
    assert_says(project.problem(demand=demand), 'row 4: unit "pcs"')


def test_coordinates_share_one_unit(project):
    points = "id,x,y\nA,0,500\nB,10250,0\nC,0,8000\n"
    clean = project.load().points.coordinates.tolist()
    assert project.load("data.points.units={x: m}", points=points).points.coordinates.tolist() == clean
    assert project.load(points=points.replace("x,y", "X (m),Y (m)")).points.coordinates.tolist() == clean


@pytest.mark.parametrize(
    ("title", "scale", "kg", "says"),
    [
        ("weight_lb", 0.4536, 4.536, ""),
        ("tons", 1000, 10_000, ""),
        ("weight_g", 0.002, 0.02, "include the conversion"),
        ("weight_lb", 2, 20 * POUND, "converted to kg, and then scaled"),
    ],
)
def test_a_demand_scale_that_converts_the_unit_is_not_joined_by_a_second_conversion(
    project, title, scale, kg, says
):
    read, warning = weights(project, title, "10", settings=[f"data.demand_scale={scale}"])
    assert read == [pytest.approx(kg)] and says in warning and bool(warning) == bool(says)


def test_with_units_a_demand_scale_only_scales(project):
    assert weights(project, "斤", "10", settings=["data.demand.units=斤", "data.demand_scale=0.5"]) == (
        [2.5],
        "",
    )


@pytest.mark.parametrize(
    ("title", "kg"),
    [("kg ('000)", 2000), ("thousand_lb", 2000 * POUND), ("货量(万吨)", 2e7), ("Menge (t/Tag)", 2000)],
)
def test_a_title_may_count_in_multiples_and_in_its_own_language(project, title, kg):
    assert weights(project, title.replace("'", "’"), 2) == ([pytest.approx(kg)], "")


@pytest.mark.parametrize("title", ["t/a", "kg/h", "kg pro Woche", "kg/mo"])
def test_a_flow_that_is_not_daily_gets_a_warning(project, title):
    assert_says(weights(project, title, 2)[1], "was read as a day's demand")


@pytest.mark.parametrize("scale", [1000 / 365, 1 / 365])
def test_a_yearly_flow_is_converted_once_whether_or_not_the_scale_has_the_unit(project, scale):
    kg, _ = weights(project, "tonnes_per_year", 73, settings=[f"data.demand_scale={scale}"])
    assert kg == [pytest.approx(200)]


@pytest.mark.parametrize(
    "title", ["Weight (up to 100 kg)", "kg (under 1 000)", "weight_1000_kg_vans", "kg 2000"]
)
def test_a_number_that_only_describes_the_column_multiplies_nothing(project, title):
    assert weights(project, title, 2) == ([2], "")
