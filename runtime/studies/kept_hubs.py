"""The hubs that a step of a sweep takes over from the steps before it."""

from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from dsl import Scenario
from dsl.findings import counted, listed
from dsl.geometry import ruled_out
from dsl.scenario import Sites
from runtime.studies.saved_network import moved_hubs


@dataclass(frozen=True)
class KeptHubs:
    """Only the sites are kept: their aprons, the routes and the fleet are planned anew."""

    ids: tuple[str, ...]
    built_on: Sites  # those of the step that last had them

    def open_in(self, scenario: Scenario) -> Scenario:
        """Marks them open, as a sites table could."""
        sites = scenario.sites
        forced = sites.forced_open | np.array([site in self.ids for site in sites.ids], dtype=bool)
        return replace(scenario, sites=replace(sites, forced_open=forced))

    def obstacle(self, scenario: Scenario, name: str) -> str | None:
        """Says why no plan of the mode can have them all, where that is plain without solving."""
        mode, sites = scenario.modes[name], scenario.sites
        if missing := [hub for hub in self.ids if hub not in sites.ids]:
            return (
                f"It must keep {listed(missing)}, which its sites lack. Let the sites grow from step to step."
            )
        if moved := moved_hubs(self.ids, self.built_on, sites):
            return f"It must keep {listed(moved)}, which its sites put elsewhere. Give a new place a new id."
        unfit = ruled_out(mode, sites) | (sites.max_aprons < min(mode.hubs.aprons, default=0))
        if barred := [site for site in compress(sites.ids, unfit) if site in self.ids]:
            return f"It must keep {listed(barred)}, where a zone or max_aprons now allows no hub."
        count = int(self.open_in(scenario).sites.forced_open.sum())
        if self.ids and mode.hubs.max is not None and count > mode.hubs.max:
            return (
                f"It must keep {counted(count, 'hub')}, which is more than its hubs.max. Hubs are only "
                "added, so give the values in rising order."
            )
        return None
