"""Tries one mode's plan: its figures, the promises that it misses, and the fleet that it needs."""

from collections.abc import Callable, Iterator
from functools import cache

import numpy as np

from dsl.findings import counted
from runtime.simulation.findings import Replications, compare
from runtime.simulation.fleet_size import size_fleet
from runtime.simulation.network import NO_COMPONENT
from runtime.simulation.operation import Operation, by_forecast
from runtime.simulation.promises import close_calls, misses, promises
from runtime.simulation.records import ModeSimulation, Settings, StretchSimulation
from runtime.simulation.runs.batches import parcels_in_a_batch
from runtime.simulation.tally import Tally, add_up
from runtime.text import amount, change


def try_plan(
    as_planned: Operation, settings: Settings, replicate_all: Callable[[Operation], Replications]
) -> ModeSimulation:
    scaled = as_planned.with_demand(settings.demand_scale)
    as_run = scaled.with_fleet(settings.fleet or as_planned.fleet)
    replications_with = cache(lambda fleet: replicate_all(scaled.with_fleet(fleet)))

    def mean_day_with(fleet: int) -> Tally:
        return add_up([scaled.expected(one) for one in replications_with(fleet)], 1 / settings.replications)

    day, *parts = findings = compare(as_planned, as_run, replications_with(as_run.fleet), settings)
    made = promises(as_run, findings)
    sizing = size_fleet(scaled, day.planned["market_share"], settings, mean_day_with)
    return ModeSimulation(
        fleet=as_run.fleet,
        planned_fleet=as_planned.fleet,
        planned=day.planned,
        exact=day.exact,
        simulated=day.simulated,
        hubs=day.hubs,
        missed=misses(as_run, made),
        smallest_fleet=sizing.fewest,
        exact_smallest_fleet=sizing.exact_fewest,
        advice=sizing.advice,
        notes=(
            *close_calls(made),
            *_on_the_queue(as_run, day),
            *_on_the_network(as_run, mean_day_with(as_run.fleet)),
            *_on_closed_legs(as_run, settings),
            *_on_batteries(as_run, settings),
        ),
        situations=tuple(part for part in parts if part.period or not scaled.scenario.periods),
        forecasts=tuple(part for part in parts if not part.period),
    )


def _on_the_queue(operation: Operation, day: StretchSimulation) -> Iterator[str]:
    queue, key = operation.mode.queue, "service_level"
    if queue.fitted:
        levels = [(hub.simulated[key], hub.planned[key], hub.id) for hub in day.hubs if key in hub.simulated]
        below = [
            (found.mean / planned - 1, hub) for found, planned, hub in levels if found.high < planned - 1e-6
        ]
        note = (
            "The queue is fitted to the plan's totals, which allow for trips that are lost for want of a "
            "vehicle or of charge. It does not promise each hub's own level"
        )
        if below:
            shortfall, hub = min(below)
            note += (
                f": that is below plan at {counted(len(below), 'hub')}, most at {hub} ({change(shortfall)})"
            )
        yield f"{note}."
    elif not queue.term.is_markovian:
        yield (
            f"There are no exact figures: mean value analysis needs M/M/1 hubs, and the queue is "
            f"{queue.model}. The simulation takes the plan's fleet and rates, but not that queue."
        )


def _on_the_network(operation: Operation, mean_day: Tally) -> Iterator[str]:
    network = max(operation.networks, key=lambda network: network.components)
    if network.components > 1:
        without = int((network.vehicles_by_component() == 0).sum())
        pieces = f"{'up to ' * (len(operation.networks) > 1)}{network.components:,} pieces"
        yield (
            f"The network is in {pieces}, which share the fleet by their planned need"
            + (f"; that leaves {without:,} without a vehicle." if without else ".")
        )
    if idle := int(np.all([one.component == NO_COMPONENT for one in operation.networks], axis=0).sum()):
        yield f"No trip starts or ends at {counted(idle, 'hub')}, so no vehicle waits there."
    if mean_day.transfers:
        yield (
            f"As periods change, {amount(mean_day.transfers)} vehicles a day go off duty at one hub and come "
            "on at another. Neither the plan nor the simulation prices those moves."
        )


def _on_closed_legs(operation: Operation, settings: Settings) -> Iterator[str]:
    """A batch is half full, on average, when its leg closes. The last period is followed by the first."""
    closings, pooling = 0.0, operation.layout.pooling
    chances = {one.forecast: one.probability for one in operation.scenario.situations}
    for day in by_forecast(operation.networks):
        is_open = np.array([period.requests > 0 for period in day])
        closings += chances[day[0].forecast] * (is_open & ~np.roll(is_open, -1, axis=0)).sum()
    kg = closings * pooling * (1 - 1 / parcels_in_a_batch(pooling)) / 2
    if kg and settings.arrivals == "parcels":
        yield (
            f"About {amount(kg)} kg a day are in part-full batches when their leg closes for a period. Their "
            "wait until it opens again is not counted, just as the night is not."
        )


def _on_batteries(operation: Operation, settings: Settings) -> Iterator[str]:
    vehicle = operation.mode.vehicle
    if settings.arrivals == "trips":
        yield "Trips carry no single parcels or batteries here, so waits follow the plan's formula."
    elif vehicle.drain_to_charge and operation.layout.battery is None:
        yield f"The {vehicle.name} has no range, so its battery never runs out."
