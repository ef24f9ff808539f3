import math

import pytest

from tests.dsl.support import GEOGRAPHIC, SPEC, assert_says, pairs

HEADER = "origin,destination,kg_per_day\n"


def test_ids_that_look_missing_or_numeric_stay_as_typed(project):
    points = "id,x,y\nNA,0,0\nnull,5,0\n007,0,5\n7,5,5\n"
    assert pairs(project.load(points=points, demand=HEADER + "NA,007,1\n7,null,2\n")) == {
        ("NA", "007"): 1,
        ("7", "null"): 2,
    }


def test_an_id_that_a_spreadsheet_gave_a_decimal_still_matches(project):
    scenario = project.load(points="id,x,y\n7,0,0\n8.0,5,0\n", demand=HEADER + "7.0,8,1\n", sites="id\n7.0\n")
    assert (pairs(scenario), scenario.sites.ids) == ({("7", "8.0"): 1}, ("7",))


def test_an_id_that_is_also_a_unit_is_not_taken_for_a_row_of_units(project):
    assert project.load(
        points="id,x,y\nS,0,0\nT,9,0\n", demand=",T\nS,-\nT,1\n", sites="id\nS\nT\n"
    ).sites.ids == ("S", "T")


def test_lost_leading_zeros_are_named_and_not_guessed(project):
    problem = project.problem(points="id,x,y\n007,0,0\nB,5,0\n", demand=HEADER + "7,B,1\n")
    assert_says(problem, 'Did you mean "007"?', "leading zeros")


def test_an_unknown_id_names_its_first_row_and_counts_the_rest(project):
    problem = project.problem(demand=HEADER + "A,B,1\n\nP900,A,1\nP900,B,1\nP900,C,1\n")
    assert problem.startswith('demand.csv, row 4: origin "P900" is not in points.csv (and 2 more rows).')


def test_one_cause_gives_one_message_that_counts_its_rows(project):
    problem = project.problem(demand=HEADER + "".join(f"Q{n},A,1\n" for n in range(500)))
    assert_says(problem, 'row 2: origin "Q0"', '(and 499 more rows, with "Q1", "Q2"')
    assert_says(project.problem(demand=HEADER + "".join(f"A,B,x{n}\n" for n in range(50))), "49 more rows")
    assert_says(
        project.problem(demand="von,nach,Menge\nA,B,1\n"), '"origin" or "destination" or "kg_per_day"'
    )


def test_rows_in_the_spec_are_not_advised_a_key_that_only_a_file_has(project):
    points = "data.points=[{id: A, x: 0, y: 0}, {id: B, x: 9000, y: 0}, {id: C, x: 0, y: 8000}]"
    warning = project.warnings(points)
    assert "divide them by 1000" in warning and "file:" not in warning


def test_pairs_that_repeat_by_date_are_pointed_out_and_can_be_averaged(project):
    demand = "origin,destination,kg_per_day,When\nA,B,10,2024-03-01\nA,B,30,2024-03-02\nA,C,4,2024-03-02\n"
    assert_says(project.warnings(demand=demand), "repeat by date", "{date: When}")
    scenario = project.load("data.demand.columns={date: When}", demand=demand)
    assert (pairs(scenario), scenario.warnings) == ({("A", "B"): 20, ("A", "C"): 2}, ())
    assert project.warnings(demand=demand.replace("03-01", "03-02")) == ""


def test_demand_for_another_span_than_a_day_is_pointed_out(project):
    demand, mapping = (
        "origin,destination,kg_per_week\nA,B,70\n",
        "data.demand.columns={kg_per_day: kg_per_week}",
    )
    assert_says(project.warnings(mapping, demand=demand), '"week"', "demand_scale")
    assert project.warnings(mapping, "data.demand_scale=0.2", demand=demand) == ""


def test_a_demand_matrix_may_have_any_shape(project):
    assert pairs(project.load(demand="Origin,B,C\nA,200,100\n")) == {("A", "B"): 200, ("A", "C"): 100}
    assert pairs(project.load(demand="g a day,C\nA,500\nB,-\n")) == {("A", "C"): 0.5}


def test_an_inline_row_is_named_by_its_line(project):
    rows = "demand:\n    - {origin: A, destination: B, kg_per_day: 1}\n"
    rows += "    - {origin: A, destination: b, kg_per_day: 1}"
    assert_says(
        project.problem(spec=SPEC.replace("demand: demand.csv", rows)),
        "spec.yaml:6: data.demand[2]",
        'mean "B"?',
    )


@pytest.mark.parametrize(
    ("kg", "says"),
    [
        ("-3", "negative"),
        ("", "missing"),
        ("inf", "infinite"),
        ("1e999", "infinite"),
        ("nan", "not a number"),
        ("1_0", "not a number"),
        ("5 km", "not a number"),
    ],
)
def test_demand_must_be_a_finite_amount(project, kg, says):
    assert_says(project.problem(demand=HEADER + f"A,B,1\nB,A,{kg}\n"), "demand.csv, row 3", kg, says)


def test_repeated_pairs_add_up_in_first_order_and_zeros_go(project):
    scenario = project.load(demand=HEADER + "C,A,1\nA,B,0\nA,C,2\nC,A,4\n")
    assert list(pairs(scenario).items()) == [(("C", "A"), 5), (("A", "C"), 2)]
    assert scenario.points.ids == ("A", "B", "C")
    assert_says(project.problem(demand=HEADER + "A,B,0\n"), "no pair with positive demand")


@pytest.mark.parametrize(
    ("tables", "says"),
    [
        ({"points": "id,x,y\nA,0,0\nB,5,0\nC,0,5\nA,1,1\n"}, ["row 5", '"A" is repeated', "row 2"]),
        ({"points": GEOGRAPHIC.replace("lon,lat", "lat,lon")}, ["swapped", "{lon: lat, lat: lon}"]),
        ({"points": GEOGRAPHIC + "D,22.55,114.05\n"}, ["row 5", "swapped"]),
        ({"points": "id,lon,lat\nA,2.3,48.8\nB,2.4,48.9\nC,48.85,2.35\n"}, ["row 4", "swapped"]),
        ({"points": GEOGRAPHIC + "D,0,0\n"}, ["row 5", "(0, 0)"]),
        ({"points": GEOGRAPHIC + "D,1140.5,22.5\n"}, ["row 5", "beyond 180"]),
        ({"points": "id,lon,lat\nA,500100,2490000\nB,510000,2490000\nC,500000,2499000\n"}, ["planar km"]),
        ({"points": "id,x,y\nA,0,0\nB,30250,0\nC,0,8000\nD,9000,9000\n"}, ["metres"]),
        ({"points": "id,x\nA,0\n"}, ['no column is named "y"']),
        ({"sites": "id,lon,lat\nS,114,22\n"}, ["same coordinate system"]),
        ({"sites": "id,x,y\nS,1000,2000\nT,9000,300\n"}, ["same system", "metres"]),
        (
            {
                "points": "id,lon,lat\nA,2.3,48.8\nB,2.4,48.9\nC,2.35,48.85\n",
                "sites": "id,lat,lon\nS,2.3,48.8\n",
            },
            ["swapped"],
        ),
        ({"sites": "id,x,y\nA,7,7\n"}, ['"A" is also a point', "rename"]),
        ({"sites": "id\nA\nQ\n"}, ["row 3", '"Q" has no coordinates']),
        ({"sites": "id,x,y\nA,1,\n"}, ["y is missing"]),
        ({"sites": "id,status\nA,opne\n"}, ['Did you mean "open"?']),
        ({"sites": "id,status\nA,closed\n"}, ["only closed sites"]),
        ({"sites": "id,max_aprons\nA,2.5\n"}, ["whole number"]),
        ({"distances": "from,to,km\nA,Q,1\n"}, ['"Q"']),
        ({"distances": "from,to,km\nA,B,1\nA,B,2\n"}, ["row 3", "repeated"]),
        ({"distances": "from,to,km\nA,B,-1\n"}, ["negative"]),
    ],
)
def test_a_fault_in_a_table_is_named(project, tables, says):
    assert_says(project.problem(**tables), *says)


@pytest.mark.parametrize(
    ("tables", "says"),
    [
        ({"points": GEOGRAPHIC + "D,116.4,39.9\n"}, ["row 5", "far from the rest"]),
        ({"points": "id,x,y\nA,0,0\nB,10250,0\nC,0,8000\n"}, ["metres"]),
        ({"points": GEOGRAPHIC.replace("lon,lat", "x,y")}, ["degrees"]),
        ({"distances": "from,to,km\nA,B,12000\n"}, ["metres"]),
        ({"demand": HEADER + "A,B,9\nA,A,1\n"}, ["10.0%", "inside one point or zone", "min_distance"]),
        ({"points": "id,x,y\nA,0,0\nB,0.3,0\nC,0,8\n"}, ["almost for free", "min_distance"]),
        (
            {"sites": "id,Availability\nA,closed\nB,\n"},
            ['"Availability" is not read', "{status: Availability}"],
        ),
        ({"sites": "id,Landing pads\nA,3\nB,4\n"}, ["{max_aprons: Landing pads}"]),
        ({"sites": "id,status\nA,open\nB,open\nC,open\n"}, ["3 sites are forced open"]),
    ],
)
def test_what_is_valid_but_suspect_is_warned_of(project, tables, says):
    assert_says(project.warnings(**tables), *says)


def test_sites_carry_their_status_limits_and_rates(project):
    sites = "id,x,y,Status,max_aprons,Daily rent\nB,,,OPEN,,¥90\nS,4,4,,8,120.5\nC,,,closed,,\n"
    rent = "modes.air.costs.rent={per: hub, rate: {column: daily_rent}}"
    read = project.load(rent, sites=sites).sites
    assert (read.ids, read.coordinates.tolist()) == (("B", "S"), [[10.25, 0], [4, 4]])
    assert (read.forced_open.tolist(), read.max_aprons.tolist()) == ([True, False], [math.inf, 8])
    assert read.columns["daily_rent"].tolist() == [90, 120.5]
    assert_says(project.problem(rent, sites=sites.replace("120.5", "")), "row 3", "Daily rent is missing")


def test_a_matrix_with_destinations_down_the_side_gets_a_warning(project):
    assert_says(project.warnings(demand="to/from,A,B\nB,200,0\nC,200,0\n"), "transpose the matrix")


def test_dated_rows_in_the_spec_are_given_a_way_out_that_they_can_take(project):
    rows = ", ".join(f"{{origin: A, destination: B, kg_per_day: 4, date: {day}}}" for day in ("Mo", "Tu"))
    assert_says(project.warnings(f"data.demand=[{rows}]"), "one row with its mean")


def test_a_title_that_says_gcj_asks_for_the_crs(project):
    points = "id,lon_gcj02,lat\nA,114,22.5\nB,114.1,22.5\nC,114,22.6\n"
    assert_says(project.warnings("data.points.columns.lon=lon_gcj02", points=points), "crs: GCJ-02")


def test_a_projection_takes_the_unit_of_the_header_and_refuses_degrees(project):
    pytest.importorskip("pyproj")
    crs = "data.points.crs=EPSG:32650"  # whose x is 500 km on the meridian 117° east
    scenario = project.load(crs, points="id,x_km,y_km\nA,500,2490\nB,510,2490\nC,500,2498\n")
    assert scenario.points.coordinates[0].tolist() == pytest.approx([117, 22.52], abs=0.01)
    degrees = "id,lon,lat\nA,114,22.5\nB,114.1,22.5\nC,114,22.6\n"
    assert_says(project.problem(crs, points=degrees), "look like degrees")
