"""Tries one mode's plan: its planned, exact and simulated figures, and the fleet that it needs."""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import cache

import numpy as np

from dsl.arrays import Floats
from dsl.findings import counted
from runtime.simulation.exact import exact_tally
from runtime.simulation.figures import hub_figures, network_figures
from runtime.simulation.fleet_size import size_fleet
from runtime.simulation.network import NO_COMPONENT, ClosedNetwork, Operation
from runtime.simulation.promises import close_calls, missed_promises
from runtime.simulation.records import LOST_TO_CHARGE, HubSimulation, ModeSimulation, Settings
from runtime.simulation.runs.estimates import estimate
from runtime.simulation.tally import Tally, steady_tally


def try_plan(
    as_planned: Operation, settings: Settings, replications: Callable[[ClosedNetwork], list[Tally]]
) -> ModeSimulation:
    """Runs every replication of a network through `replications`."""
    mode, scaled = as_planned.mode, as_planned.with_demand(settings.demand_scale)
    operation = scaled.with_fleet(settings.fleet or as_planned.fleet)
    tallies_with = cache(lambda fleet: replications(scaled.with_fleet(fleet).network))
    found = estimate(operation, tallies_with(operation.fleet), settings.days)
    promised = _planned_tally(as_planned)
    exact = exact_tally(operation.network) if mode.queue.term.is_markovian else None

    planned_hubs = hub_figures(as_planned, promised) | {"service_level": operation.network.level}
    exact_hubs, hubs = hub_figures(operation, exact) if exact else {}, operation.network.hubs
    of_hubs = tuple(
        HubSimulation(
            id=hubs.ids[hub],
            name=hubs.names[hub],
            aprons=int(aprons) if math.isfinite(aprons) else None,
            planned=_of_hub(planned_hubs, hub),
            exact=_of_hub(exact_hubs, hub),
            simulated=found.hubs[hub],
        )
        for hub, aprons in enumerate(hubs.aprons)
    )

    absent = [] if mode.max_lead_time else ["slowest_route_min"]
    if settings.arrivals == "trips" or not mode.vehicle.drain_to_charge:
        absent += LOST_TO_CHARGE
    planned = _finite(network_figures(as_planned, promised), *absent)
    simulated = {key: found.network[key] for key in planned if key in found.network}
    sizing = size_fleet(scaled, planned["market_share"], settings, tallies_with)
    return ModeSimulation(
        fleet=operation.fleet,
        planned_fleet=as_planned.fleet,
        planned=planned,
        exact=_finite(network_figures(operation, exact), *absent, *LOST_TO_CHARGE) if exact else None,
        simulated=simulated,
        hubs=of_hubs,
        missed=missed_promises(operation, planned, simulated, of_hubs),
        smallest_fleet=sizing.fewest,
        exact_smallest_fleet=sizing.exact_fewest,
        advice=sizing.advice,
        notes=(*close_calls(mode, planned, simulated), *_notes(operation, settings)),
    )


def _planned_tally(operation: Operation) -> Tally:
    network, term = operation.network, operation.mode.queue.term
    level, aprons = network.level, network.hubs.aprons
    overflowing = term.overflow(level, aprons) if np.isfinite(aprons).any() else np.zeros_like(level)
    return steady_tally(network, np.ones_like(level), overflowing)


def _finite(figures: Mapping[str, float], *absent: str) -> dict[str, float]:
    return {key: float(value) for key, value in figures.items() if math.isfinite(value) and key not in absent}


def _of_hub(figures: Mapping[str, Floats], hub: int) -> dict[str, float]:
    return _finite({key: values[hub] for key, values in figures.items()})


def _notes(operation: Operation, settings: Settings) -> Iterator[str]:
    mode, network = operation.mode, operation.network
    if not mode.queue.term.is_markovian:
        yield (
            f"There are no exact figures: mean value analysis needs M/M/1 hubs, and the queue is "
            f"{mode.queue.model}. The simulation takes the plan's fleet and rates, but not that queue."
        )
    if network.components > 1:
        without = int((network.vehicles_by_component() == 0).sum())
        yield (
            f"The network is in {network.components:,} pieces, which share the fleet by their planned need"
            + (f"; that leaves {without:,} without a vehicle." if without else ".")
        )
    if idle := int((network.component == NO_COMPONENT).sum()):
        yield f"No trip starts or ends at {counted(idle, 'hub')}, so no vehicle waits there."
    if settings.arrivals == "trips":
        yield "Trips carry no single parcels or batteries here, so waits follow the plan's formula."
    elif mode.vehicle.drain_to_charge and network.battery is None:
        yield f"The {mode.vehicle.name} has no range, so its battery never runs out."
