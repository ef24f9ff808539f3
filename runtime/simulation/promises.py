"""What a plan promises, and which promises a simulation shows to be missed."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from dsl.findings import counted
from runtime.results.forms import written
from runtime.simulation.figures import ROUNDING
from runtime.simulation.operation import Operation, Stretch
from runtime.simulation.records import (
    LOST_TO_CHARGE,
    Interval,
    Miss,
    StretchSimulation,
)
from runtime.text import listed

# A fitted plan is one whose totals hold in simulation. These it promises to within a share of themselves.
FITTED_WITHIN = {"cost_per_kg": 0.02, "parcel_lead_time_min": 0.05}
_AVERAGES = ("lead_time_min", "cost_per_kg", *LOST_TO_CHARGE)  # what any other plan promises exactly

_SENTENCES = {
    "market_share": "It carries {found} of demand, below the planned {promised}.",
    "lead_time_min": "The mean lead time is {found} min, above the planned {promised}.",
    "parcel_lead_time_min": "A parcel takes {found} min on average, where the plan allows for {promised}.",
    "slowest_route_min": "The slowest route takes {found} min on average, above the cap of {promised}.",
    "cost_per_kg": "A kg costs {found}, where the plan allows for {promised}.",
    "loaded_trips_lost_to_charge": "{found} loaded trips a day are lost for want of charge.",
    "empty_trips_lost_to_charge": "{found} empty trips a day are lost for want of charge.",
    "service_level": "The service level is below plan at {hubs}.",
    "apron_overflow": "Aprons overflow more of the time than is allowed at {hubs}.",
}
_WORTH_A_LONGER_RUN = {
    "market_share": "the share",
    "lead_time_min": "the mean lead time",
    "parcel_lead_time_min": "a parcel's lead time",
    "slowest_route_min": "the cap on lead time",
    "apron_overflow": "apron overflow",
    "cost_per_kg": "the cost per kg",
}
_HIGHER_IS_BETTER = ("market_share", "service_level")
_MOST_NAMED = 5
_HUBS_PER_FALSE_ALARM = 40  # a 95% interval lies wholly below the truth once in 40 times


class Promise(NamedTuple):
    figure: str
    promised: float
    found: Interval
    stretch: str = ""  # empty for the expected day
    hub: str | None = None

    def is_broken_by(self, value: float) -> bool:
        if self.figure in _HIGHER_IS_BETTER:
            return value < self.promised * (1 - ROUNDING)
        return value > self.promised * (1 + ROUNDING)

    @property
    def is_missed(self) -> bool:
        """A promise is missed when the whole 95% interval is on the wrong side."""
        return self.is_broken_by(self.found.low) and self.is_broken_by(self.found.high)


def promises(operation: Operation, findings: Sequence[StretchSimulation]) -> list[Promise]:
    """`findings` has an entry for each of the operation's stretches."""
    made = []
    for stretch, found in zip(operation.stretches, findings, strict=True):
        for figure, promised in _promised(operation, stretch, found):
            if figure in found.simulated and np.isfinite(promised):
                made.append(Promise(figure, float(promised), found.simulated[figure], found.name))
        for figure, at_hubs in _promised_at_hubs(operation, stretch, found):
            for hub, promised in zip(found.hubs, np.broadcast_to(at_hubs, len(found.hubs)), strict=True):
                if figure in hub.simulated and np.isfinite(promised):
                    made.append(Promise(figure, float(promised), hub.simulated[figure], found.name, hub.id))
    return made


def _promised(
    operation: Operation, stretch: Stretch, found: StretchSimulation
) -> Iterator[tuple[str, float]]:
    mode, planned, is_expected_day = operation.mode, found.planned, not found.name
    share = planned.get("market_share", 0.0)
    if mode.queue.fitted and not is_expected_day:
        # One queue is fitted to the whole day, so a part of it is held only to what the spec asks.
        own = stretch.situation.market_share if stretch.situation else 0.0
        share = min(share, max(own, operation.scenario.market_share * stretch.is_a_day))
    yield "market_share", share
    if is_expected_day:
        margins = FITTED_WITHIN if mode.queue.fitted else dict.fromkeys(_AVERAGES, 0.0)
        yield from ((key, planned[key] * (1 + margin)) for key, margin in margins.items() if key in planned)
    if stretch.situation and mode.max_lead_time:
        yield "slowest_route_min", mode.max_lead_time
    yield from ((key, float(cap)) for key, cap in _caps(operation, stretch, each=None))


def _promised_at_hubs(
    operation: Operation, stretch: Stretch, found: StretchSimulation
) -> Iterator[tuple[str, np.ndarray]]:
    if not found.name and not operation.mode.queue.fitted:
        yield "service_level", np.array([hub.planned["service_level"] for hub in found.hubs])
    if stretch.situation:
        yield "apron_overflow", np.array(operation.mode.hubs.overflow)
    for key, cap in _caps(operation, stretch, each="hub"):
        yield key, cap[operation.layout.hubs.place] if cap.ndim else cap


def _caps(operation: Operation, stretch: Stretch, each: str | None) -> Iterator[tuple[str, np.ndarray]]:
    for label, limit in operation.mode.limits.items():
        if limit.each == each:
            a_day, an_hour = limit.caps(operation.scenario.sites)
            in_period = an_hour * stretch.situation.hours if stretch.situation else np.inf
            yield f"limits.{label}", np.minimum(a_day if stretch.is_a_day else np.inf, in_period)


def misses(operation: Operation, made: Sequence[Promise]) -> tuple[Miss, ...]:
    """Gives one miss for each figure of the expected day, and one for each figure of its parts."""
    missed: dict[tuple[str, bool], list[Promise]] = {}
    for promise in made:
        if promise.is_missed:
            missed.setdefault((promise.figure, bool(promise.stretch)), []).append(promise)
    found = [_miss(operation, group) for group in missed.values()]
    if operation.fleet > (aprons := operation.layout.hubs.aprons.sum()):
        message = f"The fleet of {operation.fleet:,} cannot all park on {counted(int(aprons), 'apron')}."
        found.append(Miss("hubs.aprons", message))
    return tuple(found)


def close_calls(made: Sequence[Promise]) -> Iterator[str]:
    """Gives a note if an estimate is on the wrong side of its promise but its interval is on both."""
    broken = {promise.figure for promise in made if promise.is_broken_by(promise.found.mean)}
    in_doubt = broken - {promise.figure for promise in made if promise.is_missed}
    if subjects := [subject for figure, subject in _WORTH_A_LONGER_RUN.items() if figure in in_doubt]:
        yield f"Too close to call: {listed(subjects)} may be missed. More --days narrow the intervals."


def _miss(operation: Operation, group: list[Promise]) -> Miss:
    """Describes the worst stretch, with its worst hubs first, and names the other stretches."""
    group = sorted(group, key=lambda promise: -abs(promise.found.mean - promise.promised))
    worst, figure = group[0], group[0].figure
    read_alike = any(written(figure, one.found.mean) == written(figure, one.promised) for one in group)
    text = partial(written, figure, finer=2 * read_alike)
    at_hubs = [one for one in group if one.hub is not None and one.stretch == worst.stretch]
    hubs = _some([f"{one.hub} ({text(one.found.mean)} for {text(one.promised)})" for one in at_hubs])
    if figure in _SENTENCES:
        message = _SENTENCES[figure].format(
            found=text(worst.found.mean), promised=text(worst.promised), hubs=hubs
        )
    else:
        label = figure.removeprefix("limits.")
        excess = f"is {text(worst.promised)}, and it comes to {text(worst.found.mean)}"
        message = f'The limit "{label}" on {operation.mode.limits[label].per} '
        message += f"is exceeded at {hubs}." if hubs else f"{excess}."
    count = len(operation.layout.hubs.ids)
    if figure == "service_level" and len(at_hubs) <= 2 * count / _HUBS_PER_FALSE_ALARM:
        message += f" Among {count:,} hubs, chance alone may flag so few."
    stretches = tuple(dict.fromkeys(one.stretch for one in group if one.stretch))
    if stretches:
        message = f"In {stretches[0]}: {message}"
    if stretches[1:]:
        message += f" It is missed in {_some(list(stretches[1:]))} too."
    return Miss(figure, message, tuple(dict.fromkeys(one.hub for one in group if one.hub)), stretches)


def _some(names: list[str]) -> str:
    if len(names) > _MOST_NAMED + 1:
        names[_MOST_NAMED:] = [f"{len(names) - _MOST_NAMED:,} more"]
    return listed(names)
