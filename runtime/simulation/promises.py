"""Finds the promises that a simulation shows to be missed: the whole 95% interval is on the wrong side."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from dsl.findings import counted
from dsl.scenario import Mode
from runtime.simulation.figures import ROUNDING
from runtime.simulation.network import Operation
from runtime.simulation.records import FIGURES, HubSimulation, Interval, Miss
from runtime.text import amount, listed, number, percent

_SENTENCES = {
    "market_share": "It carries {found} of demand, below the planned {promised}.",
    "lead_time_min": "The mean lead time is {found} min, above the planned {promised}.",
    "slowest_route_min": "The slowest route takes {found} min on average, above the cap of {promised}.",
    "cost_per_kg": "A kg costs {found}, above the planned {promised}.",
    "loaded_trips_lost_to_charge": "{found} loaded trips a day are lost for want of charge.",
    "empty_trips_lost_to_charge": "{found} empty trips a day are lost for want of charge.",
}
_WORTH_A_LONGER_RUN = {
    "market_share": "the share",
    "lead_time_min": "the mean lead time",
    "slowest_route_min": "the cap on lead time",
    "apron_overflow": "apron overflow",
    "cost_per_kg": "the cost per kg",
}
_HIGHER_IS_BETTER = ("market_share", "service_level")
_HUBS_NAMED = 5
_HUBS_PER_FALSE_ALARM = 40  # a 95% interval lies wholly below the truth once in 40 times


def missed_promises(
    operation: Operation,
    planned: Mapping[str, float],
    simulated: Mapping[str, Interval],
    hubs: Sequence[HubSimulation],
) -> tuple[Miss, ...]:
    return (
        *_of_network(_promised(operation.mode, planned), simulated),
        *_of_levels(hubs),
        *_of_aprons(operation.mode, operation.fleet, hubs),
        *_of_limits(operation, simulated, hubs),
    )


def close_calls(mode: Mode, planned: Mapping[str, float], simulated: Mapping[str, Interval]) -> Iterator[str]:
    """Gives a note if an estimate is on the wrong side of its promise but its interval is on both."""
    promised = _promised(mode, planned)
    in_doubt = [
        subject
        for key, subject in _WORTH_A_LONGER_RUN.items()
        if key in simulated
        and _worse(key, simulated[key].mean, promised[key])
        and not _missed(key, simulated[key], promised[key])
    ]
    if in_doubt:
        yield f"Too close to call: {listed(in_doubt)} may be missed. More --days narrow the intervals."


def _promised(mode: Mode, planned: Mapping[str, float]) -> dict[str, float]:
    """What the spec caps is promised only up to the cap."""
    caps = {"slowest_route_min": mode.max_lead_time or math.inf, "apron_overflow": mode.hubs.overflow}
    return {**planned, **caps}


def _worse(key: str, value: float, promised: float) -> bool:
    if key in _HIGHER_IS_BETTER:
        return value < promised * (1 - ROUNDING)
    return value > promised * (1 + ROUNDING)


def _missed(key: str, found: Interval | None, promised: float) -> bool:
    return found is not None and _worse(key, found.low, promised) and _worse(key, found.high, promised)


def _of_network(promised: Mapping[str, float], simulated: Mapping[str, Interval]) -> Iterator[Miss]:
    for key, sentence in _SENTENCES.items():
        if key in simulated and _missed(key, simulated[key], promised[key]):
            text = FIGURES[key].text
            yield Miss(key, sentence.format(found=text(simulated[key].mean), promised=text(promised[key])))


def _of_levels(hubs: Sequence[HubSimulation]) -> Iterator[Miss]:
    key = "service_level"
    short = [hub for hub in hubs if _missed(key, hub.simulated.get(key), hub.planned[key])]
    short.sort(key=lambda hub: hub.simulated[key].mean - hub.planned[key])
    found = {
        hub.id: f"{number(hub.simulated[key].mean, 3)} for {number(hub.planned[key], 3)}" for hub in short
    }
    if found:
        message = f"The service level is below plan at {_named(found)}."
        if len(found) <= 2 * len(hubs) / _HUBS_PER_FALSE_ALARM:
            message += f" Among {len(hubs):,} hubs, chance alone may flag so few."
        yield Miss(key, message, tuple(found))


def _of_aprons(mode: Mode, fleet: int, hubs: Sequence[HubSimulation]) -> Iterator[Miss]:
    key, allowed = "apron_overflow", mode.hubs.overflow
    crowded = [hub for hub in hubs if _missed(key, hub.simulated.get(key), allowed)]
    crowded.sort(key=lambda hub: -hub.simulated[key].mean)
    if found := {hub.id: percent(hub.simulated[key].mean) for hub in crowded}:
        message = f"Aprons overflow more than the allowed {percent(allowed)} of the time at {_named(found)}."
        yield Miss(key, message, tuple(found))
    aprons = sum(hub.aprons or 0 for hub in hubs)
    if mode.hubs.aprons and fleet > aprons:
        yield Miss("hubs.aprons", f"The fleet of {fleet:,} cannot all park on {counted(aprons, 'apron')}.")


def _of_limits(
    operation: Operation, simulated: Mapping[str, Interval], hubs: Sequence[HubSimulation]
) -> Iterator[Miss]:
    scenario, hours = operation.scenario, operation.network.minutes / 60
    for label, limit in operation.mode.limits.items():
        key, subject = f"limits.{label}", f'The limit "{label}" on {limit.per}'
        a_day, an_hour = limit.caps(scenario.sites)
        cap = np.minimum(a_day, an_hour * hours)
        if limit.each:
            caps = cap[operation.network.hubs.place] if cap.ndim else np.full(len(hubs), cap)
            found = {
                hub.id: f"{amount(hub.simulated[key].mean)} for {amount(most)}"
                for hub, most in zip(hubs, caps, strict=True)
                if _missed(key, hub.simulated[key], most)
            }
            if found:
                message = f"{subject} is exceeded over {hours:g} hours at {_named(found)}."
                yield Miss(key, message, tuple(found))
        elif _missed(key, simulated[key], float(cap)):
            message = f"{subject} is {amount(float(cap))}, and it comes to {amount(simulated[key].mean)}."
            yield Miss(key, message)


def _named(found: Mapping[str, str]) -> str:
    names = [f"{hub} ({text})" for hub, text in found.items()]
    if len(names) > _HUBS_NAMED + 1:
        names[_HUBS_NAMED:] = [f"{len(names) - _HUBS_NAMED:,} more"]
    return listed(names)
