import pytest
from pytest import approx

from tests.dsl.support import assert_says, stored_again

BOUGHT = "modes.air.costs.fleet.rate={price: 130800, life: 5 years}"


def test_a_price_is_written_off_in_a_straight_line(project):
    term = stored_again(project.load(BOUGHT)).modes["air"].costs["fleet"]
    assert (term.rate, term.price, term.life) == (approx(71.67, abs=0.005), 130800, 5)


@pytest.mark.parametrize("interest", [0.08, 1e-12])
def test_an_annuity_pays_off_the_price(project, interest):
    term = stored_again(project.load(BOUGHT, f"discount_rate={interest}")).modes["air"].costs["fleet"]
    assert sum(365 * term.rate / (1 + interest) ** year for year in range(1, 6)) == approx(130800)


def test_a_price_by_site_gives_a_daily_rate_by_site(project):
    land = "modes.air.costs.land={per: hub, rate: {price: {column: land}, life: 24 months}}"
    scenario = stored_again(project.load(land, sites="id,land\nA,730\nB,7300\n"))
    term = scenario.modes["air"].costs["land"]
    assert scenario.sites.columns[term.column] == approx([1, 10])
    assert term.prices(scenario.sites).tolist() == [730, 7300]


@pytest.mark.parametrize(
    ("term", "says"),
    [
        ("{per: vehicle, rate: {price: 5}}", "life: 5 years"),
        ("{per: vehicle, rate: {}}", "has no key"),
        ("{per: hub, rate: {column: a, price: 5, life: 2}}", "has column and price and life"),
        ("{per: vehicle, rate: {price: 5, life: 0}}", "more than 0"),
        ("{per: vehicle, rate: {price: 5, life: 9000 km}}", "5 years"),
        ("{per: vehicle, rate: {price: 5, lief: 2}}", 'Did you mean "life"?'),
        ("{per: trip, rate: {price: 5, life: 2}}", "is bought"),
        ("{per: vehicle, rate: {price: {column: a}, life: 2}}", "only hub and apron"),
    ],
)
def test_a_price_that_cannot_work_is_refused_once(project, term, says):
    assert_says(project.problem(f"modes.air.costs.fleet={term}"), says)


def test_a_discount_rate_without_a_price_is_warned_of(project):
    assert_says(project.warnings("discount_rate=8%"), "does nothing")
