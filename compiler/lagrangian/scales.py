"""Where an ascent starts, and how large its steps are. Only its speed depends on these."""

import numpy as np

from compiler.lagrangian.prices import Prices
from compiler.lagrangian.relaxation import Relaxation
from compiler.lagrangian.tariff import Tariff
from compiler.network import ANY_FLEET, Network
from compiler.routes import cheapest_by_pair
from dsl.scenario import Floats


def _typical_price(network: Network, cheapest: Floats) -> float:
    """A guess at what the last kg costs: its route, and the longer queues that it brings."""
    reachable = np.flatnonzero(np.isfinite(cheapest))
    if not len(reachable) or not network.required_kg:
        return 1.0
    order = reachable[np.argsort(cheapest[reachable], kind="stable")]
    last = int(np.searchsorted(np.cumsum(network.demand[order[:-1]]), 1.5 * network.required_kg))
    level = 0.5 * network.level_cap.max()
    hubs = min(network.max_hubs, last + 2)
    a_hub = (
        network.cost.vehicle * level * float(network.queue.slope(np.array(level))) + network.cost.hub.mean()
    )
    return float(cheapest[order[last]] + hubs * a_hub / network.required_kg) or 1.0


def first_prices(tariff: Tariff) -> tuple[Prices, float]:
    """Prices to start from, and a guess at the price of a kg."""
    network, layout = tariff.network, tariff.layout
    vector = np.zeros(layout.pairs.stop)
    typical = _typical_price(network, cheapest_by_pair(network, tariff.leg_price(vector)))
    if _share_can_bind(tariff):
        vector[layout.share] = typical
    return Prices(vector, np.zeros(0, dtype=np.intp)), typical


def covering_pairs(tariff: Tariff, network: Network, prices: Prices) -> Prices:
    """Prices at which each pair that must be served has a route on the verge of paying, or paying."""
    if not tariff.least_share.any():
        return prices
    vector, layout = prices.vector.copy(), tariff.layout
    cheapest = cheapest_by_pair(network, tariff.leg_price(vector))
    must = (tariff.least_share > 0) & np.isfinite(cheapest)
    verge = (tariff.least_share * network.demand)[must] * (vector[layout.share] - cheapest[must])
    pair_prices = vector[layout.pairs]
    no_choice = network.is_decided and not network.cost.vehicle
    pair_prices[must] = verge if no_choice else np.minimum(pair_prices[must], verge)
    return Prices(vector, prices.keys)


def step_scales(relaxation: Relaxation, price: float) -> Floats:
    """Each price's usual size over its rule's usual size, in units of `price`, that of a kg."""
    tariff, network = relaxation.tariff, relaxation.network
    layout, kg = tariff.layout, max(network.required_kg, 1e-9)
    scales = np.zeros(layout.pairs.stop + len(relaxation.keys))
    scales[layout.share] = _share_can_bind(tariff) / kg
    scales[layout.pairs] = network.demand
    scales[layout.keyed] = network.demand[relaxation.keyed_pairs]
    scales[layout.limits] = kg / np.maximum(network.limits, 1) ** 2
    vehicle = max(network.cost.vehicle / price, 1e-3 * kg)
    hubs = max(min(network.max_hubs, int(network.may_open.sum())), 1)
    if network.fleet_range != ANY_FLEET:
        scales[layout.fleet] = 20 * vehicle / max(network.fleet_range[0] or network.fleet_range[1], 1)
    if network.has_aprons:
        scales[layout.parking] = vehicle / (hubs * network.apron_counts[-1])
    if network.drain:
        scales[layout.charging] = vehicle / 5
    if network.mode.repositioning:
        scales[layout.balance] = hubs / kg
        if network.mode.door_to_door:
            demand = network.scenario.demand
            ends = np.concatenate([demand.origin, demand.destination])
            through = np.bincount(ends, np.tile(demand.kg_per_day, 2), network.size)
            scales[layout.balance] = 4 / (through + network.demand.mean())
    return scales


def _share_can_bind(tariff: Tariff) -> bool:
    return bool((tariff.least_share * tariff.network.demand).sum() < tariff.required_kg * (1 - 1e-6))
