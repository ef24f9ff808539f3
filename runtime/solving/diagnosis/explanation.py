"""Says in plain sentences which rule leaves a mode without a plan, and what would work."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeVar

import numpy as np

from compiler.network import Network
from compiler.network.reach import count_routes, largest_share, share_within_reach
from compiler.rules.declared import rules_of
from dsl.findings import counted
from dsl.geometry import ruled_out
from dsl.scenario import Access, Vehicle
from runtime.solving.diagnosis.probe import Probe
from runtime.solving.diagnosis.thresholds import find_fewest_hubs, find_largest_share

Ranged = TypeVar("Ranged", Vehicle, Access)


def explain(probe: Probe) -> Iterator[str]:
    """Gives the sentences one by one, so that a caller who runs out of time keeps those found so far."""
    network = probe.network
    if contradiction := _forced_sites(network):
        yield contradiction
        return
    if not count_routes(network):
        yield "No route is within range for any pair."
    elif network.scenario.market_share:
        yield _largest_share(probe.hurried(0.5), network)
        if largest_share(network) < network.scenario.market_share:
            yield _out_of_reach(network)

    causes = 0
    if probe.mode.hubs.max is not None and network.max_hubs < network.may_open.sum() and not network.is_fixed:
        fewest = find_fewest_hubs(probe.hurried(0.5), at_least=network.max_hubs + 1)
        if fewest.count is not None:
            causes += 1
            share = _percent(network.scenario.market_share) if network.scenario.market_share else "A plan"
            surely = "" if fewest.proven else "at most "
            yield f"{share} needs {surely}{counted(fewest.count, 'hub')}: raise hubs.max."
        elif fewest.proven:
            yield "More hubs alone would not help."
    for sentence, changed in _single_changes(probe):
        if changed.hurried(0.4).has_plan():
            causes += 1
            yield sentence
    for sentence in _longer_ranges(probe):
        causes += 1
        yield sentence
    if not causes and network.is_fixed:
        yield "The kept network is too small for this scenario: plan it afresh, or lower market_share."
    elif not causes:
        yield "No single change was found to be enough: lower market_share, add sites, or ease several rules."


def _forced_sites(network: Network) -> str | None:
    forced = int(network.must_open.sum())
    if forced > network.max_hubs:
        return f"{forced} sites are marked open, but hubs.max is {network.max_hubs}: raise it, or free some."
    unbuildable = [network.sites.ids[site] for site in np.flatnonzero(network.must_open & ~network.may_open)]
    if unbuildable:
        return (
            f"The max_aprons of {', '.join(unbuildable)}, marked open, is below the fewest in hubs.aprons "
            f"({network.apron_counts[0]}): raise it, or allow fewer aprons."
        )
    if network.is_fixed and not network.may_open.any():
        return "The kept network has no hubs: plan it afresh."
    if not network.may_open.any() and (lost := ruled_out(network.mode, network.sites)).any():
        return (
            f"Zones are a cause: they rule out {lost.sum()} of {counted(network.size, 'site')}, and no other "
            "can open. Add sites outside them, or avoid fewer."
        )
    if not network.may_open.any():
        return (
            "No site has room for the fewest aprons in hubs.aprons: raise max_aprons, or allow fewer aprons."
        )
    return None


def _largest_share(probe: Probe, network: Network) -> str:
    largest, asked = find_largest_share(probe), _percent(network.scenario.market_share)
    hubs = min(network.max_hubs, int(network.may_open.sum()))
    where = "" if network.mode.door_to_door else f" with {counted(hubs, 'hub')}"
    if largest.works is None:
        return f"{asked} cannot be carried{where}, and no plan was found for a smaller share."
    if largest.is_sharp:
        return f"At most {_percent(largest.works)} can be carried{where}, not {asked}."
    return f"{_percent(largest.works)} can be carried{where}, but {_percent(largest.fails)} cannot."


def _out_of_reach(network: Network) -> str:
    reach, cap = share_within_reach(network), float(network.level_cap.max())
    setter = "hubs.aprons and hubs.overflow" if cap < network.mode.queue.max_level else "queue.max_level"
    capped = f"service levels are capped at {_percent(cap)} by {setter}"
    if reach > 1 - 1e-9:
        return f"All demand has a route, but {capped}."
    ending = f", and {capped}." if cap < 1 else "."
    return f"Only {_percent(reach)} of demand has a route within range{ending}"


def _single_changes(probe: Probe) -> Iterator[tuple[str, Probe]]:
    """Gives each rule that can be dropped, with what to say if a plan exists without it."""
    mode, periods = probe.mode, probe.job.scenario.periods
    waivers = {rule.waiver.finding: rule.waiver.mode for rule in rules_of(probe.network) if rule.waiver}
    for finding, without in waivers.items():
        yield finding, probe.with_mode(without)
    for name, period in periods.items():
        if period.market_share:
            finding = f"periods.{name}.market_share is a cause: there is a plan without it."
            yield finding, probe.with_scenario(periods={**periods, name: replace(period, market_share=0.0)})
    if keys := " and ".join(sorted({f"vehicles.{each.name}.avoid" for each in mode.vehicles if each.avoid})):
        finding = (
            f"Zones are a cause: there is a plan without {keys}. Add sites outside them, or avoid fewer."
        )
        access = mode.access and replace(mode.access, vehicle=replace(mode.access.vehicle, avoid=None))
        yield finding, probe.with_mode(vehicle=replace(mode.vehicle, avoid=None), access=access)
    if mode.max_lead_time is not None:
        finding = "max_lead_time is a cause: there is a plan without it. Raise it, or lower pooling."
        yield finding, probe.with_mode(max_lead_time=None)
    if probe.job.leader is not None:
        leader = mode.same_pairs_as
        finding = f'same_pairs_as is a cause: there is a plan on other pairs than those of "{leader}".'
        yield finding, replace(probe, job=replace(probe.job, leader=None))


def _longer_ranges(probe: Probe) -> Iterator[str]:
    vehicle, access = probe.mode.vehicle, probe.mode.access
    yield from _longer(f"vehicles.{vehicle.name}", vehicle, lambda new: probe.with_mode(vehicle=new))
    if access is not None:
        yield from _longer("access", access, lambda new: probe.with_mode(access=new))
        key, rider = f"vehicles.{access.vehicle.name}", access.vehicle
        yield from _longer(key, rider, lambda new: probe.with_mode(access=replace(access, vehicle=new)))


def _longer(key: str, part: Ranged, with_part: Callable[[Ranged], Probe]) -> Iterator[str]:
    """Says how long a range is enough for this part of the mode, if any is."""

    def works(km: float) -> bool | None:
        return with_part(replace(part, range=km)).hurried(0.3).has_plan()

    if math.isfinite(part.range) and works(math.inf):
        trials = (float(f"{max(part.range, 0.1) * factor:.2g}") for factor in np.geomspace(1.25, 1250, 32))
        enough = next(filter(works, trials), None)
        change = f"with {key}.range at {enough:g} km" if enough else f"without {key}.range"
        yield f"Range is a cause: there is a plan {change}."


def _percent(share: float) -> str:
    return f"{round(100 * share, 1):g}%"
