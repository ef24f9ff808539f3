"""Fits a saved plan's network to a new spec: which modes keep theirs, and on which sites."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from dsl import InputError, Scenario, load_scenario
from dsl.findings import choose_from
from dsl.geometry import ruled_out, straight_km
from dsl.scenario import Sites
from dsl.spec import Setting, SpecSource
from runtime.modes import chosen_modes
from runtime.planning.api import leaders_first
from runtime.results.result import ModeResult, Result

_SAME_PLACE_KM = 0.1


@dataclass(frozen=True)
class KeptNetwork:
    scenario: Scenario  # with the saved hubs among its sites, and a warning for all that was adjusted
    modes: Sequence[str]
    plans: Mapping[str, ModeResult]  # the saved plans whose hubs are kept; door to door has none


def keep_network(
    spec: SpecSource, saved: Result, settings: Sequence[Setting] = (), modes: Sequence[str] | None = None
) -> KeptNetwork:
    scenario = load_scenario(spec, settings)
    obstacles = {name: _obstacle(scenario, saved, name) for name in chosen_modes(modes, scenario.modes)}
    names = [name for name, obstacle in obstacles.items() if obstacle is None]
    left_out = [obstacle for obstacle in obstacles.values() if obstacle is not None]
    if not names or (modes and left_out):
        raise InputError(*(f"--network: {obstacle}" for obstacle in left_out))
    warnings = [f"Left out: {obstacle}" for obstacle in left_out]

    needed = dict.fromkeys(mode for name in names for mode in leaders_first(scenario, name))
    plans = {
        name: saved.modes[name]
        for name in needed
        if not scenario.modes[name].door_to_door and _obstacle(scenario, saved, name) is None
    }
    hubs = list(dict.fromkeys(hub.id for plan in plans.values() for hub in plan.hubs))
    if dropped := [hub for hub in hubs if hub not in scenario.sites.ids]:
        wider = load_scenario(spec, [*settings, "data.busiest_sites=null"])
        every_site = wider.sites
        if unknown := [hub for hub in dropped if hub not in every_site.ids]:
            raise InputError(
                "--network: the saved plan has hubs that are closed or missing in the sites of this spec: "
                f"{', '.join(unknown)}. List them under data.sites, or plan afresh with `plan run`."
            )
        kept_sites = _only(every_site, {*scenario.sites.ids, *dropped})
        # The wider scenario's vehicles know their distances to the dropped hubs too.
        scenario = replace(wider, sites=kept_sites, warnings=scenario.warnings)
        warnings.append(
            f"busiest_sites would drop the saved hubs {', '.join(dropped)}. They stay among the sites, for "
            "the fresh plan too."
        )
    if moved := moved_hubs(hubs, saved.scenario.sites, scenario.sites):
        warnings.append(
            f"The saved hubs {', '.join(moved)} lie elsewhere in this spec. Hubs are matched by id, and "
            "stand where this spec puts them."
        )
    warnings += [
        f"The saved network of {name} {breach}. It is kept as it is, and may beat the fresh plan, which "
        "obeys the spec."
        for name, plan in plans.items()
        if (breach := rule_broken(scenario, name, plan))
    ]
    return KeptNetwork(replace(scenario, warnings=(*scenario.warnings, *warnings)), names, plans)


def rule_broken(scenario: Scenario, name: str, plan: ModeResult) -> str | None:
    """Says why a fresh plan could not choose this network, if it could not."""
    rules, sites = scenario.modes[name].hubs, scenario.sites
    aprons = {hub.id: hub.aprons for hub in plan.hubs}
    if rules.max is not None and len(aprons) > rules.max:
        return f"has {len(aprons)} hubs, where hubs.max is {rules.max}"
    if barred := [
        site for site in compress(sites.ids, ruled_out(scenario.modes[name], sites)) if site in aprons
    ]:
        return f"has {', '.join(barred)} inside a zone, where no leg can start or end"
    for site, forced, most in zip(sites.ids, sites.forced_open, sites.max_aprons, strict=True):
        if forced and site not in aprons:
            return f"lacks {site}, which the sites table marks open"
        if (count := aprons.get(site)) is not None and (count not in rules.aprons or count > most):
            return f"has {count} aprons at {site}, which hubs.aprons or max_aprons does not allow"
    return None


def _obstacle(scenario: Scenario, saved: Result, name: str) -> str | None:
    """Says why a mode of the spec has no network to keep."""
    mode = scenario.modes[name]
    if name not in saved.modes:
        return f'the saved result has no mode "{name}". {choose_from(name, saved.modes)}'
    if (before := saved.scenario.modes[name].network) != mode.network:
        return f'"{name}" was saved as {before}, and is now {mode.network}. Plan it afresh with `plan run`.'
    if mode.door_to_door:
        return None
    plan = saved.modes[name]
    if not plan.has_plan:
        return f'"{name}" has no plan in the saved result (it is {plan.status}). Save one with `plan run`.'
    if any((hub.aprons is None) == bool(mode.hubs.aprons) for hub in plan.hubs):
        had, has = ("without", "with") if mode.hubs.aprons else ("with", "without")
        return (
            f'"{name}" was saved {had} aprons, and is now {has}. Make hubs.aprons agree, or plan it afresh.'
        )
    return None


def _only(sites: Sites, wanted: set[str]) -> Sites:
    return sites.subset(np.flatnonzero([site in wanted for site in sites.ids]))


def moved_hubs(hubs: Sequence[str], before: Sites, now: Sites) -> list[str]:
    """Gives those of the hubs whose id stands for another place now."""
    if before.geographic != now.geographic:
        return list(hubs)
    was, stands = (dict(zip(sites.ids, sites.coordinates, strict=True)) for sites in (before, now))
    return [
        hub
        for hub in hubs
        if hub in was and straight_km(was[hub], stands[hub], now.geographic) > _SAME_PLACE_KM
    ]
