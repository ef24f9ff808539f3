"""What the limits at each hub let a network carry at most. It refutes a share without any search."""

import numpy as np

from compiler.network.routes import flows_from
from compiler.rules.quantities import QUANTITIES, of_trunk_kg
from compiler.rules.rule import Rule
from compiler.rules.rulebook import Prices, Rulebook
from dsl.measures import Activity
from dsl.scenario import Floats


def is_overloaded(rulebook: Rulebook) -> bool:
    """Says whether some rule keeps even the roomiest hubs from carrying the market share."""
    network = rulebook.network
    helped = np.any([rulebook.gains_from(one) for one in QUANTITIES if one != Activity.HUB], axis=0)
    for rule in rulebook.rules:
        if (
            rule.scope.each_hub
            and rule.scope.time != "expected day"
            and not helped[rulebook.rows[rule.name]].any()
        ):
            roomiest = np.sort(_most_kg(rulebook, rule), axis=1)[:, ::-1][:, : network.max_hubs]
            if (roomiest.sum(axis=1) * (1 + 1e-6) < network.owed_kg).any():
                return True
    return False


def _most_kg(rulebook: Rulebook, rule: Rule) -> Floats:
    """Gives, by forecast and site, the kg that fill the rule's rows if they all take the lightest leg."""
    network, rows = rulebook.network, rulebook.rows[rule.name]
    weights = Prices(network, rulebook.matrix[rows].sum(axis=0).reshape(len(QUANTITIES), -1))
    legs = flows_from(network, np.arange(network.stations)[:, None], np.arange(network.size))
    allowed = (network.loaded_allowed & network.may_open)[network.site_of]
    lightest = np.where(allowed, weights.of(of_trunk_kg(network, legs)), np.inf).min(axis=1)

    room = np.maximum(rulebook.bound[rows] - rulebook.hubs.matrix[rows].sum(axis=1), 0)
    row, a_kg = rule.scope.rows(network), np.full(len(room), np.inf)
    np.minimum.at(a_kg, row, lightest)
    kg = np.divide(room, a_kg, out=np.full(len(room), np.inf), where=a_kg > 0).reshape(-1, network.size)
    kg[:, ~network.may_open] = 0
    forecast = network.situations.forecast if rule.scope.time == "period" else np.arange(len(kg))
    return np.array([kg[forecast == one].sum(axis=0) for one in range(len(network.owed_kg))])
