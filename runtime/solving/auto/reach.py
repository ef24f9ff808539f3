"""Where few sets of hubs can carry the share at all, prices find them slowly. This asks for one directly."""

import math

from compiler.models.coverage import coverage_model
from runtime.solving.auto.ascent import Ascent
from runtime.solving.auto.hub_search import HubSearch
from runtime.solving.auto.regions import Frontier
from runtime.solving.backends.task import Task
from runtime.solving.search import Search


def reach_the_share(search: Search) -> None:
    """If there is no plan yet, plans on hubs that reach far enough, or proves that none do."""
    root = search.part(Frontier).regions[0]
    if search.best is not None or root.network.is_decided:
        return
    with search.phase("cvxpy"):
        coverage = coverage_model(root.network)
    coverage.model.require("market_share", coverage.kg >= search.network.required_kg)
    coverage.model.add_cost(search.network.demand.sum() - coverage.kg)
    answer, values = search.solve(coverage.model, Task(first_solution=True))
    if answer.bound == math.inf:
        search.raise_bound(math.inf)
    elif values is not None:
        prices = root.prices or search.part(Ascent).first_prices
        search.part(HubSearch).explore(values[coverage.is_open], root.network, prices)
