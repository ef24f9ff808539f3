"""What a plan carries, flies and costs, from the scenario alone and none of the models' arrays."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from compiler.network.plan import Plan
from dsl.fallback import fallback_rates
from dsl.geometry import Legs, legs
from dsl.measures import Activity
from dsl.scenario import Flags, Floats, Indices, Mode, Places, Scenario


@dataclass(frozen=True, eq=False)
class Setting:
    """It holds a mode in its scenario, with the legs that its vehicles may travel."""

    scenario: Scenario
    mode: Mode

    @property
    def sites(self) -> Places:
        return self.scenario.points if self.mode.door_to_door else self.scenario.sites

    @cached_property
    def hours(self) -> Floats:
        return np.array([situation.hours for situation in self.scenario.situations])

    @cached_property
    def probability(self) -> Floats:
        return np.array([situation.probability for situation in self.scenario.situations])

    @cached_property
    def demand(self) -> Floats:
        """It has a row for each situation and a column for each pair."""
        return np.array([situation.kg for situation in self.scenario.situations])

    @cached_property
    def is_grounded(self) -> Flags:
        return np.array([self.scenario.is_grounded(self.mode, one) for one in self.scenario.situations])

    @cached_property
    def fallback_rates(self) -> dict[str, Floats]:
        return fallback_rates(self.scenario)

    @cached_property
    def days(self) -> list[Floats]:
        """Each forecast's day has a weight of 1 on its own situations, and of 0 on the others."""
        names = [situation.forecast for situation in self.scenario.situations]
        return [np.array([float(name == day) for name in names]) for day in dict.fromkeys(names)]

    @cached_property
    def trunk(self) -> Legs:
        return legs(self.mode.vehicle, self.sites, self.sites)

    @cached_property
    def collection(self) -> Legs:
        return self._access(self.scenario.points, self.sites)

    @cached_property
    def distribution(self) -> Legs:
        return self._access(self.sites, self.scenario.points)

    def _access(self, starts: Places, ends: Places) -> Legs:
        if self.mode.access is None:
            stay = np.where(np.eye(len(starts), dtype=bool), 0.0, np.inf)
            return Legs(stay, stay)
        return legs(self.mode.access.vehicle, starts, ends, self.mode.access.range)


class Ledger:
    """An array has an entry for each chosen route, for each empty leg, or for each situation and site.

    A method that takes `weights` adds the situations up with them. Their probabilities give the expected day.
    """

    def __init__(self, setting: Setting, plan: Plan) -> None:
        scenario, mode, size = setting.scenario, setting.mode, len(setting.sites)
        self.setting, self.plan, self.levels = setting, plan, plan.levels.reshape(-1, size)
        self.situation, self.pair = np.divmod(plan.pair, len(scenario.demand))
        self.origin, self.destination = (
            scenario.demand.origin[self.pair],
            scenario.demand.destination[self.pair],
        )
        self.collection = Legs(*(table[self.origin, plan.first] for table in setting.collection))
        self.trunk = Legs(*(table[plan.first, plan.last] for table in setting.trunk))
        self.distribution = Legs(*(table[plan.last, self.destination] for table in setting.distribution))
        self.empty_situation, self.empty_from = np.divmod(plan.empty_from, size)
        self.empty_to = plan.empty_to % size
        self.empty = Legs(*(table[self.empty_from, self.empty_to] for table in setting.trunk))

        self.offered_kg = setting.demand[self.situation, self.pair]
        self.kg = self.levels[self.situation, plan.first] * self.offered_kg
        travels = plan.first != plan.last
        self.loaded_trips = travels * self.kg / mode.pooling
        self.flows = {
            Activity.KG: self.at_hubs(plan.first, self.kg),
            Activity.TRUNK_KG_KM: self.at_hubs(plan.first, self.kg * self.trunk.km),
            Activity.COLLECTION_KG_KM: self.at_hubs(plan.first, self.kg * self.collection.km),
            Activity.DISTRIBUTION_KG_KM: self.at_hubs(plan.first, self.kg * self.distribution.km),
            Activity.LOADED_TRIP: self.at_hubs(plan.first, self.loaded_trips),
            Activity.LOADED_KM: self.at_hubs(plan.first, self.loaded_trips * self.trunk.km),
            Activity.LOADED_MINUTE: self.at_hubs(plan.first, self.loaded_trips * self.trunk.minutes),
            Activity.EMPTY_TRIP: self.at_stations(plan.empty_from, plan.empty_trips),
            Activity.EMPTY_KM: self.at_stations(plan.empty_from, plan.empty_trips * self.empty.km),
            Activity.EMPTY_MINUTE: self.at_stations(plan.empty_from, plan.empty_trips * self.empty.minutes),
        }
        minutes = 60 * setting.hours
        self.moving = (self.flows[Activity.LOADED_MINUTE] + self.flows[Activity.EMPTY_MINUTE]) / minutes[
            :, None
        ]
        self.waiting = mode.queue.term.value(self.levels)

        _, leg = np.unique((self.situation * size + plan.first) * size + plan.last, return_inverse=True)
        leg_kg = np.maximum(np.bincount(leg, self.kg)[leg], 1e-300)
        first_kg_wait = travels * max(0.0, mode.pooling - 1) * minutes[self.situation] / leg_kg
        self.pooling_wait = first_kg_wait / (2 if scenario.pooling_wait == "mean_parcel" else 1)

    def at_hubs(self, site: Indices, amounts: Floats) -> Floats:
        """Adds up the routes' amounts by situation and site."""
        return self.at_stations(self.situation * self.levels.shape[1] + site, amounts)

    def at_stations(self, station: Indices, amounts: Floats) -> Floats:
        return np.bincount(station, amounts, self.levels.size).astype(float).reshape(self.levels.shape)

    @property
    def lead_time(self) -> Floats:
        return self.collection.minutes + self.pooling_wait + self.trunk.minutes + self.distribution.minutes

    def by_hub(self, weights: Floats) -> dict[Activity, Floats]:
        """Gives each activity that belongs to a hub. What is built counts for the part of a day weighed."""
        days, built = self._days(weights), not self.setting.mode.door_to_door
        return {activity: weights @ amounts for activity, amounts in self.flows.items()} | {
            Activity.HUB: np.where(self.plan.is_open & built, days, 0.0),
            Activity.APRON: days * self.plan.aprons.astype(float),
        }

    def activities(self, weights: Floats) -> dict[Activity, float]:
        return {activity: float(amounts.sum()) for activity, amounts in self.by_hub(weights).items()} | {
            Activity.VEHICLE: self._days(weights) * self.plan.fleet,
            Activity.VEHICLE_HOUR: float(weights @ (self.setting.hours * self.plan.on_duty)),
        }

    def measures(self, weights: Floats) -> dict[str, float]:
        activities = self.activities(weights)
        return {
            name: float(measure.of(activities)) for name, measure in self.setting.mode.all_measures.items()
        }

    def priced(self, per: str, rate: Floats | float, weights: Floats) -> float:
        """Gives a measure times a rate, which is one number or one for each site."""
        measure = self.setting.mode.all_measures[per]
        if np.ndim(rate) == 0:
            return float(rate * measure.of(self.activities(weights)))
        return 0.0 if self.setting.mode.door_to_door else float(rate @ measure.of(self.by_hub(weights)))

    def costs(self, weights: Floats) -> dict[str, float]:
        """Gives the mode's own cost terms."""
        columns = self.setting.scenario.sites.columns
        return {
            name: self.priced(term.per, columns.get(term.column or "", term.rate), weights)
            for name, term in self.setting.mode.costs.items()
        }

    def fallback_costs(self, weights: Floats) -> dict[str, float]:
        left = weights @ self.setting.demand
        np.subtract.at(left, self.pair, weights[self.situation] * self.kg)
        return {
            name: float((np.maximum(left, 0) * rate).sum())
            for name, rate in self.setting.fallback_rates.items()
        }

    @cached_property
    def network_cost(self) -> float:
        return sum(self.costs(self.setting.probability).values(), 0.0)

    @cached_property
    def cost(self) -> float:
        return self.network_cost + sum(self.fallback_costs(self.setting.probability).values())

    def _days(self, weights: Floats) -> float:
        return round(float(weights @ self.setting.hours) / self.setting.scenario.operating_hours, 12)
