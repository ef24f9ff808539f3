"""Sets a plan's planned, exact and simulated figures side by side, for each stretch of its day."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from dsl.arrays import Floats
from runtime.results.analysis.parcel_times import ParcelTimes
from runtime.simulation.exact import exact_tally
from runtime.simulation.figures import hub_figures, network_figures
from runtime.simulation.network import ClosedNetwork
from runtime.simulation.operation import Operation, Stretch
from runtime.simulation.records import (
    LOST_TO_CHARGE,
    OF_A_PARCEL,
    HubSimulation,
    Settings,
    StretchSimulation,
)
from runtime.simulation.runs.estimates import estimate
from runtime.simulation.tally import Tally, ratio, steady_tally

Replications = Sequence[Sequence[Tally]]  # each has a tally for every situation


def compare(
    as_planned: Operation, as_run: Operation, replications: Replications, settings: Settings
) -> list[StretchSimulation]:
    """The two operations differ where the settings change the fleet or the demand."""
    is_exact, hubs = as_run.mode.queue.term.is_markovian, as_run.layout.hubs
    promised = [_planned_tally(as_planned, network) for network in as_planned.networks]
    analysed = [exact_tally(network) for network in as_run.networks] if is_exact else []
    findings = []
    for stretch in as_run.stretches:
        absent, plan = _absent(as_run, stretch, settings), stretch.of(promised)
        found = estimate(as_run, [stretch.of(tallies) for tallies in replications], settings.days)
        planned = _finite(network_figures(as_planned, plan) | _of_a_parcel(as_planned, plan), *absent)
        planned_hubs = hub_figures(as_planned, plan)
        # A hub that is not in use has no level to measure, but the plan still gives it one.
        idle = np.isnan(planned_hubs["service_level"])
        planned_hubs["service_level"][idle] = as_planned.networks[min(stretch.weights)].level[idle]
        exact, exact_hubs = None, {}
        if is_exact:
            exact = _finite(network_figures(as_run, stretch.of(analysed)), *absent, *LOST_TO_CHARGE)
            exact_hubs = hub_figures(as_run, stretch.of(analysed))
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
        sources = {key: OF_A_PARCEL.get(key, key) for key in planned}
        simulated = {key: found.network[source] for key, source in sources.items() if source in found.network}
        on_duty = max(as_run.networks[part].vehicles for part in stretch.weights)
        findings.append(
            StretchSimulation(stretch.period, stretch.forecast, on_duty, planned, exact, simulated, of_hubs)
        )
    return findings


def _absent(operation: Operation, stretch: Stretch, settings: Settings) -> list[str]:
    """Lists the figures that do not apply."""
    absent = [] if operation.mode.max_lead_time else ["slowest_route_min"]
    if settings.arrivals == "trips" or not operation.mode.vehicle.drain_to_charge:
        absent += LOST_TO_CHARGE
    if settings.arrivals == "trips":
        absent += OF_A_PARCEL
    if stretch.period is not None:  # the fleet and the hubs are paid for by the day
        absent += ["cost", "network_cost", "cost_per_kg"]
    if operation.scenario.fallback is None:
        absent += ["network_cost", "fallback_cost"]
    return absent


def _planned_tally(operation: Operation, network: ClosedNetwork) -> Tally:
    term, level, aprons = operation.mode.queue.term, network.level, network.hubs.aprons
    overflowing = term.overflow(level, aprons) if np.isfinite(aprons).any() else np.zeros_like(level)
    return steady_tally(network, np.ones_like(level), overflowing)


def _of_a_parcel(operation: Operation, plan: Tally) -> dict[str, float]:
    """Gives what the plan says of a parcel's lead time, with batches filling at the rate offered."""
    routes, pooling, carries = operation.layout.routes, operation.layout.pooling, plan.kg > 0
    wait = np.zeros(len(plan.kg))
    for network in operation.networks:
        between_parcels = ratio(network.minutes, network.requests[routes.leg] * pooling, 0.0)
        wait += (routes.on_trunk & (network.offered > 0)) * max(0.0, pooling - 1) / 2 * between_parcels
    times = ParcelTimes(pooling, plan.kg[carries], routes.travel_minutes[carries], wait[carries]).summary()
    if times is None:
        return {}
    values = (
        times.mean_min,
        times.median_min,
        times.p90_min,
        times.share_within_two_hours,
        times.waiting_min,
    )
    return dict(zip(OF_A_PARCEL, values, strict=True))


def _finite(figures: Mapping[str, float], *absent: str) -> dict[str, float]:
    return {key: float(value) for key, value in figures.items() if math.isfinite(value) and key not in absent}


def _of_hub(figures: Mapping[str, Floats], hub: int) -> dict[str, float]:
    return _finite({key: values[hub] for key, values in figures.items()})
