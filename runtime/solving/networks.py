"""The network that a job is about."""

from dataclasses import replace

import numpy as np

from compiler.network import Network, build_network
from dsl import InputError
from runtime.results.result import ModeResult
from runtime.solving.checking.figures import carried_by_pair, saved_hubs
from runtime.solving.job import Job


def network_of(job: Job) -> Network:
    scenario, mode = job.scenario, job.scenario.modes[job.mode]
    network = build_network(scenario, mode)
    if job.leader is not None:
        # A grounded mode is offered nothing, and owes nothing of what its leader then carries.
        network = replace(network, least_kg=carried_by_pair(scenario, job.leader) * (network.demand > 0))
    if job.network is None:
        return network
    if not mode.door_to_door:
        _check_saved_hubs(network, job.network)
    network = network.fixed_at(*saved_hubs(network, job.network))
    if job.fleet is None:
        return network
    least = np.append(np.zeros(len(network.situations)), job.fleet)
    return network.with_vehicles(least, np.full_like(least, job.fleet))


def _check_saved_hubs(network: Network, saved: ModeResult) -> None:
    place = f"modes.{network.mode.name}"
    for hub in saved.hubs:
        if hub.id not in network.sites.ids:
            raise InputError(
                f'{place}: the saved hub "{hub.id}" is not among the sites. Add it to data.sites.'
            )
        if network.has_aprons and not hub.aprons:
            raise InputError(
                f'{place}: the saved hub "{hub.id}" has no aprons, but this mode needs them. '
                f"Remove {place}.hubs.aprons, or use a result that was planned with aprons."
            )
