"""Says in plain sentences which rule leaves a mode without a plan, and what would work."""

from collections.abc import Iterator, Sequence

import numpy as np

from compiler.network import Network
from compiler.network.reach import count_routes, largest_share, share_within_reach
from dsl.findings import counted
from dsl.geometry import ruled_out
from runtime.solving.diagnosis.probe import Probe
from runtime.solving.diagnosis.suspects import Suspect, days_share, other_suspects, percent

_LEAST_TURN = 0.15  # of all the time. A plan that exists is mostly found sooner than that.


def explain(probe: Probe) -> Iterator[str]:
    """Gives the whole diagnosis anew after each probe, so that it is true whenever the caller stops.

    The suspects take turns, so one whose probes are slow cannot keep the others from being heard.
    """
    network = probe.network
    if contradiction := _forced_sites(network):
        yield contradiction
        return
    facts, share = [], None
    if not count_routes(network):
        facts.append("No route is within range for any pair.")
    else:
        share = days_share(probe, network)
        if largest_share(network) < network.scenario.market_share:
            facts.append(_out_of_reach(network))
    others = list(other_suspects(probe, network))
    suspects, turn = [share, *others] if share else others, _LEAST_TURN * probe.seconds_left
    while True:
        yield _in_words(network, facts, share, others)
        waiting = [suspect for suspect in suspects if suspect.ladder.is_open]
        if not waiting or probe.seconds_left <= 0:
            return
        ladder = min(waiting, key=lambda suspect: (suspect.ladder.seconds + turn / 2) / suspect.weight).ladder
        ladder.step(max(turn, probe.seconds_left / (len(waiting) + 1)))


def _in_words(
    network: Network, facts: Sequence[str], share: Suspect | None, others: Sequence[Suspect]
) -> str:
    """What would work comes first. Only a proof clears a suspect: the others are named as undecided."""

    def findings(suspects: Sequence[Suspect]) -> list[str]:
        return [one.finding(one.ladder.works) for one in suspects if one.ladder.works is not None]

    shares = [share] if share else []
    sentences = [*findings(shares), *facts, *findings(others)] or ["No plan meets every rule."]
    sentences += [one.acquittal for one in (*shares, *others) if one.ladder.is_hopeless and one.acquittal]
    undecided = [
        one.name for one in (*shares, *others) if one.ladder.works is None and not one.ladder.is_hopeless
    ]
    if undecided:
        sentences.append(
            f"There was no time to find out whether it would help to ease: {', '.join(undecided)}."
        )
    elif not findings(others):
        sentences.append(_last_resort(network, share_helps=bool(findings(shares))))
    return " ".join(sentences)


def _last_resort(network: Network, *, share_helps: bool) -> str:
    if network.is_fixed:
        ways = "plan it afresh, or lower market_share" if share_helps else "plan it afresh"
        return f"The kept network is too small for this scenario: {ways}."
    if share_helps:
        return "No other single change was found to be enough: lower market_share."
    sites = "" if network.mode.door_to_door else "add sites, or "
    return f"No single change was found to be enough: {sites}ease several rules."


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


def _out_of_reach(network: Network) -> str:
    reach, cap = share_within_reach(network), float(network.level_cap.max())
    setter = "hubs.aprons and hubs.overflow" if cap < network.mode.queue.max_level else "queue.max_level"
    capped = f"service levels are capped at {percent(cap)} by {setter}"
    if reach > 1 - 1e-9:
        return f"All demand has a route, but {capped}."
    ending = f", and {capped}." if cap < 1 else "."
    return f"Only {percent(reach)} of demand has a route within range{ending}"
