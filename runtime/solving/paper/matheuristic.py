"""The paper's Algorithm 2: a surrogate suggests sites, and the conservative model plans on those alone."""

import math
from collections.abc import Callable

from compiler.formulations.published.surrogates import Surrogate, coverage_model, median_model
from compiler.network.reach import count_routes
from compiler.schedules.paper_limits import MAX_ROUTES
from runtime.solving.backends.task import Task
from runtime.solving.paper.alternation import solve_conservative
from runtime.solving.paper.baseline import Baseline
from runtime.solving.search import Search, Stopped

_SURROGATE_TIME_SHARE = 0.25


class Promising:
    def __init__(self, search: Search) -> None:
        network = search.network
        self.network = network.within(network.must_open, network.must_open & network.may_open)
        self.last_cost = math.inf


def add_covering_sites(search: Search) -> None:
    routes = search.part(Baseline).routes
    _add_sites(search, lambda: coverage_model(search.network, routes))


def add_median_sites(search: Search) -> None:
    _add_sites(search, lambda: median_model(search.network))


def plan_on_promising_sites(search: Search) -> None:
    promising = search.part(Promising)
    solve_conservative(search, promising.network)
    previous, promising.last_cost = promising.last_cost, search.cost
    least_gain = search.options.refinement.min_improvement * search.cost
    if search.best is not None and previous - search.cost <= least_gain:
        search.part(Baseline).check_clock()
        raise Stopped("finished")
    # The next round ends the method in this way, even if it has nothing new to solve.
    search.tightened |= search.best is not None


def _add_sites(search: Search, build: Callable[[], Surrogate]) -> None:
    network, baseline, promising = search.network, search.part(Baseline), search.part(Promising)
    unseen = network.may_open & ~promising.network.may_open
    room = min(int(unseen.sum()), network.max_hubs - int(network.must_open.sum()))
    if room <= 0:
        return
    with search.phase("cvxpy"):
        model, is_open = build()
        if search.rounds > 1:
            # The paper's row counts any change of sites, and so can be met by dropping some.
            wanted = min(search.options.refinement.new_sites, room)
            model.require("new_sites", unseen.astype(float) @ is_open >= wanted)
    _, values = baseline.run(model, Task(), _SURROGATE_TIME_SHARE)
    if values is None:
        return
    new = unseen & (values[is_open] > 0.5)
    wider = network.within(network.must_open, promising.network.may_open | new)
    if count_routes(wider) <= MAX_ROUTES:
        promising.network = wider
        search.tightened |= bool(new.any())
