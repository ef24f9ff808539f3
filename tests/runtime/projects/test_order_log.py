"""`plan init --orders`."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from typer.testing import CliRunner

from dsl import InputError, load_scenario
from dsl.data.selection import pair_km
from runtime.cli.app import app
from runtime.projects.log_columns import Hints, LogColumns
from runtime.projects.log_periods import proposed_periods
from runtime.projects.order_log import project_from_orders
from tests.dsl.support import Project, assert_says, workbook
from tests.dsl.test_any_input import EDITS, edited
from tests.helpers import SHARED, needs_shared

ENDS = "pickup_lon,pickup_lat,dropoff_lon,dropoff_lat"
TRIP = "114.001,22.5,114.101,22.5"


def invoke(*arguments):
    return CliRunner().invoke(app, [str(argument) for argument in arguments], catch_exceptions=False).output


def init(project, log, *flags):
    """What it printed, and the scenario of the spec that it wrote."""
    output = invoke(
        "init", project.folder / "study", "--force", "--orders", project.write("log.csv", log), *flags
    )
    return output, load_scenario(project.folder / "study" / "scenario.yaml")


def trips(titles, *rows):
    return f"{ENDS},{titles}\n" + "".join(f"{TRIP},{row}\n" for row in rows)


def kg(scenario):
    return pytest.approx(scenario.demand.kg_per_day.sum())


def test_init_says_what_it_guessed_from_a_log_and_its_spec_loads(project):
    rows = "".join(f"{n};0{n % 2 + 1}.03.2024;52,5;13,3;52,5;13,4{5 + n % 2};500\n" for n in range(40))
    log = project.write("März: #1.csv", "Nr;Datum;Start Lat;Start Lon;End Lat;End Lon;Weight (g)\n" + rows)
    output = invoke("init", project.folder / "study", "--orders", log)
    assert_says(
        output, 'origin_lon is the column "Start Lon"', '"Weight (g)", in g', "40 orders cover 2 days"
    )
    moved = project.folder.rename(project.folder.with_name(project.folder.name + "-moved"))
    scenario = load_scenario(moved / "study" / "scenario.yaml")
    assert (kg(scenario), scenario.synthetic) == (10, False)


@pytest.mark.parametrize(
    "header",
    [
        "pickup_longitude,pickup_latitude,dropoff_longitude,dropoff_latitude,weight_kg,pickup_datetime|dropoff_datetime,plate",
        "Lng,Lat,ELng,ELat,Wt,Stime|Etime,distance",
        "FromLon,FromLat,ToLon,ToLat,Parcel Weight,Order Date|Delivery Date,Lead time",
        "起点经度,起点纬度,终点经度,终点纬度,重量,下单时间|送达时间,载重",
        "lon1,lat1,lon2,lat2,kg,created_at|updated_at,max_weight",
        "o_x,o_y,d_x,d_y,mass,timestamp|tax,volumetric_weight",
        "sender_lng,sender_lat,receiver_lng,receiver_lat,weight,time|is_late,price_per_kg",
        "Restaurant_longitude,Restaurant_latitude,Delivery_location_longitude,Delivery_location_latitude,lbs,ordered_at|t,g",
    ],
)
def test_columns_are_guessed_from_common_headers_in_any_order(project, header):
    wanted, decoys = (part.split(",") for part in header.split("|"))
    ours = ["origin_lon", "origin_lat", "destination_lon", "destination_lat", "kg", "time"]
    cells = [*TRIP.split(","), "2", "2024-03-04 09:00", "2024-03-04 10:00", "7"]
    for order in (1, -1):
        log = project.write("log.csv", "\n".join(",".join(row[::order]) for row in (wanted + decoys, cells)))
        assert LogColumns(log, Hints()).guess().columns == dict(zip(ours, wanted, strict=True))


@pytest.mark.parametrize(
    ("log", "expected", "says"),
    [
        (trips("weight,net_kg", "light,2", "heavy,3"), 5, ['(passed over: "weight")']),
        (trips("kg,time", "S,morning", "XL,evening"), 2, ['"kg" holds no usable kg', 'passed over: "time"']),
        (trips("weight", "2", "3", "-1"), 3, ['"weight" is not read, because', "negative"]),
        (
            trips("created,sent", *["2024-03-04,2024-03-05"] * 5, "never,2024-03-06"),
            3,
            ['time is the column "sent"'],
        ),
        (trips("Weight (tons)", "0.002"), 2, ["which ton", "short_ton"]),
        (trips("num_orders,total_kg", "3,10"), 10, ["a whole row", "3 orders"]),
        (trips("trips,avg_weight", "3,10"), 30, ['kg_each is the column "avg_weight"']),
        (trips("qty", "3"), 1, ['each row is one order (passed over: "qty")']),
        (
            trips("Order Date,Order Time", "04/03/2024,23:30", "05/03/2024,00:30"),
            2,
            ['date is the column "Order Date"'],
        ),
        (
            trips("date,hour,delivery_time", "2024-03-04,23,20", "2024-03-05,0,30"),
            2,
            ['time is the column "hour"'],
        ),
        (f"{ENDS}\n3301000,6500000,3401000,6500000\n", 1, ["in microdegrees"]),
        (f"{ENDS}\n22.5,114.001,22.5,114.101\n", 1, ["were exchanged"]),
        (f"{ENDS}\n114.0031,22.5,114.0045,22.5\n", 1, ["zones of 0.1 km"]),
        (
            workbook(about=[["Our orders", "2024"], ["by", "sales"]], log=[ENDS.split(","), TRIP.split(",")]),
            1,
            [],
        ),
    ],
    ids=range(14),
)
def test_a_column_is_judged_by_its_values_and_a_spec_is_always_written(project, log, expected, says):
    output, scenario = init(project, log)
    assert_says(output, *says)
    assert kg(scenario) == expected
    assert not [warning for warning in scenario.warnings if "is not read" in warning]


def test_column_overrides_a_guess(project):
    log = "a,b,c,d,parcel_kg,w,created\n" + f"{TRIP},2,7,2024-03-04\n{TRIP},2,7,2024-03-05\n"
    with pytest.raises(InputError, match='"a", "b".*--column origin_lon=NAME.*--places'):
        init(project, log)
    ends = ["origin_lon=a", "origin_lat=B", "destination_lon=c", "destination_lat=d"]
    assert kg(init(project, log, *(f"--column={item}" for item in [*ends, "kg=w", "time="]))[1]) == 14


@pytest.mark.parametrize(
    ("flag", "says"),
    [
        ("--column=kg", "lacks an ="),
        ("--column=size=kg", "write kg=size"),
        ("--column=kg=sise", 'Did you mean "size"'),
        ("--column=kg=size", '"XL" is not a number'),
        ("--time-zone=Mars", "not a time zone"),
    ],
)
def test_a_wrong_flag_is_named_and_nothing_is_written(project, flag, says):
    with pytest.raises(InputError, match=says) as caught:
        init(project, trips("size", "XL"), flag)
    assert "{file:" not in str(caught.value) and not (project.folder / "study").exists()


@pytest.mark.parametrize(
    ("row", "flags", "geographic"),
    [
        ("2,3,12,3", [], False),
        ("502000,2490000,512000,2490000", [], False),
        ("495000,2490000,505000,2490000", ["--crs=EPSG:32650"], True),
        ("114.001,22.5,114.0983,22.5", [], True),
    ],
)
def test_x_and_y_are_told_for_km_metres_or_degrees(project, row, flags, geographic):
    if flags:
        pytest.importorskip("pyproj")
    points = (scenario := init(project, f"start_x,start_y,end_x,end_y\n{row}\n", *flags)[1]).points
    assert (points.geographic, pair_km(points, scenario.demand)[0]) == (
        geographic,
        pytest.approx(10, rel=0.005),
    )


def test_ids_are_matched_with_a_table_of_places(project):
    places = "OBJECTID,LocationID,Zone name,Latitude,Longitude\n"
    places += "1,3,Port,22.5,114\n2,1,Mall,22.5,114.1\n3,2,Zoo,22.6,114\n"
    log = "VendorID,passenger_count,PULocationID,DOLocationID\n1,2,3,1\n2,1,3,1\n1,1,1,3\n"
    output, scenario = init(project, log, "--places", project.write("zones.csv", places))
    assert_says(
        output,
        'id is the column "LocationID" (passed over: "OBJECTID")',
        'origin is the column "PULocationID"',
    )
    origins = [scenario.points.names[point] for point in scenario.demand.origin]
    assert dict(zip(origins, scenario.demand.kg_per_day, strict=True)) == {"Port": 2, "Mall": 1}


@pytest.mark.parametrize(
    ("rates", "expected"),
    [
        ({range(8, 20): 50}, [(8, 20)]),
        ({range(8, 20): 50, range(3, 4): 2}, [(8, 20)]),
        ({range(8, 20): 20, range(17, 19): 200}, [(8, 17), (17, 19), (19, 20)]),
        ({range(7, 21): 60, range(11, 13): 200, range(18, 21): 150}, [(7, 11), (11, 13), (13, 18), (18, 21)]),
        ({range(20, 30): 40, range(23, 26): 160}, [(20, 23), (23, 2), (2, 6)]),
        ({range(24): 100, range(22, 26): 400}, [(2, 22), (22, 2)]),
    ],
)
def test_the_periods_behind_a_random_log_are_found(rates, expected):
    means = np.zeros(24)
    for hours, rate in rates.items():
        means[np.array(hours) % 24] = rate
    for seed in range(3):
        periods = proposed_periods(np.random.default_rng(seed).poisson(means).astype(float))
        assert [(period.start / 60, period.end / 60) for period in periods] == expected
        assert len({period.name for period in periods}) == len(periods)


def test_a_peaked_log_in_utc_gets_periods_on_the_local_clock(project):
    hours = [*range(12)] * 4 + [9, 10] * 40
    log = trips("created_at", *(f"2024-03-04T{hour:02}:30:00Z" for hour in hours))
    output, scenario = init(project, log)
    assert_says(output, "UTC+8, a guess from the longitude", "evening 17:00 to 19:00")
    assert ([each.kg.sum() for each in scenario.situations], scenario.warnings) == ([36, 88, 4], ())
    assert "18:00 to 20:00" in init(project, log, "--time-zone=Asia/Tokyo")[0]
    shown = invoke("validate", project.folder / "study" / "scenario.yaml")
    assert re.search(r"18:00 +34.4% +#{30} +evening", shown) and "08:00" not in shown


@needs_shared
def test_the_raw_taxi_log_gives_a_spec_with_periods_and_without_warnings(tmp_path):
    output = invoke("init", tmp_path, "--orders", SHARED / "data" / "shenzhen_taxi" / "trips.csv")
    assert_says(output, 'destination_lon is the column "ELng"', '"Stime"', "10,619 orders cover 1 day")
    scenario = load_scenario(tmp_path / "scenario.yaml")
    assert scenario.warnings == () and scenario.solve.time_limit
    assert 2 <= len(scenario.periods) <= 4 and scenario.operating_hours == 24


@pytest.mark.filterwarnings("error")
@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(EDITS)
def test_a_damaged_log_gives_a_spec_that_loads_or_our_own_error(tmp_path_factory, edits):
    project = Project(tmp_path_factory.mktemp("log"))
    log = trips("Weight (lb),orders,date,time", "2,1,2024-03-04,09:00", "3 kg,2,2024-03-05,17:30")
    try:
        spec = project_from_orders(project.folder, project.write("log.csv", edited(log, edits))).spec
    except InputError as error:
        assert error.problems and "{file:" not in str(error)
    else:
        assert load_scenario(spec).demand.kg_per_day.sum() > 0
