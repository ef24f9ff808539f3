"""The rules that may leave a mode without a plan, each with a way to ease it and words for the outcome."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from compiler.network import Network
from compiler.rules.declared import rules_of
from dsl.findings import counted
from dsl.scenario import Access, Vehicle
from runtime import text
from runtime.solving.diagnosis.ladder import Ladder
from runtime.solving.diagnosis.probe import Probe
from runtime.solving.diagnosis.thresholds import hub_ladder, share_ladder, shares_below

Ranged = TypeVar("Ranged", Vehicle, Access)


@dataclass(frozen=True)
class Suspect:
    name: str
    ladder: Ladder
    finding: Callable[[int], str]  # what to say of the lowest rung that has a plan
    acquittal: str = ""  # what to say on a proof that no rung has one
    weight: float = 1.0  # its claim on the time


def days_share(probe: Probe, network: Network) -> Suspect | None:
    own = network.scenario.market_share
    if not (shares := shares_below(own)[:-1]):
        return None
    ladder, hubs = share_ladder(probe, shares), min(network.max_hubs, int(network.may_open.sum()))
    where = "" if network.mode.door_to_door else f" with {counted(hubs, 'hub')}"

    def finding(rung: int) -> str:
        if ladder.is_sharp:
            return f"At most {percent(shares[rung])} can be carried{where}, not {percent(own)}."
        too_much = own if ladder.fails < 0 else shares[ladder.fails]
        return f"At least {percent(shares[rung])} can be carried{where}, but {percent(too_much)} cannot."

    acquittal = f"A smaller market_share alone would not help, down to {percent(shares[-1])}."
    return Suspect("market_share", ladder, finding, acquittal, weight=4)


def other_suspects(probe: Probe, network: Network) -> Iterator[Suspect]:
    """What a planner has asked for comes first, since that is most often the cause."""
    mode = probe.mode
    for name, period in network.scenario.periods.items():
        if period.market_share:
            yield _periods_share(probe, name)
    if mode.max_lead_time is not None:
        finding = "max_lead_time is a cause: there is a plan without it. Raise it, or lower pooling."
        yield _dropped("max_lead_time", probe.with_mode(max_lead_time=None), finding, weight=4)
    if probe.job.leader is not None:
        leader = mode.same_pairs_as
        finding = f'same_pairs_as is a cause: there is a plan on other pairs than those of "{leader}".'
        yield _dropped(
            "same_pairs_as", replace(probe, job=replace(probe.job, leader=None)), finding, weight=4
        )
    if mode.hubs.max is not None and network.max_hubs < network.may_open.sum() and not network.is_fixed:
        yield _hub_count(probe, network)
    for finding, rule in {rule.waiver.finding: rule for rule in rules_of(network) if rule.waiver}.items():
        assert rule.waiver is not None
        yield _dropped(rule.name.replace("_", " "), probe.with_mode(rule.waiver.mode), finding)
    if keys := " and ".join(sorted({f"vehicles.{each.name}.avoid" for each in mode.vehicles if each.avoid})):
        finding = (
            f"Zones are a cause: there is a plan without {keys}. Add sites outside them, or avoid fewer."
        )
        access = mode.access and replace(mode.access, vehicle=replace(mode.access.vehicle, avoid=None))
        without = probe.with_mode(vehicle=replace(mode.vehicle, avoid=None), access=access)
        yield _dropped("zones", without, finding)
    yield from _ranges(probe)


def percent(share: float) -> str:
    """Drops a decimal of 0, as a spec would."""
    return text.percent(share).replace(".0%", "%")


def _dropped(name: str, without: Probe, finding: str, weight: float = 1.0) -> Suspect:
    return Suspect(name, Ladder(lambda _: without), lambda _: finding, weight=weight)


def _periods_share(probe: Probe, name: str) -> Suspect:
    periods, key = probe.job.scenario.periods, f"periods.{name}.market_share"
    shares = shares_below(periods[name].market_share) or [0.0]

    def rung(number: int) -> Probe:
        eased = replace(periods[name], market_share=shares[number])
        return probe.with_scenario(periods={**periods, name: eased})

    def finding(number: int) -> str:
        change = f"with it at {percent(shares[number])}" if shares[number] else "without it"
        return f"{key} is a cause: there is a plan {change}."

    return Suspect(key, Ladder(rung, len(shares), halves=True), finding, weight=4)


def _hub_count(probe: Probe, network: Network) -> Suspect:
    ladder, share = hub_ladder(probe, at_least=network.max_hubs + 1), network.scenario.market_share

    def finding(count: int) -> str:
        what = percent(share) if share else "A plan"
        if ladder.is_sharp:
            return f"{what} needs {counted(count, 'hub')}: raise hubs.max."
        return f"{what} needs between {ladder.fails + 1} and {count} hubs: raise hubs.max."

    return Suspect("hubs.max", ladder, finding, "More hubs alone would not help.", weight=2)


def _ranges(probe: Probe) -> Iterator[Suspect]:
    vehicle, access = probe.mode.vehicle, probe.mode.access
    yield from _range(f"vehicles.{vehicle.name}", vehicle, lambda new: probe.with_mode(vehicle=new))
    if access is not None:
        yield from _range("access", access, lambda new: probe.with_mode(access=new))
        key, rider = f"vehicles.{access.vehicle.name}", access.vehicle
        yield from _range(key, rider, lambda new: probe.with_mode(access=replace(access, vehicle=new)))


def _range(key: str, part: Ranged, with_part: Callable[[Ranged], Probe]) -> Iterator[Suspect]:
    if math.isinf(part.range):
        return
    km = [*(float(f"{max(part.range, 0.1) * times:.2g}") for times in np.geomspace(1.25, 1250, 32)), math.inf]

    def finding(rung: int) -> str:
        change = f"with {key}.range at {km[rung]:g} km" if rung < len(km) - 1 else f"without {key}.range"
        return f"Range is a cause: there is a plan {change}."

    ladder = Ladder(lambda rung: with_part(replace(part, range=km[rung])), len(km))
    yield Suspect(f"{key}.range", ladder, finding)
