"""How much demand each site could handle, and how much of a plan each class of site does handle."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Literal, get_args

import numpy as np

from dsl.geometry import legs, ruled_out
from dsl.scenario import Access, Flags, Floats, Mode, Places, Scenario
from runtime.results.analysis.flows import hub_volumes
from runtime.results.codec import About
from runtime.results.result import ModeResult

PotentialClass = Literal["low", "medium", "high"]
CLASSES = get_args(PotentialClass)
_PAIRS_AT_ONCE = 1024  # keeps the pairs-by-sites block within the processor's cache
_ROUNDING = 1e-9


@dataclass(frozen=True)
class SitePotential:
    id: Annotated[str, About("the site")]
    inbound_kg_per_day: Annotated[float, About("demand of the pairs with an allowed route that ends here")]
    outbound_kg_per_day: Annotated[float, About("demand of the pairs with an allowed route that starts here")]
    potential_class: Annotated[PotentialClass, About("by thirds of the greatest potential of any site")]

    @property
    def greater_kg_per_day(self) -> float:
        return max(self.inbound_kg_per_day, self.outbound_kg_per_day)


@dataclass(frozen=True)
class ClassSummary:
    sites: Annotated[int, About("candidate sites in the class")]
    hubs: Annotated[int, About("those that the plan opens")]
    served_share: Annotated[float | None, About("of kg carried, half at the first hub and half at the last")]


def site_potentials(scenario: Scenario, mode: Mode) -> tuple[SitePotential, ...]:
    """Sums the demand with an allowed route into, and out of, each site. A pair counts once."""
    if mode.access is None:
        return ()
    inbound, outbound = _potential_demand(scenario, mode, mode.access)
    greater = np.maximum(inbound, outbound)
    third = greater.max(initial=0.0) / 3 * (1 + _ROUNDING)
    ranks = (greater > third).astype(int) + (greater > 2 * third)
    return tuple(
        SitePotential(site, float(inbound[row]), float(outbound[row]), CLASSES[ranks[row]])
        for row, site in enumerate(scenario.sites.ids)
    )


def class_summaries(sites: Sequence[SitePotential], plan: ModeResult) -> Mapping[str, ClassSummary]:
    """Half of each kg is credited to its first hub and half to its last, so the shares add up to 1."""
    if not sites:
        return {}
    volumes = hub_volumes(plan)
    total = sum(volume.total for volume in volumes.values())
    summaries = {}
    for name in CLASSES:
        members = [site.id for site in sites if site.potential_class == name]
        handled = [volumes[site].total for site in members if site in volumes]
        summaries[name] = ClassSummary(len(members), len(handled), sum(handled) / total if total else None)
    return summaries


def share_in_reach(scenario: Scenario, mode: Mode, plan: ModeResult) -> float:
    """Gives the share of demand that has an allowed route through the plan's hubs; 1 door to door."""
    if mode.access is None:
        return 1.0
    is_open = np.isin(scenario.sites.ids, [hub.id for hub in plan.hubs])
    hubs, demand = scenario.sites.subset(np.flatnonzero(is_open)), scenario.demand
    collects, trunk, distributes = _allowed_legs(scenario, mode, mode.access, hubs)
    has_route = (_joined(collects, trunk)[demand.origin] & distributes[demand.destination]).any(axis=1)
    return float(np.average(has_route, weights=scenario.expected_kg))


def _potential_demand(scenario: Scenario, mode: Mode, access: Access) -> tuple[Floats, Floats]:
    sites, demand = scenario.sites, scenario.demand
    collects, trunk, distributes = _allowed_legs(scenario, mode, access, sites)
    arrives_from = _joined(collects, trunk)
    delivers_to = _joined(distributes, trunk.T)

    inbound, outbound, expected_kg = np.zeros(len(sites)), np.zeros(len(sites)), scenario.expected_kg
    for start in range(0, len(demand), _PAIRS_AT_ONCE):
        block = slice(start, start + _PAIRS_AT_ONCE)
        origin, destination, kg = demand.origin[block], demand.destination[block], expected_kg[block]
        inbound += np.einsum("p,ps->s", kg, arrives_from[origin] & distributes[destination])
        outbound += np.einsum("p,ps->s", kg, collects[origin] & delivers_to[destination])
    return inbound, outbound


def _allowed_legs(
    scenario: Scenario, mode: Mode, access: Access, sites: Places
) -> tuple[Flags, Flags, Flags]:
    """Gives the first, trunk and last legs. The first and last have a row for each point."""
    collects = np.isfinite(legs(access.vehicle, scenario.points, sites, access.range).km)
    distributes = np.isfinite(legs(access.vehicle, sites, scenario.points, access.range).km).T.copy()
    trunk = np.isfinite(legs(mode.vehicle, sites, sites).km)
    np.fill_diagonal(trunk, mode.hubs.same_hub_routes)
    barred = ruled_out(mode, sites)
    trunk[barred] = trunk[:, barred] = False
    return collects, trunk, distributes


def _joined(first: Flags, second: Flags) -> Flags:
    """Tells whether an allowed leg of `first` is followed by an allowed leg of `second`."""
    # A matrix product would say the same, but on busy cores its threads take longer than this loop.
    packed = np.packbits(second, axis=1)
    joined = np.zeros((len(first), packed.shape[1]), dtype=np.uint8)
    for middle, onward in enumerate(packed):
        joined[first[:, middle]] |= onward
    return np.unpackbits(joined, axis=1, count=second.shape[1]).astype(bool)
