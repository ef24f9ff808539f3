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
    # The rest are tables from station to site.
    empty_legs: Flags | None = None  # those to offer, where all would be too many
    empty_legs_used: Flags | None = None
    most_needed_kg: Floats | None = None  # a route may not need more on its leg to meet its lead time
    promised_kg: Floats | None = None  # a leg must carry this


@dataclass(frozen=True, eq=False)
class RelaxedSolution:
    is_open: Flags
    levels: Floats
    routes: Routes
    shares: Floats
    uses_pruned_routes: bool
    waiting: Floats  # the model's own `L(ρ)`, which may be too low or too high
    waiting_needed: Floats  # by the rules that a longer queue helps
    empty_legs: Flags  # those in use, from station to site
