"""Periods and forecasts, and the situations that they make."""

import random

import numpy as np
import pytest
from pytest import approx

from dsl import InputError
from tests.dsl.support import assert_says, stored_again

SHARES = "periods={calm: {from: 9:00, to: 17:00, share: 40%}, peak: {from: 17:00, to: 21:00, share: 60%}}"
NO_SHARES = "periods={calm: {from: 9:00, to: 17:00}, peak: {from: 17:00, to: 21:00}}"
FORECASTS = "forecasts={usual: {probability: 70%}, boom: {probability: 30%, demand_scale: 2}}"
HEAD = "origin,destination,kg_per_day"
DEMAND = f"{HEAD}\nA,B,100\nB,A,10\n"


def offered(scenario):
    return {(each.forecast, each.period): each.kg.tolist() for each in stored_again(scenario).situations}


def test_steady_demand_is_one_situation(project):
    (only,) = project.load("operating_hours=10", demand=DEMAND).situations
    assert (only.hours, only.kg.tolist(), only.probability, only.period) == (10, [100, 10], 1, None)


def test_situations_come_by_forecast_and_then_by_period(project):
    settings = "periods.peak.market_share=0.1", "forecasts.boom.grounded=[drone]"
    scenario = project.load(SHARES, FORECASTS, *settings, demand=DEMAND)
    assert list(offered(scenario).items()) == [
        (("usual", "calm"), [40, 4]),
        (("usual", "peak"), [60, 6]),
        (("boom", "calm"), [80, 8]),
        (("boom", "peak"), [120, 12]),
    ]
    last = scenario.situations[-1]
    assert (last.hours, last.probability, last.market_share, last.grounded) == (4, 0.3, 0.1, ("drone",))
    assert (scenario.operating_hours, scenario.expected_kg, scenario.warnings) == (12, approx([130, 13]), ())


def test_a_night_shift_is_ordered_from_its_start(project):
    night = "periods={late: {from: 1:30, to: 6:00, share: 0.5}, early: {from: 22:00, to: 1:30, share: 0.5}}"
    periods = stored_again(project.load(night)).periods
    assert [(name, period.hours) for name, period in periods.items()] == [("early", 3.5), ("late", 4.5)]


def test_one_period_needs_no_share(project):
    scenario = project.load("periods.all={from: 0:00, to: 24:00}", demand=DEMAND)
    assert (offered(scenario), scenario.operating_hours) == ({(None, "all"): [100, 10]}, 24)


def test_a_period_column_turns_flows_round_and_selection_goes_by_the_day(project):
    rows = f"{HEAD},period\nB,A,6,peak\nA,B,30,calm\nA,C,9,calm\nB,A,5,calm\nA,B,1,calm\n"
    scenario = project.load(NO_SHARES, "data.min_demand=10", "data.demand_scale=2", demand=rows)
    assert offered(scenario) == {(None, "calm"): [10, 62], (None, "peak"): [12, 0]}
    assert (scenario.before_selection.kg_per_day, scenario.before_selection.pairs) == (102, 3)


def test_a_forecasts_own_table_adds_pairs_that_are_empty_elsewhere(project):
    own = project.write("own.csv", f"{HEAD},price\nC,A,50,9\nA,C,1,9\nA,B,7,3\n")
    fallback = "fallback={vehicle: bike, costs: {lost: {per: kg, rate: {column: price}}}}"
    settings = FORECASTS, f"forecasts.boom.demand={own}", "data.min_demand=5", fallback
    scenario = project.load(*settings, demand=f"{HEAD},price\nA,B,100,2\nB,A,10,4\n")
    assert offered(scenario) == {("usual", None): [100, 10, 0], ("boom", None): [14, 0, 100]}
    assert scenario.demand.columns["price"].tolist() == [2, 4, 9]
    assert_says("\n".join(scenario.warnings), 'changes "price"')
    project.write("own.csv", f"{HEAD}\nC,A,50\n")
    assert_says(project.problem(*settings, demand=f"{HEAD},price\nA,B,100,2\n"), 'Add the column "price"')


@pytest.mark.parametrize("seed", range(8))
def test_random_tables_add_up_as_a_plain_reading_does(project, seed):
    dice = random.Random(seed)
    tables = {
        forecast: [
            (*dice.sample("ABC", 2), dice.uniform(1, 9), dice.choice(["calm", "peak"])) for _ in range(4)
        ]
        for forecast in ("usual", "boom")
    }
    usual, boom = (
        "\n".join([f"{HEAD},period", *(",".join(map(str, row)) for row in rows)]) for rows in tables.values()
    )
    own = f"forecasts.boom.demand={project.write('own.csv', boom)}"
    scenario = stored_again(project.load(NO_SHARES, FORECASTS, own, "data.demand_scale=1.1", demand=usual))
    pairs = [
        ("ABC"[start], "ABC"[end])
        for start, end in zip(scenario.demand.origin, scenario.demand.destination, strict=True)
    ]
    assert sorted(pairs) == sorted({row[:2] for rows in tables.values() for row in rows})
    for each in scenario.situations:
        rows = [row for row in tables[each.forecast] if row[3] == each.period]
        plain = np.array([sum(row[2] for row in rows if row[:2] == pair) for pair in pairs])
        assert each.kg == approx(plain * (2.2 if each.forecast == "boom" else 1.1))


@pytest.mark.parametrize("seed", range(20))
def test_periods_are_refused_exactly_when_they_share_an_hour(project, seed):
    dice = random.Random(seed)
    spans = [(dice.randrange(24), dice.randint(1, 12)) for _ in range(2)]
    one, other = ({(start + hour) % 24 for hour in range(length)} for start, length in spans)
    settings = [
        f"periods.p{n}={{from: {start}:00, to: {(start + length) % 24}:00, share: 0.5}}"
        for n, (start, length) in enumerate(spans)
    ]
    if one & other:
        with pytest.raises(InputError, match="overlaps"):
            project.load(*settings)
    else:
        assert project.load(*settings).operating_hours == len(one | other)


@pytest.mark.parametrize(
    ("setting", "says"),
    [
        ("periods.peak.from=16:30", 'peak overlaps "calm" from 16:30 to 17:00'),
        ("periods.peak.to=10:00", 'peak overlaps "calm" from 09:00 to 10:00'),
        ("periods.peak.to=9pm", "not a time of day"),
        ("periods.peak.to=24:30", "not a time of day"),
        ("periods.peak.to=null", 'lacks the key "to"'),
        ("periods.peak.share=50%", "add up to 90% (40% + 50%)"),
        ("periods.peak.share=null", 'no share for "peak"'),
        (NO_SHARES, 'no column is named "period"'),
        ("operating_hours=10", "is 10 h, and the periods add up to 12 h"),
        ("forecasts.boom.probability=0.4", "add up to 110% (70% + 40%)"),
        ("forecasts.boom.probability=0", "more than 0"),
        ("forecasts.boom.grounded=[drones]", 'Did you mean "drone"?'),
        ("forecasts.boom.grounded=drone", "a list"),
        ("forecasts.boom.demand=[{origin: A, destination: Z, kg_per_day: 1}]", '"Z" is not in'),
        ("forecasts={none: {probability: 1, demand_scale: 0}}", "some demand"),
    ],
)
def test_a_day_that_cannot_be_is_refused_once(project, setting, says):
    assert_says(project.problem(SHARES, FORECASTS, setting), says)


def test_an_unknown_period_in_the_table_names_its_row(project):
    problem = project.problem(NO_SHARES, demand=f"{HEAD},period\nA,B,1,calm\nB,A,1,peek\n")
    assert_says(problem, "row 3", 'Did you mean "peak"?')


def test_too_many_situations_are_refused_before_any_table_is_read(project):
    many = [f"forecasts.f{n}.probability={1 / 13}" for n in range(13)]
    problem = project.problem(SHARES, *many, "data.demand=missing.csv")
    assert_says(problem, "2 periods times 13 forecasts make 26 situations", "limit is 24")


def test_what_is_not_heeded_is_warned_of(project):
    warnings = project.warnings(
        SHARES, FORECASTS, "forecasts.boom.grounded=[bike]", demand=f"{HEAD},period\nA,B,1,calm\n"
    )
    assert_says(warnings, "period is not read", 'still serves the first and last legs of "air"')
