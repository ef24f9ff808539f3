"""The linear rules that every model shares: share, balance, fleet, charging, parking, limits and cost."""

from collections.abc import Sequence
from dataclasses import dataclass

import cvxpy as cp
import numpy as np

from compiler.models.hubs import Hubs
from compiler.models.labels import label, site_labels
from compiler.models.model import Expression, Model, Values, picking, summing
from compiler.network import Network
from compiler.plan import Plan
from compiler.routes import Flows, Routes, least_leg_kg
from dsl.scenario import Flags, Floats, Indices

Load = tuple[Flows, Expression]  # kinds of load, and the kg a day of each


@dataclass(frozen=True)
class Leeway:
    """Lets rules be broken at a price, so that a search can pass through plans that break them."""

    model: Model
    price: float | None = None  # of breaking a rule by its whole size; None forbids it

    def __call__(self, name: str, count: int, size: float | Floats) -> Expression:
        if self.price is None:
            return np.zeros(count)
        breach = self.model.variable(f"{name}_breach", count)
        self.model.add_cost(self.price * cp.sum(breach))
        return cp.multiply(np.maximum(size, 1e-6), breach)


@dataclass(frozen=True, eq=False)
class Operations:
    hubs: Hubs
    empty_from: Indices
    empty_to: Indices
    empty_trips: cp.Variable
    fleet: cp.Variable
    moving: Expression  # vehicles on their way out of each site

    def plan(self, values: Values, chosen: Routes) -> Plan:
        is_open, aprons = self.hubs.read(values)
        trips = values[self.empty_trips]
        used = (trips > 1e-9) & is_open[self.empty_from] & is_open[self.empty_to]
        return Plan(
            is_open=is_open,
            aprons=aprons,
            levels=np.clip(values[self.hubs.level], 0, self.hubs.network.level_cap * is_open),
            pair=chosen.pair,
            first=chosen.first,
            last=chosen.last,
            empty_from=self.empty_from[used],
            empty_to=self.empty_to[used],
            empty_trips=trips[used],
            fleet=round(values[self.fleet][0]),
        )


def add_operations(
    model: Model,
    hubs: Hubs,
    loads: Sequence[Load],
    waiting: Expression,
    charging: Expression | None,
    *,
    empty_legs: Flags | None = None,
    leeway: Leeway | None = None,
    whole_fleet: bool = True,
) -> Operations:
    """`waiting` and `charging` stand for each site's `L(ρ)` in the fleet row and in the charging rows."""
    network, size = hubs.network, hubs.network.size
    leeway = leeway or Leeway(model)
    if empty_legs is None:
        empty_legs = useful_empty_legs(network, [flows for flows, _ in loads])
    start, end = np.nonzero(empty_legs)
    empty = model.variable("empty_trips", len(start), labels=label(network, sites=(start, end)))
    fleet = model.variable("fleet", 1, *network.fleet_range, integer=whole_fleet)

    moving = summing(start, size, network.busy_days[start, end]) @ empty
    net_departures = (summing(start, size) - summing(end, size)) @ empty
    trips_a_kg = 1 / network.mode.pooling
    for flows, kg in loads:
        moving += summing(flows.first, size, trips_a_kg * network.busy_days[flows.first, flows.last]) @ kg
        net_departures += trips_a_kg * (summing(flows.first, size) - summing(flows.last, size)) @ kg

    carried = sum(cp.sum(kg) for _, kg in loads)
    model.require("market_share", carried + leeway("share", 1, network.required_kg) >= network.required_kg)
    if network.mode.repositioning:
        model.require("balance", net_departures == 0, site_labels(network))
        _keep_empty_trips_at_open_hubs(model, hubs, start, end, empty)
    model.require("fleet_size", cp.sum(waiting) + cp.sum(moving) <= fleet)
    if network.drain and charging is not None:
        model.require(
            "charging",
            network.drain * moving <= charging + leeway("charging", size, 10),
            site_labels(network),
        )
    if network.has_aprons:
        model.require("parking", fleet <= cp.sum(hubs.aprons) + leeway("parking", 1, 100))

    totals = [
        rates.vehicle * cp.sum(fleet)
        + rates.hub @ hubs.is_open
        + rates.apron @ hubs.aprons
        + rates.empty_trip[start, end] @ empty
        + sum(flows.per_kg[row] @ kg for flows, kg in loads)
        for row, rates in enumerate(network.rates)
    ]
    model.add_cost(totals[0])
    if len(totals) > 1:
        ceilings = network.limits + leeway("limit", len(totals) - 1, np.maximum(network.limits, 1))
        model.require("limit", cp.hstack(totals[1:]) <= ceilings, lambda: list(network.mode.limits))
    return Operations(hubs, start, end, empty, fleet, moving)


def useful_empty_legs(network: Network, flows: Sequence[Flows]) -> Flags:
    """The legs that an optimal plan's empty trips may need."""
    usable = (
        np.isfinite(network.trunk.km)
        & network.may_open
        & network.may_open[:, None]
        & network.mode.repositioning
    )
    np.fill_diagonal(usable, False)
    if not network.direct_is_best:
        return usable
    sites = np.arange(network.size)
    receives = np.isin(sites, np.concatenate([flow.last for flow in flows]))
    sends = np.isin(sites, np.concatenate([flow.first for flow in flows]))
    return usable & receives[:, None] & sends


def add_promises(
    model: Model,
    network: Network,
    routes: Routes,
    loads: Sequence[Load],
    chosen: Expression,
    leeway: Leeway | None = None,
) -> None:
    """`max_lead_time` and `same_pairs_as`. The first load is on `routes`; `chosen` is at most their `y`."""
    leeway = leeway or Leeway(model)
    if network.least_kg is not None:
        pairs = network.pairs_to_serve
        carried = summing(routes.pair, len(network.demand))[pairs] @ loads[0][1]
        least = network.least_kg[pairs] * (1 - 1e-9)
        model.require(
            "same_pairs", carried + leeway("pair", len(pairs), least) >= least, label(network, pair=pairs)
        )

    needed = least_leg_kg(network, routes)
    slow = np.flatnonzero(needed > 0)
    if not len(slow):
        return
    size = network.size
    legs, leg_of_route = np.unique(routes.first[slow] * size + routes.last[slow], return_inverse=True)
    leg_labels = label(network, sites=(legs // size, legs % size))
    leg_kg = model.variable("leg_kg", len(legs), labels=leg_labels)
    on_leg = sum(summing(flows.first * size + flows.last, size**2)[legs] @ kg for flows, kg in loads)
    model.require("leg_load", leg_kg <= on_leg + leeway("leg", len(legs), network.required_kg), leg_labels)
    model.require(
        "lead_time",
        picking(slow, len(routes), needed[slow]) @ chosen <= picking(leg_of_route, len(legs)) @ leg_kg,
        label(network, pair=routes.pair[slow], sites=(routes.first[slow], routes.last[slow])),
    )


def _keep_empty_trips_at_open_hubs(
    model: Model, hubs: Hubs, start: Indices, end: Indices, empty: cp.Variable
) -> None:
    """Circling empty never helps, so no more empty trips leave or enter a hub than there are loaded trips."""
    network = hubs.network
    free = np.flatnonzero(network.is_free)
    most = network.demand.sum() / network.mode.pooling
    for name, site in (("empty_from_open_hub", start), ("empty_to_open_hub", end)):
        trips = summing(site, network.size)[free] @ empty
        model.require(
            name, trips <= picking(free, network.size, most) @ hubs.is_open, label(network, sites=[free])
        )
