"""The measures that costs and limits are set on. Each is a weighted sum of what a plan does.

The models, the audit and the simulation each count the activities in their own way, and take the weights
from here. So a new measure is one entry in `MEASURES`.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum, auto
from typing import Annotated, Any

from dsl.formula.tree import weights_in
from dsl.keys.kinds import block, text


class Activity(StrEnum):
    """What a plan builds or does. A trip counts at the hub that it leaves, and a kg at its first hub."""

    VEHICLE = auto()
    VEHICLE_HOUR = auto()
    HUB = auto()
    APRON = auto()
    KG = auto()
    TRUNK_KG_KM = auto()
    COLLECTION_KG_KM = auto()
    DISTRIBUTION_KG_KM = auto()
    LOADED_TRIP = auto()
    LOADED_KM = auto()
    LOADED_MINUTE = auto()
    EMPTY_TRIP = auto()
    EMPTY_KM = auto()
    EMPTY_MINUTE = auto()


_OWNED = {Activity.VEHICLE, Activity.HUB, Activity.APRON}  # these do not add up over a day


@dataclass(frozen=True)
class Measure:
    """A sum of activities, with weights of at least 0."""

    weights: Mapping[Activity, float]
    unit: Annotated[str | None, text("Its unit, such as `kg`.")] = None
    description: Annotated[str | None, text("What it stands for.")] = None
    formula: Annotated[
        str | None, text("A sum of built-in measures, with weights of at least 0.", required=True)
    ] = None

    @property
    def daily_unit(self) -> str:
        """Gives the unit of a plan's total, such as `kg a day`. It is empty for a plain count."""
        return " ".join(filter(None, (self.unit, "" if self.weights.keys() <= _OWNED else "a day")))

    def of(self, amounts: Mapping[Activity, Any]) -> Any:
        """Its value, given the amount of each activity as a number or as an array."""
        return sum(weight * amounts[activity] for activity, weight in self.weights.items())


def weighted_sum(terms: Iterable[tuple[float, Measure]], unit: str | None = None) -> Measure:
    weights: dict[Activity, float] = {}
    for factor, measure in terms:
        for activity, weight in measure.weights.items():
            weights[activity] = weights.get(activity, 0.0) + factor * weight
    return Measure(weights, unit)


def _total(description: str, *activities: Activity, unit: str | None = None) -> Measure:
    return Measure(dict.fromkeys(activities, 1.0), unit, description)


MEASURES: dict[str, Measure] = {
    "vehicle": _total("Vehicles in the fleet.", Activity.VEHICLE),
    "vehicle_hour": _total("Vehicles on duty, times their hours.", Activity.VEHICLE_HOUR, unit="h"),
    "hub": _total("Open hubs; 0 door to door.", Activity.HUB),
    "apron": _total("Aprons built; 0 door to door.", Activity.APRON),
    "trip": _total("Loaded and empty trips.", Activity.LOADED_TRIP, Activity.EMPTY_TRIP),
    "loaded_km": _total("Km of loaded trips.", Activity.LOADED_KM, unit="km"),
    "empty_km": _total("Km of empty trips.", Activity.EMPTY_KM, unit="km"),
    "vehicle_km": _total("Km of all trips.", Activity.LOADED_KM, Activity.EMPTY_KM, unit="km"),
    "kg": _total("Kg carried.", Activity.KG, unit="kg"),
    "trunk_kg_km": _total("Kg times their trunk leg's km.", Activity.TRUNK_KG_KM),
    "collection_kg_km": _total("Kg times their first leg's km.", Activity.COLLECTION_KG_KM),
    "distribution_kg_km": _total("Kg times their last leg's km.", Activity.DISTRIBUTION_KG_KM),
    "access_kg_km": _total(
        "Kg times the km of their first and last legs.",
        Activity.COLLECTION_KG_KM,
        Activity.DISTRIBUTION_KG_KM,
    ),
}


def measure_from(formula: str, **labels: Any) -> Measure:
    """Raises `InputError` where the formula is no sum of built-in measures."""
    terms = ((weight, MEASURES[name]) for name, weight in weights_in(formula, MEASURES).items())
    return replace(weighted_sum(terms), formula=formula, **labels)


NAMED_MEASURE = block("A measure.", Measure, make=measure_from)
