"""What a simulation found, and its file. Fields are named as in `simulation.json`."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import MISSING, dataclass, field, fields
from typing import Any, Literal

from dsl.findings import counted
from runtime.results.codec import RecordFile
from runtime.results.result import Result
from runtime.results.viewing import Viewable
from runtime.text import brief

# The label of each figure. `written` gives its form.
FIGURES = {
    "market_share": "Share carried",
    "served_kg_per_day": "Carried, kg a day",
    "mean_service_level": "Mean service level",
    "parcel_lead_time_min": "Parcel lead time, mean min",
    "parcel_lead_time_median_min": "Parcel lead time, median min",
    "parcel_lead_time_p90_min": "Parcel lead time, 90th pct.",
    "parcel_within_two_hours": "Parcels within two hours",
    "parcel_waiting_min": "Parcel's wait for a batch, min",
    "lead_time_min": "Lead time, mean min",
    "lead_time_median_min": "Lead time, median min",
    "lead_time_p90_min": "Lead time, 90th pct. min",
    "slowest_route_min": "Slowest route, mean min",
    "within_two_hours": "Within two hours",
    "waiting_min": "Wait for a batch, mean min",
    "apron_overflow": "Apron overflow, worst hub",
    "loaded_trips_lost_to_charge": "Lost to charge, loaded a day",
    "empty_trips_lost_to_charge": "Lost to charge, empty a day",
    "cost": "Cost a day",
    "network_cost": "The network",
    "fallback_cost": "The fallback",
    "cost_per_kg": "Cost per kg",
}
# A plan gives each of these twice: for a parcel, and by the paper's formula. A simulation measures it once.
OF_A_PARCEL = {
    f"parcel_{key}": key
    for key in (
        "lead_time_min",
        "lead_time_median_min",
        "lead_time_p90_min",
        "within_two_hours",
        "waiting_min",
    )
}
LOST_TO_CHARGE = ("loaded_trips_lost_to_charge", "empty_trips_lost_to_charge")
HUB_FIGURES = {
    "service_level": "Service level",
    "apron_overflow": "Apron overflow",
}


@dataclass(frozen=True)
class Settings:
    arrivals: Literal["parcels", "trips"] = "parcels"
    fleet: int | None = None  # None keeps each plan's own
    demand_scale: float = 1.0
    seed: int = 0
    replications: int = 10
    days: int = 20  # measured in each replication
    warm_up_days: int = 5


@dataclass(frozen=True)
class Interval:
    """An estimate and its 95% confidence interval."""

    mean: float
    low: float
    high: float


@dataclass(frozen=True)
class HubSimulation:
    """One hub's figures are keyed as in HUB_FIGURES. One that does not apply is left out."""

    id: str
    name: str | None
    aprons: int | None
    planned: Mapping[str, float]
    exact: Mapping[str, float]
    simulated: Mapping[str, Interval]


@dataclass(frozen=True)
class Miss:
    """A promise that the simulation shows to be missed."""

    figure: str  # a key of FIGURES or HUB_FIGURES, or else the spec's key
    message: str
    hubs: tuple[str, ...] = ()
    situations: tuple[str, ...] = ()  # by `StretchSimulation.name`; empty for the expected day


@dataclass(frozen=True)
class StretchSimulation:
    """The figures of one situation, or of one forecast's whole day. Amounts are for its hours of a day."""

    period: str | None
    forecast: str | None
    vehicles_on_duty: int  # at most
    planned: Mapping[str, float]
    exact: Mapping[str, float] | None
    simulated: Mapping[str, Interval]
    hubs: tuple[HubSimulation, ...]

    @property
    def name(self) -> str:
        return ", ".join(name for name in (self.forecast, self.period) if name)


@dataclass(frozen=True)
class ModeSimulation:
    """The expected day's figures are keyed as in FIGURES. One that does not apply is left out."""

    skipped: str | None = None  # why nothing was simulated
    fleet: int | None = None  # as simulated
    planned_fleet: int | None = None
    planned: Mapping[str, float] | None = None
    exact: Mapping[str, float] | None = None  # where None, a note says why
    simulated: Mapping[str, Interval] | None = None
    hubs: tuple[HubSimulation, ...] = ()
    missed: tuple[Miss, ...] = ()
    smallest_fleet: int | None = None  # that reaches the planned share; where None, `advice` says why
    exact_smallest_fleet: int | None = None
    advice: str | None = None  # the smallest fleet, in words
    notes: tuple[str, ...] = ()
    situations: tuple[StretchSimulation, ...] = ()  # empty under steady demand
    forecasts: tuple[StretchSimulation, ...] = ()  # each one's whole day

    @property
    def headline(self) -> str:
        return "not simulated" if self.skipped else f"{counted(len(self.missed), 'promise')} missed"

    def __repr__(self) -> str:
        return brief(self, None, [self.headline, *[f"fleet {self.fleet}"] * (not self.skipped)])


@dataclass(frozen=True)
class Simulation(Viewable):
    result: str  # the fingerprint of the result that was simulated
    name: str
    synthetic: bool
    settings: Settings
    modes: Mapping[str, ModeSimulation] = field(default_factory=dict)
    interrupted: bool = False

    def __repr__(self) -> str:
        modes = [f"{name}: {mode.headline}" for name, mode in self.modes.items()]
        return brief(self, self.name, modes, self.synthetic)

    def belongs_to(self, result: Result) -> bool:
        return self.result == fingerprint(result)


SIMULATION_FILE = RecordFile(Simulation, "simulation.json", "settings", "plan simulate RESULT --out DIR")
load_simulation = SIMULATION_FILE.load


def fingerprint(result: Result) -> str:
    """Digests the scenario and the plans. Timings are left out, so a rerun to the same plans matches."""
    from dsl.stored import scenario_to_dict  # the workers, which need only `Settings`, start sooner

    plans = {
        name: [plan.fleet, plan.cost, *map(_required_fields, (*plan.hubs, *plan.routes, *plan.repositioning))]
        for name, plan in result.modes.items()
    }
    # Read back with every number a float, since saving a result may turn 12 into 12.0.
    content = json.loads(json.dumps([scenario_to_dict(result.scenario), plans]), parse_int=float)
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def _required_fields(row: Any) -> dict[str, Any]:
    """A field that is added later has a default, and must not change the digest of an earlier result."""
    names = (one.name for one in fields(row) if one.default is MISSING and one.default_factory is MISSING)
    return {name: getattr(row, name) for name in names}
