"""Warns of scenarios that are valid, but whose answer would mislead or cannot exist."""

import numpy as np

from dsl.data.selection import pair_km
from dsl.fallback import fallback_legs, fallback_rates
from dsl.findings import counted, shown
from dsl.scenario import Flags, Scenario
from dsl.spec.document import Spec

SHORT_PAIR_KM = 2.0
_TELLING_PART = 0.1  # of the share to carry


def advise(scenario: Scenario, spec: Spec) -> None:
    _short_pairs(scenario, spec)
    sites = scenario.sites
    forced = int(sites.forced_open.sum())
    for name, mode in scenario.modes.items():
        if mode.hubs.max is not None and forced > mode.hubs.max:
            spec.warn(
                ("modes", name, "hubs", "max"),
                f"is {mode.hubs.max}, and {forced} sites are forced open, so the mode has no plan. Raise it.",
            )
        if mode.hubs.aprons and (cramped := sites.max_aprons < mode.hubs.aprons[0]).any():
            spec.warn(
                ("modes", name, "hubs", "aprons"),
                f"starts at {mode.hubs.aprons[0]}, above the max_aprons of "
                f"{counted(int(cramped.sum()), 'site')}, such as {shown(sites.ids[int(cramped.argmax())])}, "
                "which cannot open. Add a smaller size to use them.",
            )


def check_fallback(scenario: Scenario, spec: Spec) -> None:
    """Raises where it cannot take a pair, since every plan may leave that pair to it."""
    assert scenario.fallback
    path, vehicle, km = ("fallback", "vehicle"), scenario.fallback.vehicle, fallback_legs(scenario).km
    if (no_way := np.isinf(km)).any():
        remedy = "let it avoid fewer zones" if vehicle.avoid else "give those legs a km in its distances"
        spec.refuse(
            path,
            f"is {shown(vehicle.name)}, which has no way to go for {_some_pairs(scenario, no_way)}. The "
            f"fallback must take every pair: {remedy}, or name another vehicle.",
        )
        raise spec.findings.as_error()
    if (far := km > vehicle.range).any():
        spec.warn(
            path,
            f"is {shown(vehicle.name)}, whose range is too short for {_some_pairs(scenario, far)}. The "
            "fallback takes them all the same, at its usual rates.",
        )
    if not any(rates.any() for rates in fallback_rates(scenario).values()):
        spec.warn(("fallback", "costs"), "come to 0, so no network can save anything. Give a rate above 0.")


def _some_pairs(scenario: Scenario, pairs: Flags) -> str:
    ids, demand, first = scenario.points.ids, scenario.demand, pairs.argmax()
    example = f"{shown(ids[demand.origin[first]])} to {shown(ids[demand.destination[first]])}"
    return f"{counted(int(pairs.sum()), 'pair')}, such as {example}"


def _short_pairs(scenario: Scenario, spec: Spec) -> None:
    demand = scenario.demand
    share_of = demand.kg_per_day / demand.kg_per_day.sum()
    inside = demand.origin == demand.destination
    # Such pairs are ordinary only where every mode can route them through a single hub.
    if inside.any() and not all(mode.hubs.same_hub_routes for mode in scenario.modes.values()):
        spec.warn(
            ("data",),
            f"has {share_of[inside].sum():.1%} of its demand in {counted(int(inside.sum()), 'pair')} "
            "inside one point or zone. That cannot go door to door, and still counts in the total. "
            "Drop it with data.min_distance.",
        )
    short = share_of[~inside & (pair_km(scenario.points, demand) < SHORT_PAIR_KM)].sum()
    if 0 < scenario.market_share < 1 and short >= _TELLING_PART * scenario.market_share:
        spec.warn(
            ("data",),
            f"has {short:.1%} of its demand in pairs under {SHORT_PAIR_KM:g} km, which let every mode "
            "meet its share almost for free. Drop them with data.min_distance.",
        )
