"""Branch and bound over the sites, their levels and the vehicles, on the Lagrangian bound."""

import numpy as np

from compiler.network.reach import count_routes, falls_short
from runtime.solving.auto.ascent import Ascent
from runtime.solving.auto.hub_search import HubSearch
from runtime.solving.auto.rounding import plan_at_once
from runtime.solving.auto.splitting import (
    cap_levels,
    fix_sites,
    split_on_a_level,
    split_on_a_site,
    split_on_the_hub_count,
    split_on_vehicles,
)
from runtime.solving.auto.tree import Node, Tree
from runtime.solving.checking.figures import saved_hubs
from runtime.solving.search import Search


def price_the_whole(search: Search) -> None:
    """Bounds the whole model, and plans on the hubs that its multipliers favour."""
    tree, ascent, hub_search = search.part(Tree), search.part(Ascent), search.part(HubSearch)
    root = tree.nodes[0]
    if falls_short(root.network):
        search.raise_bound(np.inf)
        return
    is_decided, tuning = root.network.is_decided, search.tuning
    patience = tuning.hub_search.patience if is_decided else tuning.branching.root_patience
    if not is_decided and (first := hub_search.improve_the_first_plan()):
        root.multipliers = ascent.lifted(root.network, *first)

    def on_the_way(bound: float) -> None:
        root.bound = max(root.bound, bound)
        tree.publish()

    solved = ascent.run(root.network, root.multipliers, search.cutoff, patience, on_the_way)
    if is_decided and root.network.stations >= tuning.planning.hurry_from and solved.bound < search.cutoff:
        # The LPs are slow here. A quick plan gives the ascent a target, and may well be enough.
        plan_at_once(search, solved)
        again = solved.multipliers, search.cutoff, patience, on_the_way, solved.volume
        solved = ascent.run(root.network, *again)
    root.bound, root.multipliers = max(solved.bound, root.bound), solved.multipliers
    root.volume = solved.volume
    tree.publish()
    search.check()
    if is_decided:
        hub_search.plan_on(root.network.may_open, solved)
        return
    if search.start is not None:
        saved = saved_hubs(root.network, search.start)[0]
        hub_search.explore(saved.astype(float), root.network, root.multipliers)
    hub_search.explore(solved.mean.openness, root.network, root.multipliers)


def branch(search: Search) -> None:
    """Divides the weakest node again and again, until it is one that only the relaxed model can raise.

    If many nodes hardly move the bound, then the hubs are not what is in doubt, and all the nodes go to one
    relaxed model.
    """
    tree, progress, settings = search.part(Tree), search.part(_Progress), search.tuning.branching
    while True:
        tree.publish()
        search.check()
        node = tree.weakest()
        if len(tree.nodes) > 1 and progress.has_stalled():
            whole = tree.hull()
            if count_routes(whole) <= settings.hand_over_up_to:
                tree.nodes = [Node(whole, node.bound, node.multipliers, branchable=False)]
                return
        if not node.branchable:
            progress.effort += settings.relaxed_effort
            return
        search.tightened = True
        progress.effort += 1
        _visit(search, node, progress.effort)


class _Progress:
    def __init__(self, search: Search) -> None:
        self.search, self.effort = search, 0
        self._marked_effort, self._marked_bound = 0, search.bound

    def has_stalled(self) -> bool:
        """Says whether the bound has stood still for long, and for as long as all the work before."""
        search, settings = self.search, self.search.tuning.branching
        # Without a plan the cutoff is infinite, and no rise counts: the relaxed model is quicker to refute.
        if search.bound - self._marked_bound > settings.progress * (search.cutoff - search.bound):
            self._marked_effort, self._marked_bound = self.effort, search.bound
        return self.effort - self._marked_effort >= max(settings.give_up_after, self._marked_effort)


def _visit(search: Search, node: Node, number: int) -> None:
    tree, settings, network = search.part(Tree), search.tuning.branching, node.network
    if falls_short(network):
        node.bound = np.inf
        return
    thorough = number == 1 or node.volume is not None or (network.is_decided and network.level_range is None)
    patience = settings.thorough_patience if thorough else settings.quick_patience
    solved = search.part(Ascent).run(network, node.multipliers, search.cutoff, patience, volume=node.volume)
    node.bound, node.multipliers, node.volume = max(node.bound, solved.bound), solved.multipliers, None
    if node.bound < search.cutoff and (thorough or number % settings.explore_every == 1):
        tree.publish()
        search.part(HubSearch).explore(solved.mean.openness, network, solved.multipliers)
    if node.bound < search.cutoff and network.is_narrowed and number % settings.plan_every == 0:
        search.part(HubSearch).plan_as_drafted(network, solved)

    if node.bound >= search.cutoff:
        return
    if network.is_decided:
        cap_levels(tree, node, solved)
    else:
        fix_sites(tree, node, solved)
        if node.network.is_decided:
            return
    if solved.is_paused:
        node.volume = solved.volume
        return
    many_pairs = len(network.pairs_to_serve) >= search.tuning.choice.many_pairs
    if not network.is_decided and split_on_the_hub_count(tree, node, solved):
        return
    if many_pairs and split_on_vehicles(tree, node, solved):
        return
    # Door to door no pair is shared between sites, and the relaxed model's binaries settle the levels sooner.
    if many_pairs and not network.mode.door_to_door and split_on_a_level(tree, node, solved):
        return
    if network.is_decided:
        node.branchable = False
    else:
        split_on_a_site(tree, node, solved)
