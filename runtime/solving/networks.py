"""The network that an order is about."""

from compiler.network import Network, build_network
from dsl import InputError
from runtime.results.result import ModeResult
from runtime.solving.checking.figures import carried_by_pair, saved_hubs
from runtime.solving.order import Order


def network_of(order: Order) -> Network:
    scenario, mode = order.scenario, order.scenario.modes[order.mode]
    network = build_network(
        scenario, mode, None if order.leader is None else carried_by_pair(scenario, order.leader)
    )
    if order.network is None:
        return network
    if not mode.door_to_door:
        _check_saved_hubs(network, order.network)
    return network.fixed_at(*saved_hubs(network, order.network)[:2])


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
