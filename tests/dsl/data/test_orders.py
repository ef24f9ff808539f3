from datetime import datetime, timedelta

import pytest

from tests.dsl.support import assert_says, pairs

HEADER = "origin_lon,origin_lat,destination_lon,destination_lat,kg,time\n"
EAST, WEST = "114.0001,22.5,114.1,22.5", "114.1,22.5,114.0003,22.5"


def log(*times):
    return HEADER + "".join(f'{EAST},6,"{time}"\n' for time in times)


def test_orders_are_grouped_into_zones_and_spread_over_their_days(project):
    rows = [f"{EAST},2,2024-03-01 09:00\n", f"{EAST},4,2024-03-04 10:00\n", f"{WEST},1,2024-03-04 11:00\n"]
    scenario = project.load(orders=HEADER + "".join(rows))
    assert pairs(scenario) == {("Z1", "Z2"): 3, ("Z2", "Z1"): 0.5}
    assert scenario.points.coordinates.tolist() == [[114.000167, 22.5], [114.1, 22.5]]
    assert list(pairs(project.load(orders=HEADER + "".join(rows[::-1]))).items()) == list(
        pairs(scenario).items()
    )
    assert pairs(project.load("data.orders.days=6", orders=HEADER + "".join(rows)))["Z1", "Z2"] == 1


@pytest.mark.parametrize("latitude", [0.5, 22.5, 60])
def test_zones_are_zone_size_wide_at_any_latitude(project, latitude):
    rows = "".join(f"{10 + n / 1000},{latitude},10,{latitude},1,\n" for n in range(1000))
    scenario = project.load("data.orders.zone_size=2000 m", orders=HEADER + rows)
    km_in_a_degree = {0.5: 111.2, 22.5: 102.7, 60: 55.6}[latitude]
    assert 0 <= len(scenario.points) - km_in_a_degree / 2 <= 2


def test_without_kg_or_time_an_order_is_one_kg_on_one_day_and_a_likely_column_is_named(project):
    scenario = project.load(orders=log("2024-01-01", "2024-01-02").replace("kg,time", "Weight,Order date"))
    assert pairs(scenario) == {("Z1", "Z2"): 2}
    assert_says("\n".join(scenario.warnings), "{kg: Weight}", "{time: Order date}")


@pytest.mark.parametrize(
    "times",
    [
        ("2024-01-31T23:59:00+08:00", "2024-01-31 00:01", "2024-02-01"),
        ("2024/1/31 9:00", "2024.01.31", "2024年2月1日 下午3:20"),
        ("31/01/2024 09:00", "31.01.24", "01/02/2024"),
        ("1/31/2024 9:00 PM", "01-31-2024", "2/1/2024"),
        ("01/02/2024", "01/02/2024 10:00", "02/02/2024"),
        ("Wed, 31 Jan 2024 09:00:00 GMT", "January 31st, 2024", "1-Feb-24"),
        ("Wed Jan 31 09:00:00 2024", "9:00 31 Jan 2024", "2024-Feb-01"),
        ("20240131", "20240131093000", "20240201T0900"),
        ("45322.25", "2024-01-31", "45323"),
        ("1706691600", "1706695200000", "1706778000"),
        ("2024-01-31", "", "2024-02-01"),
        ("01-31 09:00:00", "01-31 17:00:00", "02-01 09:00:00"),
        ("31 Jan 9am", "Jan 31 10:00", "1 Feb 9 AM"),
        ("2024013109", "2024013117", "2024020109"),
    ],
)
def test_common_date_spellings_give_the_same_two_days(project, times):
    assert pairs(project.load(orders=log(*times))) == {("Z1", "Z2"): 9}


@pytest.mark.parametrize(
    ("times", "says"),
    [
        (("2024-01-31", "soon"), "not a date"),
        (("2024-02-30",), "not a date"),
        (("31/01/2024", "01/31/2024"), "order"),
        (("2024-02-01", "01/02/2024"), "ambiguous"),
    ],
)
def test_a_date_that_cannot_be_counted_is_refused_unless_days_is_given(project, times, says):
    assert_says(project.problem(orders=log(*times)), says, "days: N")
    assert pairs(project.load("data.orders.days=1", orders=log(*times))) == {("Z1", "Z2"): 6 * len(times)}


def test_a_doubtful_count_of_days_is_warned_of(project):
    assert_says(project.warnings(orders=log("08:30", "9:15 PM")), "no dates")
    assert_says(
        project.warnings(orders=log(*["2024-01-01"] * 30, "2024-01-02")), '"2024-01-02"', "few orders"
    )


def test_orders_without_a_usable_position_are_dropped_and_counted(project):
    bad = ["0,0,114.1,22.5", "114,22.5,NULL,", "22.5,114,114.1,22.5", "114,22.5,116.4,39.9", "0,0,0,0"]
    orders = log(*["2024-01-01"] * 6) + "".join(f"{row},1,2024-01-01\n" for row in bad)
    assert pairs(project.load(orders=orders)) == {("Z1", "Z2"): 36}
    says = [
        "row 8: dropped 2 orders with an end at (0, 0)",
        "row 9: dropped 1 order with a coordinate missing",
    ]
    assert_says(project.warnings(orders=orders), *says, "row 10", "swapped", "row 11", "far from the rest")


def test_a_log_with_swapped_columns_is_refused(project):
    assert_says(
        project.problem(orders=HEADER + "22.5,114,114.1,22.5,1,\n"), "swapped", "origin_lon: origin_lat"
    )
    assert_says(project.problem(orders=HEADER + "2.3,48.8,48.9,2.4,1,\n"), "swapped")


def test_orders_take_the_place_of_points_and_demand(project):
    assert_says(project.problem("data.demand=demand.csv", orders=log("2024-01-01")), "demand: null")
    assert_says(
        project.problem(f"data.points={project.folder}/points.csv", orders=log("2024-01-01")), "points: null"
    )


def hourly(start, hours, days=(0,)):
    first = datetime(2024, 3, 4, start)
    return [str(first + timedelta(days=day, hours=hour)) for day in days for hour in range(hours)]


@pytest.mark.parametrize(
    ("times", "days"),
    [
        (hourly(18, 12), 1),
        (hourly(22, 8, days=(0, 1, 2, 3, 4, 7, 8)), 7),
        (hourly(6, 20, days=(0, 1, 2)), 3),
        (hourly(0, 24), 1),
        (hourly(0, 72), 3),
        (hourly(12, 48), 2),
        (hourly(15, 3) + hourly(9, 3, days=(1,)), 2),
        (hourly(11, 2, days=(0, 1)) + hourly(19, 2, days=(0, 1)), 2),
    ],
    ids=[
        "night",
        "nights",
        "into the night",
        "round the clock",
        "three days",
        "noon to noon",
        "halves",
        "meals",
    ],
)
def test_days_are_counted_by_the_breaks_in_activity(project, times, days):
    assert pairs(project.load(orders=log(*times))) == {("Z1", "Z2"): pytest.approx(6 * len(times) / days)}


@pytest.mark.parametrize(
    "times", [("23:30", "00:30"), ("11:30 PM", "12:30 AM"), ("2330", "030"), ("23", "0")]
)
def test_the_date_and_the_time_may_have_a_column_each(project, times):
    orders = (
        HEADER.replace("time", "date,time")
        + f"{EAST},6,2024-03-04,{times[0]}\n{EAST},6,2024-03-05,{times[1]}\n"
    )
    assert pairs(project.load(orders=orders)) == {("Z1", "Z2"): 12}


@pytest.mark.parametrize(
    ("orders", "settings"),
    [
        ('origin,destination\nPOINT (114 22.5),"POINT Z (114.1 22.6 8)"\n', []),
        ('origin,destination\n"(22.5, 114.0)","22.6,114.1"\n', []),
        ('origin,destination\n"114.0,22.5","114.1,22.6"\n', []),
        (
            "origin_lon,origin_lat,destination_lon,destination_lat\n114000000,22500000,114100000,22600000\n",
            [],
        ),
        (
            "origin_lon,origin_lat,destination_lon,destination_lat\n1140000000,225000000,1141000000,226000000\n",
            [],
        ),
        (
            "origin_lon,origin_lat,destination_lon,destination_lat\n11400000,2250000,11410000,2260000\n",
            ["units=e5"],
        ),
    ],
)
def test_each_form_of_a_position_gives_the_same_zones(project, orders, settings):
    scenario = project.load(*(f"data.orders.{item}" for item in settings), orders=orders)
    assert scenario.points.coordinates.tolist() == [[114, 22.5], [114.1, 22.6]]
    assert ("divided by" in "".join(scenario.warnings)) == ("114000000" in orders)


def test_whole_numbers_that_could_be_metres_are_not_taken_for_microdegrees(project):
    problem = project.problem(orders=HEADER + "500100,2490000,510000,2499000,1,\n")
    assert_says(problem, "crs: EPSG:CODE", "units: microdegrees")


def test_a_planar_log_is_zoned_in_km(project):
    scenario = project.load(
        orders="origin_x_m,origin_y_m,destination_x_m,destination_y_m\n12000,9000,2000,3000\n"
    )
    assert (scenario.points.coordinates.tolist(), scenario.points.geographic) == ([[2, 3], [12, 9]], False)
    assert_says(project.warnings(orders=HEADER + "12,9,2,3,1,\n2,3,12,9,1,\n" * 3), "origin_x")


def test_a_log_of_ids_keeps_its_places_and_counts_the_unknown_ones(project):
    orders, points = (
        "origin,destination,count\nA,B,3\nA,B,2\nC,A,1\nC,264,9\n",
        f"data.points={project.folder}/points.csv",
    )
    scenario = project.load(points, orders=orders)
    assert pairs(scenario) == {("A", "B"): 5, ("C", "A"): 1}
    assert_says("".join(scenario.warnings), 'row 5: destination "264" is not in', "dropped")
    assert pairs(project.load(points, "data.orders.zone_size=10", orders=orders)) == {
        ("Z1", "Z2"): 5,
        ("Z1", "Z1"): 1,
    }
    assert_says(project.problem(orders=orders), "data.points")
    assert_says(project.problem(points, orders="origin,destination\n1,B\n2,B\n"), '"1" is not in points.csv')


@pytest.mark.parametrize(("column", "kg"), [("kg", 12), ("kg_each", 34), ("price", 7)])
def test_a_row_may_stand_for_several_orders(project, column, kg):
    orders = (
        HEADER.replace("kg,time", f"{column},count") + f"{EAST},10,3\n{EAST},2,2\n{EAST},0,2\n{WEST},5,0\n"
    )
    assert pairs(project.load(orders=orders)) == {("Z1", "Z2"): kg}


def test_blank_weights_count_as_the_mean_and_a_few_bad_cells_do_not_stop_a_long_log(project):
    orders = (
        HEADER
        + f"{EAST},2,2024-01-01\n{EAST},4,2024-01-01\n" * 50
        + f"{EAST},,soon\n{EAST},heavy,\n?,?,1,1,3,\n"
    )
    scenario = project.load(orders=orders)
    assert pairs(scenario) == {("Z1", "Z2"): 306}
    assert_says(
        "".join(scenario.warnings),
        '"heavy" is not a number',
        "blank in 2 of 103",
        '"soon"',
        "dropped 1 order",
    )
    assert_says(project.problem(orders=HEADER + f"{EAST},2,\n{EAST},heavy,\n"), '"heavy" is not a number')


def test_an_order_far_longer_than_the_rest_is_dropped_or_pointed_out(project):
    cities = "".join(f"{lon},20,{lon + 0.1},20,1,\n" for lon in (70, 75, 80, 85, 90) * 2)
    assert_says(project.warnings(orders=HEADER + cities + "70,-20,70.1,20,1,\n"), "row 12", "far longer")
    assert_says(project.warnings(orders=HEADER + cities + "70,21.5,70.1,20,1,\n"), "row 12", "It was kept")


def test_weights_too_heavy_for_parcels_are_pointed_out(project):
    orders, mapping = (
        HEADER.replace("kg", "weight") + f"{EAST},1500,2024-01-01\n",
        "data.orders.columns={kg: weight}",
    )
    assert_says(project.warnings(mapping, orders=orders), "1,500 kg", "units: {kg: g}")
    assert project.warnings("data.orders.columns={kg: ''}", orders=orders) == ""
