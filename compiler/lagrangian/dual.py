"""What all the nodes of a search share: the rules, the multipliers' layout, and the pricing of routes."""

from functools import cached_property

import numpy as np
import scipy.sparse as sp

from compiler.lagrangian.levels import Levels
from compiler.lagrangian.multipliers import Layout, Multipliers
from compiler.network import Network
from compiler.network.routes import Routes, routes_under
from compiler.rules.quantities import Effect
from compiler.rules.rulebook import Prices, Rulebook
from compiler.tuning import AscentSettings
from dsl.geometry import Legs
from dsl.measures import Activity
from dsl.scenario import Floats


class Dual:
    """Nothing here depends on which sites a node has fixed."""

    def __init__(self, rulebook: Rulebook, settings: AscentSettings) -> None:
        self.rulebook, self.settings = rulebook, settings
        self.network = network = rulebook.network
        self.layout = Layout(self.rulebook)
        self.least_share = network.least_share
        self.levels = Levels(
            network, settings.batch_chords if network.has_batch_times else settings.chords, settings.tangents
        )
        # With few hubs, a station's few last hubs make the bound far stronger, at a price in speed.
        self.has_few_hubs = (
            network.max_hubs <= settings.few_hubs
            and len(network.pairs_to_serve) * network.size**2 <= settings.few_hubs_up_to
            and not rulebook.is_hub_median
        )
        self.share_rows = np.flatnonzero(self.rulebook.gains_from(Activity.KG))
        a_kg = Effect(Activity.KG, np.arange(0, network.stations, network.size), 1.0)
        # By row that asks for kg, and by situation: how much a kg helps.
        self._kg_counts = -self.rulebook.columns([a_kg]).matrix[self.share_rows].toarray()

    @cached_property
    def narrow_levels(self) -> Levels:
        """These serve nodes that narrow the levels, where the chords' slack is what is left to remove."""
        return Levels(self.network, self.settings.narrow_chords, self.settings.tangents)

    def prices(self, vector: Floats) -> Prices:
        return self.rulebook.prices(vector[self.layout.rules])

    def reward(self, vector: Floats) -> Floats:
        """Gives what the rules that ask for kg pay for one, in each situation."""
        return vector[self.share_rows] @ self._kg_counts

    def share_row_maxima(self, by_situation: Floats) -> Floats:
        """Gives each row that asks for kg the greatest value among the situations that it spans."""
        return ((self._kg_counts > 0) * by_situation).max(axis=1)

    def paying_routes(
        self, network: Network, multipliers: Multipliers, margin: Floats | float = 0.0
    ) -> Routes:
        """Lists every route that could pay at some level, and those within their pair's `margin` of that.

        A kg on any other route loses at least its margin, so a bound over this list holds over all routes.
        """
        pair_price, cap = multipliers.vector[self.layout.pairs], self.network.level_cap.max()
        best_level = np.where(pair_price < 0, self.least_share, cap)
        ceiling = margin - pair_price / np.maximum(network.demand * best_level, 1e-300)
        rounding = 1e-9 * (np.abs(ceiling) + self.reward(multipliers.vector).max() + network.fallback_rate)
        links, link_price = multipliers.links(self.layout)
        pair, site = np.divmod(links, network.size)
        toll = link_price * network.is_free[site] / (network.demand[pair] * cap)
        starts = np.searchsorted(pair, np.arange(len(network.demand) + 1))
        tolls = (
            sp.csr_array((toll, site, starts), shape=(len(network.demand), network.size))
            if toll.any()
            else None
        )
        prices = self.prices(multipliers.vector).for_routes._replace(tolls=tolls)
        return routes_under(network, prices, ceiling + rounding, self.rulebook.is_hub_median)

    def move_tolls_to_pairs(self, network: Network, multipliers: Multipliers) -> None:
        """Adds the ν of the sites that must open to their pairs' μ, in place.

        Such a site has no links. No route gets cheaper this way, so a node starts from its parent's value.
        """
        links, link_price = multipliers.links(self.layout)
        pair, site = np.divmod(links, network.size)
        moved = link_price * network.must_open[site]
        multipliers.vector[self.layout.pairs] += np.bincount(pair, moved, len(network.demand))
        link_price -= moved

    def most_a_plan_needs(self) -> float:
        """If there is any plan, one costs less than this. So a higher bound proves that there is none.

        It carries everything on the dearest legs, and sends each vehicle back empty through every hub.
        """
        network, rulebook, kg = self.network, self.rulebook, self.network.situations.offered_kg
        km, minutes = (table.max() for table in network.trips)
        loaded = kg / network.mode.pooling
        empty = network.max_hubs * loaded
        most = {
            Activity.KG: kg,
            Activity.TRUNK_KG_KM: kg * km,
            Activity.COLLECTION_KG_KM: kg * _longest(network.collection),
            Activity.DISTRIBUTION_KG_KM: kg * _longest(network.distribution),
            Activity.LOADED_TRIP: loaded,
            Activity.LOADED_KM: loaded * km,
            Activity.LOADED_MINUTE: loaded * minutes,
            Activity.EMPTY_TRIP: empty,
            Activity.EMPTY_KM: empty * km,
            Activity.EMPTY_MINUTE: empty * minutes,
        }
        running = sum(rulebook.cost.most(activity) @ amounts for activity, amounts in most.items())
        moving = (loaded + empty) * minutes / (60 * network.situations.hours)
        fleet = network.max_hubs * network.queue.value(network.level_cap).max() + moving.max() + 1
        building = rulebook.hubs.cost.sum() + rulebook.aprons.cost @ network.most_aprons
        return (
            1.01 * float(network.baseline_cost + running + fleet * rulebook.vehicles.cost.sum() + building)
            + 1
        )


def _longest(legs: Legs) -> float:
    return float(legs.km.max(where=np.isfinite(legs.km), initial=0.0))
