"""What every model has beside its hubs and routes: empty trips, vehicles, the rules' rows and the cost."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import cvxpy as cp
import numpy as np

from compiler.formulations.hubs import Hubs
from compiler.formulations.labels import label, leg_labels, vehicle_labels
from compiler.formulations.matrices import Values, picking, summing
from compiler.formulations.model import Expression, Model
from compiler.network import Network
from compiler.network.plan import Plan
from compiler.network.routes import Flows, Routes, flows_from, least_leg_kg, useful_empty_legs
from compiler.rules.rulebook import Columns, Rulebook


class Load(NamedTuple):
    flows: Flows
    columns: Columns
    kg: Expression


@dataclass(frozen=True, eq=False)
class Operations:
    hubs: Hubs
    empty: Load  # its `kg` are trips
    vehicles: cp.Variable  # on duty in each situation, and then in the fleet

    def plan(self, values: Values, chosen: Routes) -> Plan:
        network, legs, trips = self.hubs.network, self.empty.flows, values[self.empty.kg]
        is_open, aprons = self.hubs.read(values)
        used = (trips > 1e-9) & is_open[legs.first] & is_open[legs.last]
        vehicles = np.ceil(values[self.vehicles] - 1e-5).astype(np.intp)
        return Plan(
            is_open=is_open,
            aprons=aprons,
            levels=np.clip(values[self.hubs.level], 0, network.level_cap * is_open[network.site_of]),
            pair=chosen.pair,
            first=chosen.first,
            last=chosen.last,
            empty_from=legs.sender[used],
            empty_to=legs.receiver[used],
            empty_trips=trips[used],
            on_duty=vehicles[:-1],
            fleet=int(vehicles[-1]),
        )


def add_operations(
    model: Model,
    rulebook: Rulebook,
    hubs: Hubs,
    loads: Sequence[Load],
    waiting: tuple[Expression, Expression],
) -> Operations:
    """Adds the cost, and the rows of every rule in the rulebook.

    The first of `waiting` stands for each station's `L(ρ)` where a longer queue makes a rule harder to keep,
    and the second where it makes one easier.
    """
    network = hubs.network
    legs = flows_from(network, *np.nonzero(useful_empty_legs(network, [load.flows for load in loads])))
    trips = model.variable("empty_trips", len(legs), labels=leg_labels(network, legs))
    empty = Load(legs, rulebook.empty_trips(legs), trips)
    _keep_empty_trips_at_open_hubs(model, hubs, legs, trips)
    vehicles = model.variable(
        "vehicles",
        len(network.whole_vehicles),
        *network.vehicle_bounds,
        integer=network.whole_vehicles,
        labels=vehicle_labels(network),
    )
    # Only a single count is worth settling first. One that is free could be raised by one without end.
    if rulebook.vehicles.cost.any() and len(network.situations) == 1:
        model.branch_first.append(vehicles)

    blocks = [
        (rulebook.hubs, hubs.is_open),
        (rulebook.aprons, hubs.aprons),
        (rulebook.vehicles, vehicles),
        *((load.columns, load.kg) for load in (*loads, empty)),
    ]
    model.add_cost(network.baseline_cost + sum(columns.cost @ amounts for columns, amounts in blocks))
    queues = rulebook.waiting.matrix
    terms = [(columns.matrix, amounts) for columns, amounts in blocks]
    terms += [(queues.maximum(0), waiting[0]), (queues.minimum(0), waiting[1])]
    for rule in rulebook.rules:
        rows = rulebook.rows[rule.name]
        total = sum(part @ amounts for matrix, amounts in terms if (part := matrix[rows]).count_nonzero())
        bound = cp.Constant(rulebook.bound[rows])
        row = bound == total if rule.is_equality else bound >= total
        model.require(rule.name, row, partial(rule.scope.labels, network))
    return Operations(hubs, empty, vehicles)


def add_promises(model: Model, network: Network, loads: Sequence[Load], chosen: Expression) -> None:
    """Adds the rules that hold for single pairs and routes.

    - `same_pairs_as`: `Σ kg ≥ the other plan's kg`, for each of its pairs.
    - `max_lead_time`: `needed[r] y[r] ≤ the kg on r's trunk leg`, for each route that could be late.

    The first load is on routes, and `chosen` is at most their `y`.
    """
    routes = loads[0].flows
    assert isinstance(routes, Routes)
    if network.least_kg is not None:
        pairs = network.pairs_to_serve
        carried = summing(routes.pair, len(network.demand))[pairs] @ loads[0].kg
        least = network.least_kg[pairs] * (1 - 1e-9)
        model.require("same_pairs", carried >= least, label(network, pair=pairs))
    needed = least_leg_kg(network, routes)
    slow = np.flatnonzero(needed > 0)
    if not len(slow):
        return
    legs, leg_of_route = np.unique(routes.legs(network)[slow], return_inverse=True)
    labels = leg_labels(network, flows_from(network, *np.divmod(legs, network.size)))
    leg_kg = model.variable("leg_kg", len(legs), labels=labels)
    on_leg = sum(
        summing(flows.legs(network), network.stations * network.size)[legs] @ kg for flows, _, kg in loads
    )
    model.require("leg_load", leg_kg <= on_leg, labels)
    model.require(
        "lead_time",
        picking(slow, len(routes), needed[slow]) @ chosen <= picking(leg_of_route, len(legs)) @ leg_kg,
        label(network, pair=routes.pair[slow], sites=(routes.first[slow], routes.last[slow])),
    )


def _keep_empty_trips_at_open_hubs(model: Model, hubs: Hubs, legs: Flows, trips: cp.Variable) -> None:
    """Circling empty never helps, so no more empty trips leave or enter a hub than there are loaded trips."""
    network = hubs.network
    free = np.flatnonzero(network.is_free[network.site_of] & network.mode.repositioning)
    most = network.situations.offered_kg[network.situation_of[free]] / network.mode.pooling
    for name, station in (("empty_from_open_hub", legs.sender), ("empty_to_open_hub", legs.receiver)):
        model.require(
            name,
            summing(station, network.stations)[free] @ trips
            <= picking(network.site_of[free], network.size, most) @ hubs.is_open,
            label(network, station=free),
        )
