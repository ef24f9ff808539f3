import pytest

from dsl.tables.guessing import guess_order_columns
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
    assert_says(project.problem(orders=log(*times)), says, "data.orders.days")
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


@pytest.mark.parametrize(
    "header",
    [
        "pickup_longitude,pickup_latitude,dropoff_longitude,dropoff_latitude,weight_kg,pickup_datetime|dropoff_datetime,plate",
        "Lng,Lat,ELng,ELat,Wt,Stime|Etime,distance",
        "FromLon,FromLat,ToLon,ToLat,Parcel Weight,Order Date|Delivery Date,Lead time",
        "起点经度,起点纬度,终点经度,终点纬度,重量,下单时间|送达时间",
        "lon1,lat1,lon2,lat2,kg,created_at|updated_at",
        "o_x,o_y,d_x,d_y,mass,timestamp|tax",
        "sender_lng,sender_lat,receiver_lng,receiver_lat,weight,time|is_late",
    ],
)
def test_columns_are_guessed_from_common_headers_in_any_order(header):
    wanted, decoys = (part.split(",") for part in header.split("|"))
    expected = dict(zip(HEADER.strip().split(","), wanted, strict=True))
    assert guess_order_columns(wanted + decoys) == guess_order_columns((wanted + decoys)[::-1]) == expected
