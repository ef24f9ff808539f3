"""Tries one mode's plan: its planned, exact and simulated figures, and the fleet that it needs."""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import cache, partial

import numpy as np

from dsl.findings import counted
from dsl.scenario import Floats, Mode
from runtime.results.result import ModeResult
from runtime.simulation.circuit import NO_PIECE, Circuit
from runtime.simulation.closed_network import exact_flows
from runtime.simulation.figures import Flows, hub_figures, network_figures, steady_flows
from runtime.simulation.fleet_size import size_fleet
from runtime.simulation.promises import close_calls, missed_promises
from runtime.simulation.records import FIGURES, LOST_TO_CHARGE, HubSimulation, ModeSimulation, Settings
from runtime.simulation.runs.estimates import estimate
from runtime.simulation.runs.replication import Tally


def try_plan(
    mode: Mode,
    plan: ModeResult,
    as_planned: Circuit,
    settings: Settings,
    replications: Callable[[Circuit, int], list[Tally]],
) -> ModeSimulation:
    """`replications` runs them all for a circuit and a fleet."""
    assert plan.fleet is not None
    circuit, fleet = as_planned.scaled(settings.demand_scale), settings.fleet or plan.fleet
    tallies_with = cache(partial(replications, circuit))

    planned_flows = _planned_flows(mode, as_planned)
    planned = network_figures(as_planned, planned_flows, plan.fleet)
    planned |= dict.fromkeys(LOST_TO_CHARGE, 0.0)
    exact = exact_flows(circuit, fleet) if mode.queue.term.is_markovian else None
    found = estimate(circuit, fleet, settings, tallies_with(fleet))

    planned_hubs = hub_figures(as_planned, planned_flows) | {"service_level": circuit.hubs.level}
    exact_hubs = hub_figures(circuit, exact) if exact else {}
    hubs = tuple(
        HubSimulation(
            id=circuit.hubs.ids[hub],
            name=circuit.hubs.names[hub],
            aprons=int(aprons) if math.isfinite(aprons) else None,
            planned=_of_hub(planned_hubs, hub),
            exact=_of_hub(exact_hubs, hub),
            simulated=found.hubs[hub],
        )
        for hub, aprons in enumerate(circuit.hubs.aprons)
    )

    sizing = size_fleet(circuit, plan.fleet, planned["market_share"], settings, bool(exact), tallies_with)
    shown = _figures_that_apply(mode, settings)
    return ModeSimulation(
        fleet=fleet,
        planned_fleet=plan.fleet,
        planned=_finite(planned, shown),
        exact=_finite(network_figures(circuit, exact, fleet), shown) if exact else None,
        simulated={key: found.network[key] for key in shown if key in found.network},
        hubs=hubs,
        missed=missed_promises(mode, fleet, planned, found.network, hubs, found.measures),
        smallest_fleet=sizing.fewest,
        exact_smallest_fleet=sizing.exact_fewest,
        advice=sizing.advice,
        notes=(*close_calls(mode, planned, found.network), *_notes(mode, circuit, fleet, settings)),
    )


def _figures_that_apply(mode: Mode, settings: Settings) -> list[str]:
    absent = set() if mode.max_lead_time else {"slowest_route_min"}
    if settings.arrivals == "trips" or not mode.vehicle.drain_to_charge:
        absent.update(LOST_TO_CHARGE)
    return [key for key in FIGURES if key not in absent]


def _planned_flows(mode: Mode, circuit: Circuit) -> Flows:
    hubs = circuit.hubs
    overflow, has_aprons = np.zeros_like(hubs.level), np.isfinite(hubs.aprons)
    if has_aprons.any():
        overflow[has_aprons] = mode.queue.term.overflow(hubs.level[has_aprons], hubs.aprons[has_aprons])
    return steady_flows(circuit, np.ones_like(hubs.level), overflow)


def _finite(figures: Mapping[str, float], keys: list[str]) -> dict[str, float]:
    return {key: float(figures[key]) for key in keys if math.isfinite(figures.get(key, math.nan))}


def _of_hub(figures: Mapping[str, Floats], hub: int) -> dict[str, float]:
    return _finite({key: values[hub] for key, values in figures.items()}, list(figures))


def _notes(mode: Mode, circuit: Circuit, fleet: int, settings: Settings) -> Iterator[str]:
    if not mode.queue.term.is_markovian:
        yield (
            f"There are no exact figures: mean value analysis needs M/M/1 hubs, and the queue is "
            f"{mode.queue.model}. The simulation takes the plan's fleet and rates, but not that queue."
        )
    if circuit.pieces > 1:
        without = int((circuit.fleet_by_piece(fleet) == 0).sum())
        yield (
            f"The network is in {circuit.pieces:,} pieces, which share the fleet by their planned need"
            + (f"; that leaves {without:,} without a vehicle." if without else ".")
        )
    if idle := int((circuit.hubs.piece == NO_PIECE).sum()):
        yield f"No trip starts or ends at {counted(idle, 'hub')}, so no vehicle waits there."
    if settings.arrivals == "trips":
        yield "Trips carry no single parcels or batteries here, so waits follow the plan's formula."
    elif mode.vehicle.drain_to_charge and circuit.battery is None:
        yield f"The {mode.vehicle.name} has no range, so its battery never runs out."
