"""What a simulation found, and its file. Fields are named as in `simulation.json`."""

from __future__ import annotations

import hashlib
import json
import math
import reprlib
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field, is_dataclass
from functools import cache, partial
from pathlib import Path
from types import UnionType
from typing import Any, Literal, NamedTuple, get_args, get_origin, get_type_hints

from dsl import InputError
from runtime.results.json_text import json_text, plain
from runtime.results.result import Result
from runtime.text import amount, number, percent

FORMAT = 1
FILE_NAME = "simulation.json"


class Figure(NamedTuple):
    label: str
    text: Callable[[float], str]


_SHARE, _LEVEL, _TENTHS = (
    partial(percent, decimals=2),
    partial(number, decimals=3),
    partial(number, decimals=1),
)


def _precisely(value: float) -> str:
    """Four significant digits, since the columns often differ by less than 1%."""
    return amount(value, like=value / 10)


FIGURES = {
    "market_share": Figure("Share carried", _SHARE),
    "served_kg_per_day": Figure("Carried, kg a day", _precisely),
    "mean_service_level": Figure("Mean service level", _LEVEL),
    "lead_time_min": Figure("Lead time, mean min", _TENTHS),
    "lead_time_median_min": Figure("Lead time, median min", _TENTHS),
    "lead_time_p90_min": Figure("Lead time, 90th pct. min", _TENTHS),
    "slowest_route_min": Figure("Slowest route, mean min", _TENTHS),
    "within_two_hours": Figure("Within two hours", percent),
    "waiting_min": Figure("Wait for a batch, mean min", _TENTHS),
    "apron_overflow": Figure("Apron overflow, worst hub", percent),
    "loaded_trips_lost_to_charge": Figure("Lost to charge, loaded a day", _TENTHS),
    "empty_trips_lost_to_charge": Figure("Lost to charge, empty a day", _TENTHS),
    "cost": Figure("Cost a day", _precisely),
    "cost_per_kg": Figure("Cost per kg", _precisely),
}
LOST_TO_CHARGE = ("loaded_trips_lost_to_charge", "empty_trips_lost_to_charge")
HUB_FIGURES = {
    "service_level": Figure("Service level", _LEVEL),
    "apron_overflow": Figure("Apron overflow", percent),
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
    """Keyed by HUB_FIGURES. A figure that does not apply is left out."""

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


@dataclass(frozen=True)
class ModeSimulation:
    """Keyed by FIGURES. A figure that does not apply is left out."""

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


@dataclass(frozen=True)
class Simulation:
    result: str  # the fingerprint of the result that was simulated
    name: str
    synthetic: bool
    settings: Settings
    modes: Mapping[str, ModeSimulation] = field(default_factory=dict)
    interrupted: bool = False

    def belongs_to(self, result: Result) -> bool:
        return self.result == fingerprint(result)


def fingerprint(result: Result) -> str:
    """A digest of the scenario and the plans. Timings are left out, so a rerun to the same plans matches."""
    from dsl.stored import scenario_to_dict  # the workers, which need only `Settings`, start sooner

    plans = {
        name: [plan.fleet, plan.cost, *map(vars, (*plan.hubs, *plan.routes, *plan.repositioning))]
        for name, plan in result.modes.items()
    }
    # Read back with every number a float, since saving a result may turn 12 into 12.0.
    content = json.loads(json.dumps([scenario_to_dict(result.scenario), plans]), parse_int=float)
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def simulation_to_json(simulation: Simulation) -> str:
    return json_text(plain({"format": FORMAT, **asdict(simulation)}), ascii_only=True)


def load_simulation(path: Path | str) -> Simulation:
    """Reads a `simulation.json`, or the one in a folder."""
    file = Path(path) / FILE_NAME if Path(path).is_dir() else Path(path)
    remedy = "Write it again with `plan simulate RESULT --out DIR`."
    try:
        stored = json.loads(file.read_bytes())
        if not isinstance(stored, dict) or stored.get("format") != FORMAT:
            raise InputError(f"{file}: is not a simulation of format {FORMAT}. {remedy}")
        return _decoded(Simulation, stored, "")
    except OSError as error:
        raise InputError(f"{file}: cannot be read ({error.strerror}). {remedy}") from error
    except (ValueError, OverflowError, RecursionError) as error:
        raise InputError(f"{file}: is damaged ({error}). {remedy}") from error


_field_types = cache(get_type_hints)


def _decoded(kind: Any, value: Any, place: str) -> Any:
    """The JSON value as the annotated type. Fields that a later version added are passed over."""
    origin, parts = get_origin(kind), get_args(kind)
    if origin is UnionType:  # always `X | None`
        return None if value is None else _decoded(parts[0], value, place)
    if isinstance(kind, type) and is_dataclass(kind) and isinstance(value, dict):
        types = _field_types(kind).items()
        return kind(**{key: _decoded(part, value.get(key), f"{place}.{key}") for key, part in types})
    if origin is Mapping and isinstance(value, dict):
        return {key: _decoded(parts[1], item, f"{place}.{key}") for key, item in value.items()}
    if origin is tuple and isinstance(value, list):
        return tuple(_decoded(parts[0], item, place) for item in value)
    if kind is float and type(value) in (int, float) and math.isfinite(value):
        return float(value)
    if (origin is Literal and value in parts) or (kind in (int, str, bool) and type(value) is kind):
        return value
    raise ValueError(f"{place[1:]} cannot be {reprlib.repr(value)}")
