"""Cases with known optima: the town's, which come with the tests, and the public p-hub cases."""

import csv

import pytest

from dsl import load_scenario
from runtime import solve
from tests.helpers import ROOT, SHARED
from tests.oracle.exact import solve_exactly
from tests.oracle.recheck import recheck


def rows(table, prefix=""):
    lines = table.read_text(encoding="utf-8").splitlines() if table.exists() else []
    return [
        pytest.param(row | {"spec": table.parent / row["spec"]}, id=row["case"])
        for row in csv.DictReader(lines)
        if row["case"].startswith(prefix)
    ]


TOWN_ROWS = rows(ROOT / "tests" / "data" / "known_answers.csv")
PUBLIC_ROWS = rows(SHARED / "cases" / "reference.csv", "ap10-")
QUICK_FOR_THE_ORACLE = {
    "town-door", "town-charging", "town-hub-costs", "town-short-range", "town-no-route",
    "limit-takeoffs-tight", "queue-gg1", "fallback-nothing", "fallback-door", "periods-shifts",
    "periods-takeoffs",
}  # fmt: skip


def scenario_of(row):
    return load_scenario(row["spec"], [*filter(None, row["set"].split("|")), "solve.gap=0.001"])


@pytest.mark.parametrize("row", TOWN_ROWS + PUBLIC_ROWS)
def test_a_known_optimum_is_proven(row):
    scenario = scenario_of(row)
    result = solve(scenario, [row["mode"]]).modes[row["mode"]]
    if not row["lower"]:
        assert result.status == "infeasible" and result.diagnosis
        return
    assert (result.status, result.stop) == ("optimal", "gap") and result.gap <= 0.001
    assert result.cost >= float(row["lower"]) * (1 - 1e-5)
    assert result.lower_bound <= float(row["upper"]) * (1 + 1e-5)
    recheck(scenario, row["mode"], result)


@pytest.mark.parametrize("row", [row for row in TOWN_ROWS if row.id in QUICK_FOR_THE_ORACLE])
def test_the_oracle_itself_finds_the_known_optimum(row):
    best = solve_exactly(scenario_of(row), row["mode"])
    assert best.upper == pytest.approx(float(row["upper"] or "inf"), rel=2e-5)
