"""Periods from the times in a log."""

import numpy as np
import pytest

from dsl.stored import scenario_from_dict, scenario_to_dict
from tests.dsl.support import assert_says

HEADER = "origin_lon,origin_lat,destination_lon,destination_lat,kg,time\n"
EAST, WEST = "114,22.5,114.1,22.5", "114.1,22.5,114,22.5"
PERIODS = 'periods={out: {from: "08:00", to: "12:00"}, back: {from: "22:00", to: "02:00"}}'


def log(*orders):
    return HEADER + "".join(f"{way},{kg},{time}\n" for way, kg, time in orders)


def by_period(scenario):
    return {situation.period: situation.kg.tolist() for situation in scenario.situations}


def test_each_period_has_the_pairs_of_its_own_hours(project):
    times = ["04 08:00", "05 11:59", "04 22:00", "05 01:59", "05 23:00"]
    orders = log(
        *zip([EAST, EAST, WEST, WEST, EAST], [2, 4, 8, 16, 32], (f"2024-03-{t}" for t in times), strict=True)
    )
    scenario = project.load(PERIODS, orders=orders)
    assert (by_period(scenario), scenario.warnings) == ({"out": [3, 0], "back": [16, 12]}, ())
    assert by_period(scenario_from_dict(scenario_to_dict(scenario))) == by_period(scenario)


def test_orders_outside_every_period_are_counted_and_those_without_a_time_are_shared(project):
    times = ["2024-03-04 09:00", "2024-03-04 23:00", "2024-03-04 12:00", "2024-03-04 12:30", "2024-03-04"]
    scenario = project.load(PERIODS, orders=log(*zip([EAST] * 5, [1, 3, 6, 6, 4], times, strict=True)))
    assert by_period(scenario) == {"out": [2], "back": [6]}
    assert_says(
        "".join(scenario.warnings), "2 orders, with 60.0% of the kg", "from 12:00", "1 order without a time"
    )


@pytest.mark.parametrize(
    ("times", "zone"),
    [
        (["2024-03-04T01:00:00Z", "2024-03-04T15:00:00.5Z"], "Asia/Shanghai"),
        (["1709514000", "1709564400000"], "UTC+8"),
        (["2024-03-04 03:30:00+01:00", "2024-03-04 12:00:00 -0500"], "+05:30"),
        (["2024-07-04 07:30 UTC", "2024-01-05 01:30 GMT"], "Europe/London"),  # only the first is summer time
        (["2024-03-04 09:00", "2024-03-04 11:00 PM"], "America/Chicago"),
        (["2024-03-04T09:00+08:00", "2024-03-04T15:00Z"], None),
        (["45355.375", "45355.96"], None),
    ],
)
def test_times_are_taken_on_the_citys_clock(project, times, zone):
    settings = [f"data.orders.time_zone={zone}"] if zone else []
    orders = log((EAST, 1, times[0]), (WEST, 2, times[1]))
    scenario = project.load(PERIODS, "data.orders.days=1", *settings, orders=orders)
    assert (by_period(scenario), scenario.warnings) == ({"out": [1, 0], "back": [0, 2]}, ())


def test_periods_that_the_log_cannot_fill_say_why(project):
    in_utc = log((EAST, 1, "2024-03-04T09:00Z"), (EAST, 1, "2024-03-04T10:00Z"))
    assert_says(project.warnings(PERIODS, orders=in_utc), "read in UTC", 'no order in "back"')
    problem = project.problem(PERIODS, "data.orders.time_zone=UTC+8", orders=in_utc)
    assert_says(problem, "none of the orders", "17:00 to 19:00")
    assert_says(project.problem("data.orders.time_zone=Shangai", orders=in_utc), '"Asia/Shanghai"')
    assert_says(project.problem(PERIODS, orders=log((EAST, 1, "2024-03-04"))), "no times of day", "share")


def at_hours(hours):
    return log(*((EAST, 1, f"2024-03-04 {int(hour):02}:{int(hour % 1 * 60):02}") for hour in hours))


def test_a_clear_peak_is_warned_of_unless_the_spec_has_periods(project):
    orders = at_hours([*np.linspace(8, 19.9, 15), *np.linspace(17, 18.9, 25)])
    assert_says(project.warnings(orders=orders), "17:00 to 19:00", "times a steady rate", "Add `periods`")
    assert project.warnings('periods={all: {from: "08:00", to: "20:00", share: 1}}', orders=orders) == ""


def test_a_mild_but_long_peak_is_warned_of(project):
    orders = at_hours([*np.linspace(8, 19.99, 420), *np.linspace(9, 13.99, 240)])
    assert_says(project.warnings(orders=orders), "09:00 to 14:00", "1.5 times")


@pytest.mark.parametrize("size", [10, 40, 150, 2000])
def test_chance_is_not_taken_for_a_peak(project, size):
    for seed in range(3):
        assert project.warnings(orders=at_hours(np.random.default_rng(seed).uniform(8, 20, size))) == ""
