"""Finds the promises that a simulation shows to be missed: the whole 95% interval is on the wrong side."""

import math
from collections.abc import Iterator, Mapping, Sequence

from dsl.scenario import Mode
from runtime.output.numbers import amount, counted, number, percent
from runtime.simulation.figures import ROUNDING
from runtime.simulation.records import FIGURES, HubSimulation, Interval, Miss

_HUBS_NAMED = 5


def missed_promises(
    mode: Mode,
    fleet: int,
    planned: Mapping[str, float],
    simulated: Mapping[str, Interval],
    hubs: Sequence[HubSimulation],
    measures: Mapping[str, Interval],
) -> tuple[Miss, ...]:
    return (
        *_of_network(mode, planned, simulated),
        *_of_hubs(mode, fleet, hubs),
        *_of_limits(mode, measures),
    )


def _below(found: Interval | None, promised: float) -> bool:
    return found is not None and found.high < promised * (1 - ROUNDING)


def _above(found: Interval | None, promised: float) -> bool:
    return found is not None and found.low > promised * (1 + ROUNDING)


def _of_network(
    mode: Mode, planned: Mapping[str, float], simulated: Mapping[str, Interval]
) -> Iterator[Miss]:
    promises = {**planned, "slowest_route_min": mode.max_lead_time or math.inf}
    checks = {
        "market_share": (_below, "It carries {} of demand, below the planned {}."),
        "lead_time_min": (_above, "The mean lead time is {} min, above the planned {}."),
        "slowest_route_min": (_above, "The slowest route takes {} min on average, above the cap of {}."),
        "cost_per_kg": (_above, "A kg costs {}, above the planned {}."),
        "loaded_trips_lost_to_charge": (_above, "{} loaded trips a day are lost for want of charge."),
        "empty_trips_lost_to_charge": (_above, "{} empty trips a day are lost for want of charge."),
    }
    for key, (fails, sentence) in checks.items():
        if fails(simulated.get(key), promises[key]):
            text = FIGURES[key].text
            yield Miss(key, sentence.format(text(simulated[key].mean), text(promises[key])))


def _of_hubs(mode: Mode, fleet: int, hubs: Sequence[HubSimulation]) -> Iterator[Miss]:
    level, overflow = "service_level", "apron_overflow"
    short = [hub for hub in hubs if _below(hub.simulated.get(level), hub.planned.get(level, 0.0))]
    if short:
        short.sort(key=lambda hub: hub.simulated[level].mean - hub.planned[level])
        found = [
            f"{number(hub.simulated[level].mean, 3)} for {number(hub.planned[level], 3)}" for hub in short
        ]
        yield _at_hubs(level, "The service level is below plan", short, found)
    crowded = [hub for hub in hubs if _above(hub.simulated.get(overflow), mode.hubs.overflow)]
    if crowded:
        crowded.sort(key=lambda hub: -hub.simulated[overflow].mean)
        found = [percent(hub.simulated[overflow].mean) for hub in crowded]
        opening = f"Aprons overflow more than the allowed {percent(mode.hubs.overflow)} of the time"
        yield _at_hubs(overflow, opening, crowded, found)
    aprons = sum(hub.aprons or 0 for hub in hubs)
    if mode.hubs.aprons and fleet > aprons:
        yield Miss("hubs.aprons", f"The fleet of {fleet:,} cannot all park on {counted(aprons, 'apron')}.")


def _at_hubs(figure: str, opening: str, hubs: Sequence[HubSimulation], found: Sequence[str]) -> Miss:
    named = ", ".join(f"{hub.id} ({text})" for hub, text in zip(hubs, found[:_HUBS_NAMED], strict=False))
    others = f" and {len(hubs) - _HUBS_NAMED:,} more" if len(hubs) > _HUBS_NAMED else ""
    return Miss(figure, f"{opening} at {named}{others}.", tuple(hub.id for hub in hubs))


def _of_limits(mode: Mode, measures: Mapping[str, Interval]) -> Iterator[Miss]:
    for label, limit in mode.limits.items():
        if _above(measures.get(limit.per), limit.max):
            found, allowed = amount(measures[limit.per].mean), amount(limit.max)
            yield Miss(
                f"limits.{label}", f'The limit "{label}" on {limit.per} is {allowed}; it runs at {found}.'
            )
