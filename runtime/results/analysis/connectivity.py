"""Whether a plan's hubs form one network or several."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Annotated

from runtime.results.analysis.flows import hub_volumes, trunk_flows
from runtime.results.codec import About
from runtime.results.result import ModeResult


@dataclass(frozen=True)
class Connectivity:
    connected: Annotated[bool, About("whether the hubs with traffic form one piece")]
    pieces: Annotated[tuple[tuple[str, ...], ...], About("hubs that trips join, the largest piece first")]
    idle_hubs: Annotated[tuple[str, ...], About("open hubs without traffic, which are in no piece")]


def connectivity(plan: ModeResult) -> Connectivity | None:
    """Two hubs are joined by a loaded or an empty trip, in either direction."""
    neighbours = defaultdict(set)
    for start, end in trunk_flows(plan):
        neighbours[start].add(end)
        neighbours[end].add(start)
    unplaced = {hub for hub, volume in hub_volumes(plan).items() if volume.total > 0} | neighbours.keys()
    if not unplaced:
        return None
    idle = tuple(hub.id for hub in plan.hubs if hub.id not in unplaced)

    # SciPy has this search, but takes longer to import than the whole analysis takes to run.
    pieces = []
    while unplaced:
        piece = [unplaced.pop()]
        for hub in piece:
            found = neighbours[hub] & unplaced
            unplaced -= found
            piece.extend(found)
        pieces.append(tuple(sorted(piece)))
    pieces.sort(key=lambda piece: (-len(piece), piece))
    return Connectivity(len(pieces) == 1, tuple(pieces), idle)
