"""Figures with 95% intervals, from the tallies of independent replications.

Most figures are ratios, which one replication of a quiet hub estimates badly or not at all. So each is taken
from the pooled tally, and its error from leaving out one replication at a time: the jackknife.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, stdtrit

from dsl.scenario import Floats
from runtime.simulation.circuit import Circuit
from runtime.simulation.figures import LeadTimes, hub_figures, measures, network_figures, ratio
from runtime.simulation.records import LOST_TO_CHARGE, Interval, Settings
from runtime.simulation.runs.replication import Tally

_UPPER_TAIL = 0.975
_SHARES = {"market_share", "mean_service_level", "service_level", "within_two_hours", "apron_overflow"}


class Estimates(NamedTuple):
    network: dict[str, Interval]
    hubs: list[dict[str, Interval]]
    measures: dict[str, Interval]


def pool(tallies: Sequence[Tally]) -> Tally:
    return Tally._make(sum(field) for field in zip(*tallies, strict=True))


def estimate(circuit: Circuit, fleet: int, settings: Settings, tallies: Sequence[Tally]) -> Estimates:
    whole = pool(tallies)
    # The whole first, then the whole less each replication.
    samples = [whole, *(Tally._make(map(np.subtract, whole, tally)) for tally in tallies)]
    flows = [sample.flows(circuit) for sample in samples]
    of_hubs = [hub_figures(circuit, each) for each in flows]
    hubs = [
        _intervals([{key: values[hub] for key, values in sample.items()} for sample in of_hubs])
        for hub in range(len(circuit.hubs.ids))
    ]
    requests_by_hub = circuit.by_hub(whole.requested).tolist()
    for figures, level, requests in zip(hubs, flows[0].level.tolist(), requests_by_hub, strict=True):
        if requests:
            figures["service_level"] = _no_surer_than_its_count(figures.get("service_level"), level, requests)
    network = _intervals([_figures(circuit, fleet, settings, sample) for sample in samples])
    # The worst hub may change from sample to sample. Its own interval is the one that is shown beside it.
    if overflows := [hub["apron_overflow"] for hub in hubs if "apron_overflow" in hub]:
        network["apron_overflow"] = max(overflows, key=lambda overflow: overflow.mean)
    return Estimates(network, hubs, _intervals([measures(circuit, each, fleet) for each in flows]))


def _figures(circuit: Circuit, fleet: int, settings: Settings, tally: Tally) -> dict[str, float]:
    flows = tally.flows(circuit)
    if settings.arrivals == "trips":
        return network_figures(circuit, flows, fleet)
    waits = ratio(tally.waited, tally.loaded * circuit.pooling)
    figures = network_figures(circuit, flows, fleet, waits, LeadTimes(*ratio(tally.spread_by_kg, tally.kg)))
    return figures | dict(zip(LOST_TO_CHARGE, tally.lost_to_charge / tally.days, strict=True))


def _intervals(samples: Sequence[dict[str, float]]) -> dict[str, Interval]:
    intervals = {}
    for key in samples[0]:
        values = np.array([sample[key] for sample in samples], dtype=float)
        # A figure that a single replication saw has no interval, and is left out.
        if np.isfinite(values).all():
            intervals[key] = _jackknife(float(values[0]), values[1:], 1.0 if key in _SHARES else np.inf)
    return intervals


def _jackknife(mean: float, partial: Floats, highest: float) -> Interval:
    freedom = len(partial) - 1
    reach = float(stdtrit(freedom, _UPPER_TAIL) * np.sqrt(freedom * partial.var()))
    mean = min(mean, highest)
    return Interval(mean, max(0.0, mean - reach), min(highest, mean + reach))


def _no_surer_than_its_count(found: Interval | None, level: float, requests: float) -> Interval:
    """Widens to Wilson's interval: at a quiet hub, replications may agree only because they saw so little."""
    weight = float(ndtri(_UPPER_TAIL)) ** 2 / requests
    centre = (level + weight / 2) / (1 + weight)
    reach = math.sqrt(weight * (level * (1 - level) + weight / 4)) / (1 + weight)
    found = found or Interval(level, level, level)
    return Interval(
        level, max(0.0, min(found.low, centre - reach)), min(1.0, max(found.high, centre + reach))
    )
