"""A delivery mode: its network, its vehicles and its rules."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Literal

from dsl.keys.kinds import (
    TINY,
    block,
    choice,
    flag,
    fraction,
    listing,
    named,
    quantity,
    text,
    vehicle_name,
    whole,
)
from dsl.measures import MEASURES, NAMED_MEASURE, Measure
from dsl.queueing import QUEUE, Queue
from dsl.scenario.terms import CostTerm, Limit
from dsl.scenario.vehicles import Vehicle


@dataclass(frozen=True)
class Access:
    vehicle: Annotated[Vehicle, vehicle_name("The vehicle that collects and distributes.")]
    range: Annotated[float, quantity("The longest such leg.", "km", absent="no limit")] = math.inf


@dataclass(frozen=True)
class HubRules:
    max: Annotated[int | None, whole("The most hubs to open.", absent="no limit")] = None
    aprons: Annotated[
        tuple[int, ...],  # ascending
        listing(
            "The sizes that a hub can have, such as `[4, 8, 12]`.",
            whole("A number of aprons.", maximum=10_000),
            absent="no aprons",
        ),
    ] = ()
    overflow: Annotated[
        float,
        fraction(
            "The largest chance of more waiting vehicles than aprons.", minimum=1e-12, exclusiveMaximum=1
        ),
    ] = 0.05
    same_hub_routes: Annotated[bool, flag("Whether a route may start and end at one hub.")] = False


@dataclass(frozen=True)
class Mode:
    name: str
    network: Annotated[
        Literal["hub_and_spoke", "door_to_door"],
        choice("Whether parcels pass through hubs.", ["hub_and_spoke", "door_to_door"]),
    ]
    vehicle: Annotated[Vehicle, vehicle_name("The vehicle that carries the trunk leg and forms the fleet.")]
    costs: Annotated[
        Mapping[str, CostTerm], named("Cost terms, by label.", block("A rate times a measure.", CostTerm))
    ]
    pooling: Annotated[
        float, quantity("Kg gathered before a trip leaves.", "kg", minimum=TINY, absent="the scenario's")
    ] = 1.0
    access: Annotated[Access | None, block("The first and last legs; required with hubs.", Access)] = None
    hubs: Annotated[
        HubRules, block("Rules for hubs.", HubRules, stored_if=lambda mode: not mode.door_to_door)
    ] = HubRules()
    queue: Annotated[Queue, QUEUE] = Queue()
    repositioning: Annotated[bool, flag("Whether vehicles must return.")] = True
    limits: Annotated[
        Mapping[str, Limit], named("Limits, by label.", block("A cap on a measure.", Limit))
    ] = field(default_factory=dict)
    max_lead_time: Annotated[
        float | None, quantity("No chosen route may take longer.", "min", minimum=TINY)
    ] = None
    same_pairs_as: Annotated[
        str | None,
        text("Another mode: carry at least its plan's kg on each of its pairs, and no other pair."),
    ] = None
    measures: Annotated[Mapping[str, Measure], named("The mode's own measures, by name.", NAMED_MEASURE)] = (
        field(default_factory=dict)
    )
    label: Annotated[str | None, text("What tables and reports call the mode.", absent="its name")] = None
    description: Annotated[str | None, text("A line that says what it is.")] = None

    @property
    def all_measures(self) -> Mapping[str, Measure]:
        return {**MEASURES, **self.measures}

    @property
    def drain(self) -> float:
        """Gives the vehicles that must wait and charge for each one on the move."""
        return self.vehicle.drain_to_charge * self.queue.charging_margin

    @property
    def vehicles(self) -> tuple[Vehicle, ...]:
        """The one on the trunk leg, and then any on the first and last legs."""
        return (self.vehicle, self.access.vehicle) if self.access else (self.vehicle,)

    @property
    def door_to_door(self) -> bool:
        return self.network == "door_to_door"
