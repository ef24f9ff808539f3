"""Which sites open, and with how many aprons."""

from dataclasses import dataclass

import cvxpy as cp
import numpy as np

from compiler.formulations.labels import label, site_labels, station_labels
from compiler.formulations.matrices import Values, picking, summing
from compiler.formulations.model import Expression, Model
from compiler.network import Network
from dsl.scenario import Flags, Indices


@dataclass(frozen=True, eq=False)
class Hubs:
    network: Network
    is_open: cp.Variable
    level: cp.Variable  # by station
    aprons: Expression
    apron_choice: cp.Variable | None  # a binary for each allowed site and count

    def read(self, values: Values) -> tuple[Flags, Indices]:
        """Gives the open sites, and their aprons."""
        network, is_open = self.network, values[self.is_open] > 0.5
        if self.apron_choice is None:
            return is_open, network.most_aprons * is_open
        site, option = _apron_options(network)
        chosen = values[self.apron_choice] > 0.5
        aprons = np.zeros(network.size, dtype=np.intp)
        aprons[site[chosen]] = network.apron_counts[option[chosen]]
        return is_open, aprons

    def start(self, is_open: Flags, aprons: Indices) -> list[tuple[cp.Variable, np.ndarray]]:
        if self.apron_choice is None:
            return [(self.is_open, is_open)]
        site, option = _apron_options(self.network)
        return [
            (self.is_open, is_open),
            (self.apron_choice, aprons[site] == self.network.apron_counts[option]),
        ]


def add_open_sites(model: Model, network: Network) -> cp.Variable:
    """Adds `x`, with `Σ x ≤ hubs.max`."""
    must_open, may_open, labels = network.must_open, network.may_open, site_labels(network)
    is_open = model.variable(
        "open", network.size, must_open & may_open, may_open, integer=True, labels=labels
    )
    model.branch_first.append(is_open)  # any fixed order among the rest measured slower
    model.require("hub_count", cp.sum(is_open) <= network.max_hubs)
    if network.min_hubs:
        model.require("fewest_hubs", cp.sum(is_open) >= network.min_hubs)
    if (must_open & ~may_open).any():
        model.require("forced_open", is_open >= must_open, labels)
    return is_open


def add_hubs(model: Model, network: Network, *, always_choose_aprons: bool = False) -> Hubs:
    """Adds `x`, `ρ` and the choice of aprons `z`, with `Σ_h z[i,h] = x[i]` and `ρ[i] ≤ Σ_h cap[h] z[i,h]`.

    Aprons that are neither priced nor limited need no choice: the most is never worse.
    """
    size, site_of, labels = network.size, network.site_of, station_labels(network)
    is_open = add_open_sites(model, network)
    level = model.variable(
        "level", network.stations, upper=network.level_cap * network.may_open[site_of], labels=labels
    )
    if not network.has_aprons or (network.aprons_are_free and not always_choose_aprons):
        model.require("level_cap", level <= picking(site_of, size, network.level_cap) @ is_open, labels)
        return Hubs(network, is_open, level, cp.multiply(network.most_aprons, is_open), None)

    site, option = _apron_options(network)
    counts = network.apron_counts[option]
    choice = model.variable(
        "aprons", len(site), upper=1, integer=True, labels=label(network, sites=[site], number=counts)
    )
    model.require("one_apron_count", summing(site, size) @ choice == is_open, site_labels(network))
    model.require(
        "overflow", level <= summing(site, size, network.apron_caps[option])[site_of] @ choice, labels
    )
    return Hubs(network, is_open, level, summing(site, size, counts) @ choice, choice)


def _apron_options(network: Network) -> tuple[Indices, ...]:
    return np.nonzero(network.apron_allowed & network.may_open[:, None])
