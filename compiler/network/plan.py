"""Sets of decisions. Sites, stations and pairs are positions in a `Network`."""

from dataclasses import dataclass

from compiler.network.routes import Routes
from dsl.scenario import Flags, Floats, Indices


@dataclass(frozen=True, eq=False)
class Plan:
    """Every decision is made here, though the plan may not have been audited yet."""

    is_open: Flags
    aprons: Indices  # 0 where there are none
    levels: Floats  # by station
    pair: Indices  # the chosen routes, with the sites `first` and `last`
    first: Indices
    last: Indices
    empty_from: Indices  # stations
    empty_to: Indices
    empty_trips: Floats
    on_duty: Indices  # by situation
    fleet: int


@dataclass(frozen=True, eq=False)
class Draft:
    """These levels and routes need not make a plan yet."""

    levels: Floats
    routes: Routes
    chosen: Floats  # each route's `y`, which may be fractional
    empty_legs: Flags | None = None  # from station to site: those to use, where all would be too many
    held: Flags | None = None  # chosen routes that are too clearly right to put in question
