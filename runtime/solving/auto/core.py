"""Bounds a model whose paying routes are too many to list, where few of its many sites will open.

The ascent runs on a core of the sites. Its multipliers are then extended to all of them, and that value is a
bound. Sites that it rules out are fixed, and the most promising of the rest join the core.
"""

import numpy as np

from runtime.solving.auto.ascent import Ascent
from runtime.solving.auto.hub_search import HubSearch
from runtime.solving.auto.splitting import fix_sites
from runtime.solving.auto.tree import Tree
from runtime.solving.search import Search


def price_a_core(search: Search) -> None:
    """Leaves the root with fewer sites, and with multipliers for them."""
    tree, ascent, hub_search = search.part(Tree), search.part(Ascent), search.part(HubSearch)
    root, settings = tree.nodes[0], search.tuning.core
    if (first := hub_search.improve_the_first_plan()) is None:
        return
    known, solved = first
    core = known | hub_search.sites_in_use(settings.sites + root.network.max_hubs)
    for _ in range(settings.rounds):
        inner = root.network.within(root.network.must_open, core & root.network.may_open)
        solved = ascent.run(inner, ascent.lifted(inner, known, solved), search.cutoff, settings.patience)
        while solved.is_paused:
            solved = ascent.run(
                inner, solved.multipliers, search.cutoff, settings.patience, volume=solved.volume
            )
        hub_search.explore(solved.mean.openness, inner, solved.multipliers)
        known = inner.may_open
        whole = ascent.evaluate(root.network, ascent.lifted(root.network, known, solved))
        root.bound, root.multipliers = max(root.bound, whole.bound), whole.multipliers
        tree.publish()
        search.check()
        fix_sites(tree, root, whole)
        outside = np.flatnonzero(root.network.may_open & ~core)
        if len(outside) <= settings.growth:
            return
        core[
            outside[np.argsort(whole.evaluation.sites.site_values[outside], kind="stable")[: settings.growth]]
        ] = True
