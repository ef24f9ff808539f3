"""The values that a fit tries: where it starts, how a simulation corrects them, and the model they make."""

import math
from dataclasses import dataclass, replace

import numpy as np

from dsl.scenario import Limit, Mode, Queue, Scenario
from runtime.results.fit import Fit, with_fitted_queue
from runtime.simulation.figures import ROUNDING
from runtime.simulation.operation import Operation
from runtime.simulation.rehearsal import Rehearsal

_NARROWEST_BRACKET = 1.03


@dataclass(frozen=True)
class FitSettings:
    """Shares are simulated over promised. The band lies within 2%, by what a fresh seed may differ."""

    least_share: float = 1.002
    most_share: float = 1.014
    precision: float = 0.003  # of the share, at 95%, at which a simulation ends
    most_rounds: int = 8
    most_without_plan: int = 2  # rounds
    steps: tuple[float, float] = (0.25, 2.0)  # the factors within which a round changes the variability
    least_variability: float = 0.01
    overflow_cushion: float = 1.25  # a cap that was exceeded is tightened by so much more than the excess
    overflow_from_share: float = 0.97  # below it, the higher variability of the next round adds aprons anyway
    limit_cushion: float = 1.01
    # A stricter model may be on the edge of having no plan, which can take for ever to settle. It gets this
    # many times the first round's time to find one, and at least the seconds given.
    patience: float = 10.0
    least_patience_seconds: float = 30.0

    @property
    def aim(self) -> float:
        return (self.least_share + self.most_share) / 2


def first_values(mode: Mode) -> Fit:
    """Starts from the spec's values, or else from the pooling, since larger batches come more regularly."""
    queue = mode.queue
    given = queue.fitted and queue.variability != Queue.variability
    variability = queue.variability if given else round(max(1.0, mode.pooling) ** -0.55, 3)
    return Fit("unfinished", "", variability, queue.charging_margin)


def fitted_model(scenario: Scenario, name: str, fit: Fit) -> Scenario:
    """Gives the scenario that is solved: the mode has the fitted queue, and caps tightened by the margins."""
    mode, columns = with_fitted_queue(scenario.modes[name], fit), dict(scenario.sites.columns)

    def tightened(label: str, limit: Limit) -> Limit:
        margin = fit.limit_margins.get(label, 1.0)

        def column(old: str | None) -> str | None:
            if old is None or margin == 1:
                return old
            columns[new := f"{old} / {margin}"] = columns[old] / margin
            return new

        return replace(
            limit,
            max=limit.max / margin,
            max_per_hour=limit.max_per_hour / margin,
            max_column=column(limit.max_column),
            max_per_hour_column=column(limit.max_per_hour_column),
        )

    limits = {label: tightened(label, limit) for label, limit in mode.limits.items()}
    mode = replace(
        mode, limits=limits, hubs=replace(mode.hubs, overflow=mode.hubs.overflow / fit.overflow_margin)
    )
    return replace(
        scenario, modes={**scenario.modes, name: mode}, sites=replace(scenario.sites, columns=columns)
    )


def corrected(fit: Fit, operation: Operation, found: Rehearsal, settings: FitSettings) -> Fit:
    """Gives the values to try next, which are the same if the plan needs no correction."""
    share = max(found.share, 0.5)  # a step is bounded, however little is carried
    is_in_band = settings.least_share <= share <= settings.most_share

    def widened(margin: float, excess: float, cushion: float) -> float:
        return round(margin * excess * cushion, 3) if excess > 1 + ROUNDING else margin

    margins = {}
    for label in operation.mode.limits:
        # A plan that may be the last gets no benefit of the doubt. One that carries too much will carry less.
        excess = found.excess(f"limits.{label}", "high" if is_in_band else "mean")
        excess *= 1 if is_in_band else min(1, settings.aim / share)
        if (margin := widened(fit.limit_margins.get(label, 1.0), excess, settings.limit_cushion)) != 1:
            margins[label] = margin
    excess = found.excess("apron_overflow") if share >= settings.overflow_from_share else 0.0
    overflow = widened(fit.overflow_margin, excess, settings.overflow_cushion)
    fit = replace(fit, overflow_margin=overflow, limit_margins=margins)
    if is_in_band:
        return fit
    lowest, highest = (operation.mode.queue.variability * step for step in settings.steps)
    variability = _variability_that_explains(operation, share / settings.aim)
    variability = max(min(variability, highest), lowest, settings.least_variability)
    fit = replace(fit, variability=round(variability, 3))
    # No stream of batches is more variable than Poisson's. What still falls short is down to charging.
    lost = found.day.simulated.get("loaded_trips_lost_to_charge")
    if share < 1 and variability > 1 and lost and lost.low > 0:
        fit = replace(fit, charging_margin=round(fit.charging_margin / share, 3))
    return fit


def between(one: Fit, other: Fit) -> Fit:
    """Gives the values halfway between two sets, where `other` has every margin that `one` has."""

    def middle(first: float | None, second: float | None) -> float:
        return round(math.sqrt((first or 1.0) * (second or 1.0)), 3)

    return replace(
        one,
        variability=middle(one.variability, other.variability),
        charging_margin=middle(one.charging_margin, other.charging_margin),
        overflow_margin=middle(one.overflow_margin, other.overflow_margin),
        limit_margins={
            label: middle(one.limit_margins.get(label), margin)
            for label, margin in other.limit_margins.items()
        },
    )


def _variability_that_explains(operation: Operation, throughput: float) -> float:
    """Finds the `v` at which the plan's vehicles make `x` times its trips, where `x` is the throughput.

    With `m` on the move, that is `Σ (xρ + v (xρ)² / (1 − xρ)) + x m = Σ L(ρ) + m`, over all situations.
    """
    to_queue = for_each_unit = 0.0
    for network, situation in zip(operation.networks, operation.scenario.situations, strict=True):
        weight = situation.probability * situation.hours
        level = np.minimum(throughput * network.level, (3 + network.level) / 4)  # which stays below 1
        to_queue += weight * (network.waiting.sum() - level.sum() + (1 - throughput) * network.moving.sum())
        for_each_unit += weight * (level**2 / (1 - level)).sum()
    return float(to_queue / for_each_unit) if for_each_unit else math.inf


class Bracket:
    """Keeps the variability between one that promised too much and one that promised too little."""

    def __init__(self) -> None:
        self._too_low, self._too_high = 0.0, math.inf

    def guard(self, tried: Fit, proposed: Fit) -> Fit:
        assert tried.variability is not None and proposed.variability is not None
        if proposed.variability == tried.variability:
            return proposed
        # Plans differ within the gap, and margins move. So a bracket may close on nothing, and opens again.
        if self._too_high < self._too_low * _NARROWEST_BRACKET:
            self._too_low, self._too_high = 0.0, math.inf
        if proposed.variability > tried.variability:
            self._too_low = tried.variability
        else:
            self._too_high = tried.variability
        if self._too_low < proposed.variability < self._too_high:
            return proposed
        return replace(proposed, variability=round(math.sqrt(self._too_low * self._too_high), 3))
