"""What the published methods refuse. Nothing here lists a route."""

import numpy as np

from compiler.network import Network
from compiler.network.reach import routes_by_pair
from compiler.network.size_limits import check_listed_routes
from dsl import InputError
from dsl.scenario import SolveOptions

# A route has two columns and five rows here, which take SCIP some 15 kB before it branches.
MAX_ROUTES = 250_000
_MAX_OTHER_COLUMNS = 500_000
_MAX_BREAKPOINTS = 100_000
# Erlang C's coefficients grow as e to the number of servers, until SCIP's bound can no longer be trusted.
_MAX_SERVERS = 10


def check_method(network: Network, options: SolveOptions) -> None:
    method, mode = options.method, network.mode
    if method in ("conic", "global") and options.solver != "scip":
        raise InputError(
            f'solve.solver: the method {method} has nonlinear rows, which "{options.solver}" does not take. '
            "Use the solver scip, or a linear method such as adaptive."
        )
    queue, place = mode.queue, f"modes.{mode.name}.queue"
    if method == "conic" and not queue.term.has_cone:
        raise InputError(
            f"{place}: the method conic needs a queue with one server (such as M/M/1 or M/G/1), "
            f'and "{queue.model}" has no such cone. Use the method static, which takes any queue.'
        )
    if method == "global" and queue.servers > _MAX_SERVERS:
        raise InputError(
            f"{place}.servers: the method global takes at most {_MAX_SERVERS} servers, not {queue.servers}. "
            "Use the method auto or adaptive, which take any number."
        )
    _check_size(network, options)


def _check_size(network: Network, options: SolveOptions) -> None:
    mode, routes, sites = network.mode, routes_by_pair(network), int(network.may_open.sum())
    columns = len(network.situations) * sites**2 if mode.repositioning else 0
    if options.method == "matheuristic_median" and not network.is_decided:
        # It lists routes over the promising sites alone, and stops adding sites at the limit.
        routes = np.minimum(routes, network.max_hubs**2)
        columns = max(columns, 2 * len(network.scenario.points) * network.size)
    check_listed_routes(mode, int(routes.sum()), MAX_ROUTES)
    if columns > _MAX_OTHER_COLUMNS:
        raise InputError(
            f"modes.{mode.name}: the method {options.method} would have a variable for each of {columns:,} "
            f"legs; the limit is {_MAX_OTHER_COLUMNS:,}. Use the method auto, or list fewer points and sites."
        )
    for key in ("initial_step", "neighbourhood_step"):
        step = getattr(options.refinement, key)
        if network.size / step > _MAX_BREAKPOINTS:
            raise InputError(
                f"solve.refinement.{key}: a step of {step:g} at {network.size:,} sites makes over "
                f"{_MAX_BREAKPOINTS:,} breakpoints. Use a larger step, such as 0.05."
            )
