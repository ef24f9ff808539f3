"""A scenario's situations as arrays. Each is one period of one forecast, and a steady spec has just one."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dsl.scenario import Floats, Indices, Mode, Scenario


@dataclass(frozen=True, eq=False)
class Situations:
    """Each array has an entry, or a row, for each situation."""

    periods: tuple[str | None, ...]
    forecasts: tuple[str | None, ...]
    forecast: Indices  # the forecast's number
    probability: Floats
    hours: Floats
    kg: Floats  # by pair: what the mode is offered, which is nothing where it is grounded
    period_share: Floats  # the least share to carry in the period itself

    def __len__(self) -> int:
        return len(self.hours)

    @cached_property
    def day_share(self) -> Floats:
        return self.hours / self.by_forecast(self.hours)[self.forecast]

    @cached_property
    def offered_kg(self) -> Floats:
        return self.kg.sum(axis=1)

    def by_forecast(self, amounts: Floats) -> Floats:
        """Adds up each forecast's periods."""
        return np.bincount(self.forecast, amounts).astype(float)


def situations_of(scenario: Scenario, mode: Mode) -> Situations:
    situations = scenario.situations
    forecasts = tuple(situation.forecast for situation in situations)
    numbers = {name: number for number, name in enumerate(dict.fromkeys(forecasts))}
    return Situations(
        periods=tuple(situation.period for situation in situations),
        forecasts=forecasts,
        forecast=np.array([numbers[name] for name in forecasts]),
        probability=np.array([situation.probability for situation in situations]),
        hours=np.array([situation.hours for situation in situations]),
        kg=np.array([one.kg * (not scenario.is_grounded(mode, one)) for one in situations]),
        period_share=np.array([situation.market_share for situation in situations]),
    )
