"""Estimates figures, with 95% intervals, from the tallies of independent replications.

Most figures are ratios, which one replication of a quiet hub estimates badly or not at all. So each is taken
from the pooled tally, and its error from leaving out one replication at a time: the jackknife.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, stdtrit

from runtime.simulation.figures import hub_figures, network_figures
from runtime.simulation.operation import Operation
from runtime.simulation.records import Interval
from runtime.simulation.tally import Tally, add_up

_UPPER_TAIL = 0.975
_SHARES = {"market_share", "mean_service_level", "service_level", "within_two_hours", "apron_overflow"}


class Estimates(NamedTuple):
    network: dict[str, Interval]
    hubs: list[dict[str, Interval]]


def estimate(operation: Operation, tallies: Sequence[Tally], days: int) -> Estimates:
    """Each tally is the mean of a replication's `days`."""
    count, whole = len(tallies), add_up(tallies)
    rests = (Tally._make(map(np.subtract, whole, tally)) for tally in tallies)
    samples = [add_up([whole], 1 / count), *(add_up([rest], 1 / (count - 1)) for rest in rests)]
    network = _intervals([network_figures(operation, sample) for sample in samples])
    of_hubs, hubs = [hub_figures(operation, sample) for sample in samples], []
    for hub, requests in enumerate(operation.layout.by_hub(whole.requested) * days):
        hubs.append(_intervals([{key: values[hub] for key, values in each.items()} for each in of_hubs]))
        if requests:
            hubs[hub]["service_level"] = _no_surer_than_its_count(hubs[hub]["service_level"], float(requests))
    # The worst hub may change from sample to sample. Its own interval is the one that is shown beside it.
    if overflows := [hub["apron_overflow"] for hub in hubs if "apron_overflow" in hub]:
        network["apron_overflow"] = max(overflows, key=lambda overflow: overflow.mean)
    return Estimates(network, hubs)


def _intervals(samples: Sequence[dict[str, float]]) -> dict[str, Interval]:
    """The first sample is the whole. A figure that only one replication saw has no interval."""
    intervals, freedom = {}, len(samples) - 2
    for key in samples[0]:
        values = np.array([sample[key] for sample in samples], dtype=float)
        if np.isfinite(values).all():
            highest = 1.0 if key in _SHARES else math.inf
            mean = min(float(values[0]), highest)
            reach = float(stdtrit(freedom, _UPPER_TAIL) * np.sqrt(freedom * values[1:].var()))
            intervals[key] = Interval(mean, max(0.0, mean - reach), min(highest, mean + reach))
    return intervals


def _no_surer_than_its_count(found: Interval, requests: float) -> Interval:
    """Widens to Wilson's interval: at a quiet hub, replications may agree only because they saw so little."""
    level, weight = found.mean, float(ndtri(_UPPER_TAIL)) ** 2 / requests
    centre = (level + weight / 2) / (1 + weight)
    reach = math.sqrt(weight * (level * (1 - level) + weight / 4)) / (1 + weight)
    low, high = min(found.low, centre - reach), max(found.high, centre + reach)
    return Interval(level, max(0.0, low), min(1.0, high))
