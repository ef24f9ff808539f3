"""The rows that tie `waiting` to `L(ρ)` without breakpoints, in SCIP's own expressions."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from compiler.models.model import MatrixForm
from compiler.models.published.formulation import PublishedModel
from dsl.scenario import Queue


def add_queueing_terms(built: PublishedModel, form: MatrixForm, scip: Any, variables: list[Any]) -> None:
    """`waiting = L(ρ)`. Without charging nothing gains from more, so the convex half is enough."""
    queue = built.network.mode.queue
    if queue.model == "none":
        return
    for level, waiting in _levels_and_queues(built, form, variables):
        excess = waiting - _queue_length(queue, level)
        scip.addCons(excess == 0 if built.network.drain else excess >= 0)


def add_cones(built: PublishedModel, form: MatrixForm, scip: Any, variables: list[Any]) -> None:
    """`‖(2, θ − (1 − ρ))‖ ≤ θ + (1 − ρ)`, or `θ ≥ 1 / (1 − ρ)`. One server's `L` is linear in `θ` and `ρ`."""
    for level, waiting in _levels_and_queues(built, form, variables):
        inverse, difference, total = scip.addVar(lb=1), scip.addVar(lb=0), scip.addVar(lb=2)
        scip.addCons(difference == inverse - (1 - level))
        scip.addCons(total == inverse + (1 - level))
        scip.addCons(4 + difference**2 <= total**2)
        scip.addCons(waiting >= _single_server(built.network.mode.queue, level, inverse))


def _levels_and_queues(
    built: PublishedModel, form: MatrixForm, variables: list[Any]
) -> Iterator[tuple[Any, Any]]:
    levels = variables[form.columns(built.operations.hubs.level)]
    waiting = variables[form.columns(built.waiting)]
    return ((levels[site], waiting[site]) for site in np.flatnonzero(built.network.may_open))


def _queue_length(queue: Queue, level: Any) -> Any:
    from pyscipopt import exp, log, sqrt

    if queue.formula is not None:
        return queue.formula.build(level, {"exp": exp, "log": log, "sqrt": sqrt})
    if queue.servers == 1:
        return _single_server(queue, level, 1 / (1 - level))
    # Erlang C's `Lq`, arranged so that its polynomial has no negative coefficient.
    servers = queue.servers
    weights = [servers**busy / math.factorial(busy) for busy in range(servers + 1)]
    rest = 1 + sum((1 - busy / servers) * weights[busy] * level**busy for busy in range(1, servers))
    queued = weights[servers] * level ** (servers + 1) / (1 - level) / rest
    return servers * level + (1 + queue.scv) / 2 * queued


def _single_server(queue: Queue, level: Any, inverse: Any) -> Any:
    """Pollaczek and Khinchine's mean, with `inverse` for `1 / (1 − ρ)`, so that SCIP sees it is convex."""
    spread = (1 + queue.scv) / 2
    return (1 - spread) * level + spread * (inverse - 1)
