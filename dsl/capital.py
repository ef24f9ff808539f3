"""Turns a price and a life into a daily rate."""

import math
from dataclasses import replace

from dsl.scenario import CostTerm, Scenario

DAYS_A_YEAR = 365


def daily_part(life: float, discount_rate: float) -> float:
    """The part of a price that each day bears: straight-line, or as an annuity paid at each year's end."""
    if not discount_rate:
        return 1 / (life * DAYS_A_YEAR)
    return discount_rate / -math.expm1(-life * math.log1p(discount_rate)) / DAYS_A_YEAR


def with_daily_rates(scenario: Scenario) -> Scenario:
    """Fills in the rate of each term that has a price. Prices by site get a column of daily rates."""
    columns = dict(scenario.sites.columns)

    def charged(term: CostTerm) -> CostTerm:
        if term.life is None:
            return term
        part = daily_part(term.life, scenario.discount_rate)
        if term.price_column is None:
            return replace(term, rate=part * (term.price or 0.0))
        name = f"{term.price_column} a day over {term.life:.12g} years"
        columns[name] = part * columns[term.price_column]
        return replace(term, column=name)

    modes = {
        name: replace(mode, costs={label: charged(term) for label, term in mode.costs.items()})
        for name, mode in scenario.modes.items()
    }
    return replace(scenario, modes=modes, sites=replace(scenario.sites, columns=columns))
