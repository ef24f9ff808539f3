"""What a linear rule is made of."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from compiler.network import Network
from compiler.rules.quantities import Quantity
from dsl.scenario import Floats, Indices, Mode

Terms = Mapping[Quantity, Floats | float]  # each weight is one number, or one for each station


@dataclass(frozen=True)
class Scope:
    """A rule has a row for each of these stretches of time, over the whole network or at each hub."""

    time: Literal["expected day", "day", "period"]
    each_hub: bool = False

    def rows(self, network: Network) -> Indices:
        """Gives the row that each station counts in."""
        stretch = {
            "expected day": np.zeros(network.stations, dtype=np.intp),
            "day": network.situations.forecast[network.situation_of],
            "period": network.situation_of,
        }[self.time]
        return stretch * network.size + network.site_of if self.each_hub else stretch

    def weights(self, network: Network) -> Floats | float:
        return network.situations.probability[network.situation_of] if self.time == "expected day" else 1.0

    def labels(self, network: Network) -> list[str]:
        situations, labels = network.situations, []
        for station in np.unique(self.rows(network), return_index=True)[1]:
            situation, site = divmod(station, network.size)
            parts = (
                self.each_hub and network.sites.ids[site],
                self.time == "period" and situations.periods[situation],
                self.time != "expected day" and situations.forecasts[situation],
            )
            labels.append(",".join(part for part in parts if part))
        return labels


class Waiver(NamedTuple):
    """The diagnosis tries this mode, which lacks the rule, and says this if there is then a plan."""

    mode: Mode
    finding: str


@dataclass(frozen=True, eq=False)
class Rule:
    """In each row of its scope, the sum of its terms over that row's stations is at most the bound."""

    name: str
    statement: str
    scope: Scope
    terms: Terms
    bound: Floats | float = 0.0
    is_equality: bool = False
    # How large a row's two sides tend to be. It scales the multiplier's steps and the elastic slack.
    size: Floats | float = 1.0
    counts_vehicles: bool = False  # then its multiplier tends to be as large as a vehicle's price
    is_elastic: bool = True  # whether a search for plans may break it on the way, at a price
    waiver: Waiver | None = None
