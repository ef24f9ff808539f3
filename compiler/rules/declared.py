"""The cost, and every linear rule of the model. To add a rule, write a function and list it in `RULES`.

The symbols are those of docs/model.md. A further rule must be an inequality, and no easier to keep for more
empty trips, access km or vehicles. The Lagrangian bound and pruning rest on that, and `Rulebook` checks it.
It also checks that `Network` knows of a rule that limits hubs, aprons, duty, or one hub's empty trips.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np

from compiler.network import Network
from compiler.rules.quantities import Quantity, State
from compiler.rules.rule import Rule, Scope, Terms, Waiver
from dsl.measures import Activity
from dsl.scenario import Floats

# The Lagrangian handles these three by name. It projects on to the first, and substitutes the other two.
BALANCE, FLEET, DUTY = "balance", "fleet", "duty"


def cost(network: Network) -> Terms:
    """Each cost term is a rate, which may differ by site, times a measure.

    The cost starts from `Network.baseline_cost`, where everything goes by the fallback.
    """
    terms: dict[Quantity, Floats | float] = {State.FALLBACK_SAVED: -1.0}
    for term in network.mode.costs.values():
        for activity, weight in _measure(network, term.per).items():
            rate = network.scenario.sites.columns[term.column][network.site_of] if term.column else term.rate
            terms[activity] = terms.get(activity, 0.0) + rate * weight
    return terms


def market_share(network: Network) -> Iterator[Rule]:
    for name, time, owed in (
        ("market_share", Scope("day"), network.owed_kg),
        ("period_share", Scope("period"), network.owed_kg_in_period),
    ):
        if owed.any():
            statement = f"Σ kg ≥ share × Σ D: the mode carries its share of each {time.time}'s demand"
            yield Rule(name, statement, time, {Activity.KG: -1.0}, -owed, size=np.maximum(owed, 1e-9))


def balance(network: Network) -> Iterator[Rule]:
    mode = network.mode
    if not mode.repositioning:
        return
    finding = (
        "Vehicles cannot get back: there is a plan without repositioning. "
        f"Check vehicles.{mode.vehicle.name}.distances."
    )
    yield Rule(
        BALANCE,
        "Σ_j (ψ + φ)[i,j] = Σ_j (ψ + φ)[j,i]: as many trips leave a hub as enter it",
        Scope("period", each_hub=True),
        {Activity.LOADED_TRIP: 1.0, Activity.EMPTY_TRIP: 1.0, State.ARRIVAL: -1.0},
        is_equality=True,
        size=usual_kg_at_stations(network) / mode.pooling,
        is_elastic=False,
        waiver=Waiver(replace(mode, repositioning=False), finding) if mode.vehicle.distances else None,
    )


def fleet(network: Network) -> Iterator[Rule]:
    situations, situation = network.situations, network.situation_of
    on_duty = 1 / situations.hours[situation]
    yield Rule(
        FLEET,
        "Σ L(ρ[i]) + Σ m[i] ≤ g: the vehicles that wait and those that move are on duty",
        Scope("period"),
        {State.WAITING: 1.0, **_moving(network), Activity.VEHICLE_HOUR: -on_duty},
        is_elastic=False,
    )
    yield Rule(
        DUTY,
        "g ≤ Γ: the vehicles on duty are in the fleet",
        Scope("period"),
        {Activity.VEHICLE_HOUR: on_duty, Activity.VEHICLE: -1 / situations.day_share[situation]},
        is_elastic=False,
    )


def charging(network: Network) -> Iterator[Rule]:
    mode = network.mode
    if mode.drain:
        yield Rule(
            "charging",
            "drain × m[i] ≤ L(ρ[i]): vehicles wait long enough to win back what they spend",
            Scope("period", each_hub=True),
            {**_moving(network, mode.drain), State.WAITING: -1.0},
            size=5.0,
            counts_vehicles=True,
            waiver=Waiver(
                replace(mode, vehicle=replace(mode.vehicle, drain_to_charge=0.0)),
                "Charging is a cause: there is a plan without it. "
                f"Lower vehicles.{mode.vehicle.name}.drain_to_charge, or raise pooling.",
            ),
        )


def parking(network: Network) -> Iterator[Rule]:
    mode = network.mode
    if network.has_aprons:
        yield Rule(
            "parking",
            "Γ ≤ Σ h[i]: every vehicle has an apron",
            Scope("expected day"),
            {Activity.VEHICLE: 1.0, Activity.APRON: -1.0},
            size=float(_hubs(network) * network.apron_counts[-1]),
            counts_vehicles=True,
            waiver=Waiver(
                replace(mode, hubs=replace(mode.hubs, aprons=())),
                "Aprons are a cause: there is a plan without their limit. Allow more in hubs.aprons.",
            ),
        )


def limits(network: Network) -> Iterator[Rule]:
    mode, situations = network.mode, network.situations
    for label, limit in mode.limits.items():
        others = {other: kept for other, kept in mode.limits.items() if other != label}
        finding = f'The limit "{label}" is a cause: there is a plan without it.'
        a_day, an_hour = limit.caps(network.scenario.sites)
        for key, scope, cap, stretches in (
            ("max", Scope("day", bool(limit.each)), a_day, situations.by_forecast(situations.day_share)),
            ("max_per_hour", Scope("period", bool(limit.each)), an_hour, situations.hours),
        ):
            if np.isfinite(cap).any():
                rule = _capped(network, f"limit_{label}_{key}", limit.per, scope, cap, stretches)
                yield replace(rule, waiver=Waiver(replace(mode, limits=others), finding))


RULES: list[Callable[[Network], Iterable[Rule]]] = [market_share, balance, fleet, charging, parking, limits]


def rules_of(network: Network) -> list[Rule]:
    return [rule for declare in RULES for rule in declare(network)]


def usual_kg_at_stations(network: Network) -> Floats:
    """Guesses the kg that passes through each station if it is open. It only sets scales."""
    if not network.mode.door_to_door:
        return network.usual_kg[network.situation_of] / _hubs(network)
    first_station = network.situation_of_pair(np.arange(len(network.demand))) * network.size
    ends = np.concatenate([first_station + network.origin, first_station + network.destination])
    through = np.bincount(ends, np.tile(network.demand, 2), network.stations)
    return (through + max(network.demand.mean(), 1e-9)) / 4


def _capped(network: Network, name: str, per: str, scope: Scope, cap: Floats, stretches: Floats) -> Rule:
    """Holds a measure to `cap` for each day or hour, of which the scope's rows cover `stretches`."""
    terms, unit = _measure(network, per), "days" if scope.time == "day" else "hours"
    if not scope.each_hub:
        statement = f"Σ {per} ≤ cap × {unit}: the whole network keeps to the limit"
        return Rule(name, statement, scope, terms, cap * stretches, size=np.maximum(cap * stretches, 1))
    # A cap that only an open hub has is tighter in every relaxation, and the same in every plan.
    applies = np.broadcast_to(np.isfinite(cap), network.size)
    cap, site = np.where(applies, cap, 0.0), network.site_of
    terms = {activity: weight * applies[site] for activity, weight in terms.items()}
    in_a_day = 1.0 if scope.time == "day" else network.scenario.operating_hours
    terms[Activity.HUB] = terms.get(Activity.HUB, 0.0) - in_a_day * cap[site]
    statement = f"{per}[i] ≤ cap[i] × {unit} × x[i]: each hub keeps to the limit"
    return Rule(name, statement, scope, terms, size=np.maximum(np.outer(stretches, cap).ravel(), 1))


def _measure(network: Network, name: str) -> dict[Quantity, Floats | float]:
    """Door to door, the points are open but nothing is built."""
    unbuilt = (Activity.HUB, Activity.APRON) if network.mode.door_to_door else ()
    weights = network.mode.all_measures[name].weights
    return {activity: weight for activity, weight in weights.items() if activity not in unbuilt}


def _moving(network: Network, factor: float = 1.0) -> Terms:
    """Gives `factor × m[i]`. By Little's law, `m[i]` is the minutes of a hub's trips over the period's."""
    weight = factor / (60 * network.situations.hours[network.situation_of])
    return {Activity.LOADED_MINUTE: weight, Activity.EMPTY_MINUTE: weight}


def _hubs(network: Network) -> int:
    return max(min(network.max_hubs, int(network.may_open.sum())), 1)
