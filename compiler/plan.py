"""A full set of decisions. Sites and pairs are positions in a `Network`."""

from dataclasses import dataclass

from dsl.scenario import Flags, Floats, Indices


@dataclass(frozen=True, eq=False)
class Plan:
    is_open: Flags
    aprons: Indices  # 0 where there are none
    levels: Floats
    pair: Indices  # the chosen routes, with `first` and `last`
    first: Indices
    last: Indices
    empty_from: Indices
    empty_to: Indices
    empty_trips: Floats
    fleet: int
