"""The sites' subproblem: each picks its aprons and, in every situation, a level, and the best sites open."""

from dataclasses import dataclass

import numpy as np

from compiler.lagrangian.dual import Dual
from compiler.network import Network
from dsl.scenario import Flags, Floats, Indices


@dataclass(frozen=True, eq=False)
class SiteChoices:
    site_values: Floats  # what each site adds to the function if it opens
    is_open: Flags
    fine_level: Indices  # by station
    usage: Floats  # what the open sites put into the rules' rows
    level_values: Floats  # by situation, site that may open, and fine level
    apron_values: Floats  # by site that may open, and count


class Sites:
    """It works on the sites that may open, and on their `stations`."""

    def __init__(self, dual: Dual, network: Network) -> None:
        self.network, self._rulebook = network, dual.rulebook
        self.levels = dual.levels if network.level_range is None else dual.narrow_levels
        self.stations = np.flatnonzero(network.may_open[network.site_of])
        self._sites = np.flatnonzero(network.may_open)
        self._shape = (len(network.situations), len(self._sites), len(self.levels.fine))
        covering = self.levels.covering(network.level_floor[self.stations], network.level_cap[self.stations])
        self.highest_level = (covering * self.levels.fine).max(axis=1)
        self._out_of_range = np.where(covering, 0.0, np.inf)
        self._not_allowed = np.where(network.apron_allowed[self._sites], 0.0, np.inf)
        self._spare_hubs = max(network.max_hubs - int(network.must_open.sum()), 0)
        self._wanted_hubs = network.min_hubs - int(network.must_open.sum())

    def choose(self, multipliers: Floats, route_worth: Floats, link_income: Floats) -> SiteChoices:
        """`route_worth` is what each station's routes are worth at each coarse level."""
        network, rulebook, levels, sites = self.network, self._rulebook, self.levels, self._sites
        waiting_price = rulebook.waiting.reduced_costs(multipliers)[self.stations]
        waiting_terms = np.column_stack([np.maximum(waiting_price, 0), np.minimum(waiting_price, 0)])
        level_values = np.hstack([route_worth, waiting_terms]) @ levels.basis + self._out_of_range
        level_values = level_values.reshape(self._shape)
        apron_prices = rulebook.aprons.reduced_costs(multipliers)[sites, None] * network.apron_counts
        apron_values = apron_prices + self._not_allowed + self._best_by_count(level_values).sum(axis=0)

        # Of counts that are worth the same, the most keeps the parking rule best.
        count = apron_values.shape[1] - 1 - apron_values[:, ::-1].argmin(axis=1)
        fine_level, aprons = np.zeros(network.stations, dtype=np.intp), np.zeros(network.size)
        within = np.arange(len(levels.fine)) <= levels.highest[count, None]
        allowed = level_values if within.all() else np.where(within, level_values, np.inf)
        fine_level[self.stations], aprons[sites] = allowed.argmin(axis=2).ravel(), network.apron_counts[count]

        site_values = rulebook.hubs.reduced_costs(multipliers) - link_income
        site_values[sites] += apron_values.min(axis=1)
        is_open = self._best_sites(site_values)
        fine, waiting = fine_level[self.stations], np.zeros(network.stations)
        waiting[self.stations] = np.where(
            waiting_price >= 0, levels.waiting_low[fine], levels.waiting_high[fine]
        )
        usage = (
            rulebook.hubs.matrix @ is_open
            + rulebook.aprons.matrix @ (aprons * is_open)
            + rulebook.waiting.matrix @ (waiting * is_open[network.site_of])
        )
        return SiteChoices(site_values, is_open, fine_level, usage, level_values, apron_values)

    def rises(self, choices: SiteChoices) -> Floats:
        """Gives how much an open site's value rises if one of its stations is held at each fine level."""
        best, values = self._best_by_count(choices.level_values), choices.apron_values
        others = np.subtract(values, best, out=np.full(best.shape, np.inf), where=np.isfinite(best))
        allows = np.arange(len(self.levels.fine))[:, None] <= self.levels.highest
        held = choices.level_values + np.where(allows, others[:, :, None], np.inf).min(axis=3)
        return (held - values.min(axis=1)[:, None]).reshape(len(self.stations), len(self.levels.fine))

    def _best_by_count(self, level_values: Floats) -> Floats:
        """Gives each station's least value over the levels that each count of aprons allows."""
        if not self.network.has_aprons:
            return level_values.min(axis=2, keepdims=True)
        return np.minimum.accumulate(level_values, axis=2)[:, :, self.levels.highest]

    def _best_sites(self, site_values: Floats) -> Flags:
        is_open = self.network.must_open & self.network.may_open
        free = np.flatnonzero(self.network.is_free)
        count = min(max(np.count_nonzero(site_values[free] < 0), self._wanted_hubs), self._spare_hubs)
        is_open[free[np.argsort(site_values[free], kind="stable")[:count]]] = True
        return is_open
