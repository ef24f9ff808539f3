"""A is 10.26 km from B and 7.5 km from C, and the bike does 20 km/h."""

import math

import pytest

from dsl.geometry import legs
from tests.dsl.support import assert_says, workbook


def read(scenario):
    return legs(scenario.modes["road"].vehicle, scenario.points, scenario.points)


def test_a_distance_serves_both_ways_unless_the_other_has_its_own(project):
    distances = "from,to,km,minutes\nA,B,12,30\nA,C,10,\nC,A,,\n"
    scenario = project.load("vehicles.bike.handling=1", distances=distances)
    km, minutes = legs(scenario.modes["road"].vehicle, scenario.points, scenario.points)
    assert (km[0, 1], km[1, 0], km[0, 2], km[2, 0]) == (12, 12, 10, math.inf)
    assert (minutes[1, 0], minutes[0, 2]) == (31, 31)


@pytest.mark.parametrize(
    ("table", "settings"),
    [
        ("from,to,distance_m,duration_s\nA,B,12000,1800\n", []),
        ("from,to,Distance (metres),Travel time [h]\nA,B,12000,0.5\n", []),
        (f"from,to,miles,duration_min\nA,B,{12 / 1.609344},30\n", []),
        ("from,to,距离(米),时长秒\nA,B,12000,1800\n", []),
        ("from,to,km,minutes\nA,B,12000 m,0:30:00\n", []),
        ("from,to,km,minutes\nA,B,12 km,0 hours 30 mins\n", []),
        ("from,to,km,minutes\n,-,[m],s\nA,B,12000,1800\n", []),
        ("from,to,km,minutes,unit\nA,B,12000,30,m\n", []),
        ("from,to,d,t\nA,B,12000,1800\n", ["columns={km: d, minutes: t}", "units={km: m, t: s}"]),
    ],
)
def test_lengths_and_times_come_in_any_unit(project, table, settings):
    scenario = project.load(*(f"vehicles.bike.distances.{item}" for item in settings), distances=table)
    km, minutes = read(scenario)
    assert (km[0, 1], minutes[0, 1], scenario.warnings) == (pytest.approx(12), 30, ())


@pytest.mark.parametrize(
    "matrix",
    [
        ",A,B,C\nA,0,12,10\nB,12,0,15\nC,10,15,0\n",
        "from,A,B,C\nA,,12,10\nB,,,15\nC,,,\n",
        "C,B,from\n10,12,A\n15,0,B\n",
        "metres,B,C\nA,12000,10000\nB,0,15000\n",
        workbook(
            notes=[["Read me"]],
            roads=[["Road lengths (m)"], [None, "B", "C"], ["A", 12e3, 10e3], ["B", 0, 15e3]],
        ),
    ],
    ids=["square", "triangle", "reversed", "rectangle", "titled"],
)
def test_a_matrix_gives_each_leg(project, matrix):
    scenario = project.load(distances=matrix)
    assert (read(scenario).km.tolist(), scenario.warnings) == ([[0, 12, 10], [12, 0, 15], [10, 15, 0]], ())


def test_null_in_a_matrix_forbids_one_way_only(project):
    km = read(project.load(distances=",A,B\nA,0,null\nB,12,0\n")).km
    assert (km[0, 1], km[1, 0]) == (math.inf, 12)


@pytest.mark.parametrize(
    ("table", "settings"),
    [
        ("from,to,minutes\nA,C,24\nA,B,\n", []),
        ("seconds,B,C\nA,,1440\n", []),
        (",B,C\nA,,24\n", ["vehicles.bike.distances.units=min"]),
    ],
)
def test_times_alone_keep_the_lengths_that_the_vehicle_would_have(project, table, settings):
    km, minutes = read(project.load("vehicles.bike.detour=1.2", *settings, distances=table))
    assert (km[0, 2], minutes[0, 2], km[0, 1]) == (9, 24, math.inf)


@pytest.mark.parametrize(
    ("table", "says"),
    [
        ("from,to,km\nA,B,0\nA,C,9\nB,C,15\n", ['from "A" to "B" is 0 km', "10.3 km apart"]),
        ("from,to,km\nA,B,7.5\nA,C,5.5\n", ["1 more leg", "units: {km: mi}"]),
        ("from,to,km\nA,B,12\nA,C,9\nB,C,9999\n", ['"B" to "C"', "leave it empty"]),
        ("from,to,km,minutes\nA,B,12,1800\nA,C,9,1500\n", ["20 km/h", "units: {minutes: s}"]),
        ("from,to,km,minutes\nA,B,12,0.5\n", ["units: {minutes: h}"]),
        ("from,to,km,duration\nA,B,12,30\n", ['"duration" is not read', "{minutes: duration}"]),
        ("from,to,minutes,distance\nA,B,30,12\n", ["{km: distance}"]),
        ("from,to,km\nA,B,null\nA,C,NaN\nB,C,inf\n", ["forbids 3 legs"]),
        ("from,to,km,minutes\nA,B,,30\n", ["a time but no length"]),
        ("travel time,B,C\nA,30,25\n", ["read as km", "units: min"]),
    ],
)
def test_a_table_that_disagrees_with_the_map_or_the_vehicle_is_warned_of(project, table, says):
    (warning,) = project.load(distances=table).warnings
    assert_says(warning, *says)


@pytest.mark.parametrize(
    "table",
    [
        "from,to,Entfernung (km),Fahrzeit (Std)\nA,B,12,1.25\n",
        "from,to,km,minutes (h:mm)\nA,B,12,1:15\n",
        "from,to,km,minutes (mm:ss)\nA,B,12,75:00\n",
        *(f"from,to,km,minutes\nA,B,12,{time}\n" for time in ("PT1H15M", "1h15m", "0 days 01:15:00")),
        ",A,B\nA,0,75 min\nB,75 min,0\n",
    ],
)
def test_a_duration_is_read_as_routers_and_spreadsheets_write_it(project, table):
    scenario = project.load(distances=table)
    assert (read(scenario).minutes[0, 1], scenario.warnings) == (75, ())


def test_a_routers_own_titles_get_the_mapping_to_copy(project):
    problem = project.problem(distances="InputID,TargetID,Distance\nA,B,12000\n")
    assert_says(problem, "{from: InputID, to: TargetID, km: Distance}")


def test_metres_taken_for_km_do_not_also_cast_doubt_on_the_minutes(project):
    (warning,) = project.load(distances="from,to,km,minutes\nA,B,12000,30\n").warnings
    assert_says(warning, "units: {km: m}")
