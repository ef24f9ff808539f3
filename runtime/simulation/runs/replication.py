"""Runs one seeded replication, and tallies a mean day's worth of each situation."""

from collections.abc import Sequence

import numpy as np

from dsl.arrays import Floats, Indices
from runtime.simulation.exact import draw_state
from runtime.simulation.figures import LEAD_TIME_EDGES
from runtime.simulation.network import ClosedNetwork
from runtime.simulation.operation import by_forecast
from runtime.simulation.records import Settings
from runtime.simulation.runs.batches import Arrivals, Batches, parcels_in_a_batch
from runtime.simulation.runs.shifts import Shift
from runtime.simulation.runs.traffic import LEFT, NO_CHARGE, Traffic
from runtime.simulation.tally import Tally, tally_trips


def replicate(networks: Sequence[ClosedNetwork], settings: Settings, number: int) -> list[Tally]:
    """Depends on nothing but its arguments. Every fleet meets the same batches, so fleets compare closely."""
    days = by_forecast(networks)
    streams = np.random.default_rng([settings.seed, number]).spawn(len(days))
    runs = (_Run(periods, settings, random) for periods, random in zip(days, streams, strict=True))
    return [run.tally(period) for run in runs for period in range(len(run.periods))]


class _Run:
    """Runs one forecast's day again and again. Vehicles, batteries and part-full batches carry over."""

    def __init__(self, periods: list[ClosedNetwork], settings: Settings, random: np.random.Generator) -> None:
        self.periods, self._settings, self._with_parcels = periods, settings, settings.arrivals == "parcels"
        for_demand, for_vehicles = random.spawn(2)
        first, days = periods[0], settings.warm_up_days + settings.days
        size = parcels_in_a_batch(first.pooling) if self._with_parcels else 1
        self._arrivals = Arrivals(periods, size, for_demand)
        self._batches = self._arrivals.draw_batches(days)
        # These are the times at which each period of each day starts, and at which the last one ends.
        self._starts = np.cumsum([0.0, *[period.minutes for period in periods] * days])

        battery = first.battery if self._with_parcels else None
        fleet = max(period.vehicles for period in periods)
        traffic = self._traffic = Traffic(first, battery, int(for_vehicles.integers(2**63)))
        traffic.place(*draw_state(first, for_vehicles), fleet)
        shifts, cuts = (
            [Shift(period) for period in periods],
            np.searchsorted(self._batches.full_at, self._starts),
        )
        for turn, shift in enumerate(shifts * days):
            traffic.start_shift(shift, float(self._starts[turn]))
            traffic.run(self._batches.where(slice(cuts[turn], cuts[turn + 1])), self._starts[turn + 1])
        self._outcomes = np.array(traffic.batch_outcomes, dtype=int)
        self._empty_requests = np.array(traffic.empty_requests).reshape(-1, 3)
        logs = zip(traffic.landings, traffic.departures, first.hubs.aprons, strict=True)
        self._occupancy = np.array([_occupancy(*log, self._starts) for log in logs])

    def tally(self, period: int) -> Tally:
        network, days, routes = self.periods[period], self._settings.days, self.periods[period].routes
        turns = (self._settings.warm_up_days + np.arange(days)) * len(self.periods) + period

        def in_period(times: Floats | list[float]) -> np.ndarray:
            return np.isin(np.searchsorted(self._starts, times, side="right") - 1, turns)

        def by_leg(legs: Indices, weights: Floats | None = None) -> Floats:
            return np.bincount(legs, weights, len(network.empty)) / days

        asked = in_period(self._batches.full_at)
        sent: Batches = self._batches.where(asked & (self._outcomes == LEFT))
        empties = self._empty_requests[in_period(self._empty_requests[:, 0])]
        _, empty_legs, empty_outcomes = empties.astype(int).T
        stocked, overflowing = self._occupancy[:, :, turns].mean(axis=2).T
        parcels = self._arrivals.draw_parcels(network, sent)
        tally = tally_trips(
            network,
            requested=by_leg(self._batches.leg[asked]),
            loaded=by_leg(sent.leg),
            empty=by_leg(empty_legs[empty_outcomes == LEFT]),
            stocked=stocked,
            overflowing=overflowing,
            waited=by_leg(routes.leg[parcels.route], parcels.wait) * parcels.kg
            if self._with_parcels
            else None,
        )._replace(transfers=in_period(self._traffic.transfers).sum() / days)
        if not self._with_parcels:
            return tally
        lost = [(outcomes == NO_CHARGE).sum() / days for outcomes in (self._outcomes[asked], empty_outcomes)]
        on_trunk = _histogram(routes.travel_minutes[parcels.route] + parcels.wait) * parcels.kg / days
        same_hub = _histogram(routes.travel_minutes, tally.kg * ~routes.on_trunk)
        return tally._replace(lost_to_charge=np.array(lost), kg_by_lead_time=on_trunk + same_hub)


def _histogram(lead_times: Floats, kg: Floats | None = None) -> Floats:
    bins = np.searchsorted(LEAD_TIME_EDGES[1:-1], lead_times)
    return np.bincount(bins, kg, len(LEAD_TIME_EDGES) - 1).astype(float)


def _occupancy(landings: list[float], departures: list[float], aprons: float, starts: Floats) -> list[Floats]:
    """Gives the share of each turn in which a hub held any vehicle, and more than it has aprons."""
    times = np.array([*landings, *departures, starts[-1]])
    order = np.argsort(times, kind="stable")
    vehicles, lasted = np.cumsum(np.where(order < len(landings), 1, -1))[:-1], np.diff(times[order])
    so_far = (np.append(0.0, np.cumsum(lasted * (vehicles > most))) for most in (0, aprons))
    return [np.diff(np.interp(starts, times[order], minutes)) / np.diff(starts) for minutes in so_far]
