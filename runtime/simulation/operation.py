"""A mode's plan through the day, and the stretches of it that are reported on."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from dsl.scenario import Mode, Scenario, Situation
from runtime.simulation.network import ClosedNetwork, Layout
from runtime.simulation.tally import Tally, add_up


class Stretch(NamedTuple):
    """One situation, one forecast's whole day, or the expected day. Under steady demand these are one."""

    period: str | None
    forecast: str | None
    weights: dict[int, float]  # of the situations in it, by position
    situation: Situation | None  # where it is just one, so that the hourly rules hold in it
    is_a_day: bool  # of one forecast, so that the daily rules hold in it

    def of(self, by_situation: Sequence[Tally]) -> Tally:
        return add_up([add_up([by_situation[part]], weight) for part, weight in self.weights.items()])


@dataclass(frozen=True, eq=False)
class Operation:
    """A plan that is ready to be tried with any fleet and under any demand."""

    scenario: Scenario
    mode: Mode
    fleet: int
    networks: tuple[ClosedNetwork, ...]  # one for each of the scenario's situations

    @property
    def layout(self) -> Layout:
        return self.networks[0]

    @property
    def requests_a_day(self) -> float:
        """Counts the loaded and empty trips that are asked for in a day of the busiest forecast."""
        days = by_forecast(self.networks)
        return max(sum(float(one.requests.sum() + one.empty.sum()) for one in day) for day in days)

    @property
    def stretches(self) -> list[Stretch]:
        """Lists the expected day, then each forecast's day, then each situation, and none of them twice."""
        situations = self.scenario.situations
        weights: dict[tuple[str | None, str | None], dict[int, float]] = {}
        weights[None, None] = {part: one.probability for part, one in enumerate(situations)}
        for part, one in enumerate(situations):
            weights.setdefault((None, one.forecast), {})[part] = 1.0
        named = {(one.period, one.forecast): one for one in situations}
        weights |= {names: {part: 1.0} for part, names in enumerate(named)}
        days = {(None, one.forecast) for one in situations}
        return [Stretch(*names, parts, named.get(names), names in days) for names, parts in weights.items()]

    def expected(self, by_situation: Sequence[Tally]) -> Tally:
        return self.stretches[0].of(by_situation)

    def with_fleet(self, fleet: int) -> Operation:
        """Keeps the same share of the fleet on duty in each situation."""
        on_duty = (round(fleet * one.vehicles / self.fleet) if self.fleet else fleet for one in self.networks)
        networks = (replace(one, vehicles=count) for one, count in zip(self.networks, on_duty, strict=True))
        return replace(self, fleet=fleet, networks=tuple(networks))

    def with_demand(self, factor: float) -> Operation:
        return replace(self, networks=tuple(network.with_demand(factor) for network in self.networks))


def by_forecast(networks: Sequence[ClosedNetwork]) -> list[list[ClosedNetwork]]:
    """Groups the situations into days, each with its periods in order."""
    forecasts = dict.fromkeys(network.forecast for network in networks)
    return [[network for network in networks if network.forecast == name] for name in forecasts]
