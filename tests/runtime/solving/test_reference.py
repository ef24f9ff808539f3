"""The public cases with known optima."""

import csv

import pytest

from dsl import load_scenario
from runtime import solve
from tests.helpers import SHARED, needs_shared
from tests.oracle.exact import optimum
from tests.oracle.recheck import recheck

pytestmark = needs_shared
CASES = SHARED / "cases"


def rows(*prefixes):
    lines = (CASES / "reference.csv").read_text(encoding="utf-8").splitlines() if SHARED.is_dir() else []
    return [
        pytest.param(row, id=row["case"]) for row in csv.DictReader(lines) if row["case"].startswith(prefixes)
    ]


def scenario_of(row):
    return load_scenario(CASES / row["spec"], [*filter(None, row["set"].split("|")), "solve.gap=0.001"])


@pytest.mark.parametrize("row", rows("town-", "ap10-"))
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


@pytest.mark.parametrize(
    "row", rows("town-door", "town-charging", "town-hub-costs", "town-short", "town-no-route")
)
def test_the_oracle_itself_finds_the_known_optimum(row):
    best = optimum(scenario_of(row), row["mode"])
    assert best.upper == pytest.approx(float(row["upper"] or "inf"), rel=2e-5)
