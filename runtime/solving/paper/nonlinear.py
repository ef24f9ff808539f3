"""The rows that tie `waiting` to `L(ρ)` without breakpoints, in SCIP's own expressions."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from compiler.formulations.model import MatrixForm
from compiler.formulations.published.formulation import PublishedModel


def add_queueing_terms(built: PublishedModel, form: MatrixForm, scip: Any, variables: list[Any]) -> None:
    """`waiting = L(ρ)`. Without charging nothing gains from more, so the convex half is enough."""
    from pyscipopt import exp, log, sqrt

    term = built.network.mode.queue.term
    if not term.waits:
        return
    for level, waiting in _levels_and_queues(built, form, variables):
        excess = waiting - term.expression(level, {"exp": exp, "log": log, "sqrt": sqrt})
        scip.addCons(excess == 0 if built.rulebook.wants_waiting else excess >= 0)


def add_cones(built: PublishedModel, form: MatrixForm, scip: Any, variables: list[Any]) -> None:
    """`‖(2, θ − (1 − ρ))‖ ≤ θ + (1 − ρ)`, or `θ ≥ 1 / (1 − ρ)`. One server's `L` is linear in `θ` and `ρ`."""
    for level, waiting in _levels_and_queues(built, form, variables):
        inverse, difference, total = scip.addVar(lb=1), scip.addVar(lb=0), scip.addVar(lb=2)
        scip.addCons(difference == inverse - (1 - level))
        scip.addCons(total == inverse + (1 - level))
        scip.addCons(4 + difference**2 <= total**2)
        scip.addCons(waiting >= built.network.mode.queue.term.with_inverse(level, inverse))


def _levels_and_queues(
    built: PublishedModel, form: MatrixForm, variables: list[Any]
) -> Iterator[tuple[Any, Any]]:
    levels = variables[form.columns(built.hubs.level)]
    waiting = variables[form.columns(built.waiting)]
    stations = np.flatnonzero(built.network.may_open[built.network.site_of])
    return ((levels[station], waiting[station]) for station in stations)
