"""One mode, from its scenario to its result, in the calling process."""

import time
from collections.abc import Callable
from importlib import import_module

from compiler.network import Network, build_network
from compiler.schedules import schedule_for
from dsl import InputError
from runtime.checking.figures import carried_by_pair, saved_hubs
from runtime.results.result import Iteration, ModeResult
from runtime.solving.loop import run_schedule
from runtime.solving.order import Order
from runtime.solving.search import Search


def run_order(
    order: Order, tell: Callable[[Iteration | ModeResult], None], *, drafts: bool = False
) -> ModeResult:
    """`tell` hears of each better cost or bound. With `drafts` it also gets each better plan as a result."""
    began, options = time.monotonic(), order.scenario.solve
    if options.solver_options:
        import_module(f"runtime.solvers.{options.solver}").check_options(options.solver_options)
    network = network_of(order)
    told = None

    def listener(search: Search) -> None:
        nonlocal told
        if drafts and search.best is not told:
            told = search.best
            tell(search.result("time_limit"))
        tell(search.iteration())

    search = Search(
        network, schedule_for(network, options), options, began=began, start=order.start, listener=listener
    )
    search.phase_seconds["enumerate"] = search.seconds
    return search.result(run_schedule(search))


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
