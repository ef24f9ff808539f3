"""Drives SCIP, with warm starts, branching priorities, an objective limit and the dual bound."""

import math
import time
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import compress
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_PARAMSETTING, SCIP_STAGE
from pyscipopt.scip import Expr, ExprCons, Term

from compiler.formulations.matrices import MatrixForm
from dsl import InputError
from runtime.solving.backends.task import Answer, Task, run_interruptibly


def solve(form: MatrixForm, task: Task) -> Answer:
    began = time.perf_counter()
    model, variables = load(form)
    if task.nonlinear:
        task.nonlinear(model, variables)
    if task.tuned:
        _tune(model, compress(variables, form.branch_first))
    _configure(model, task)
    if task.start is not None:
        _warm_start(model, variables, task.start)
    hand_over = time.perf_counter() - began
    if math.isfinite(task.seconds):
        model.setParam("limits/time", max(task.seconds - hand_over, 0.0))

    try:
        interrupted = run_interruptibly(model.optimizeNogil, partial(_interrupt, model))
    except Exception as error:
        if "error in LP solver" not in str(error):  # PySCIPOpt has no class of its own for this
            raise
        # Numerical trouble proves nothing, and must not cost the search its best plan.
        return Answer("limit", -math.inf, hand_over_seconds=hand_over)
    status = model.getStatus()
    # Costs are never negative, so "infeasible or unbounded" is infeasible.
    empty = status in ("infeasible", "inforunbd")
    bound = math.inf if empty else model.getDualbound()
    if not empty and abs(bound) >= model.infinity():
        bound = -math.inf
    vector, objective = None, math.inf
    if model.getNSols() and not empty:
        best = model.getBestSol()
        vector = np.array([model.getSolVal(best, variable) for variable in variables])
        objective = model.getSolObjVal(best)
    model.freeProb()
    solved = empty or status in ("optimal", "gaplimit")
    ending: Any = "interrupted" if interrupted else "solved" if solved else "limit"
    return Answer(ending, min(bound, task.cutoff), vector, objective, hand_over)


def load(form: MatrixForm, names: tuple[Sequence[str], Sequence[str]] | None = None) -> tuple[Any, list[Any]]:
    """Gives a SCIP model and its variables. Empty rows are kept, since `0 ≥ 5` must stay infeasible."""
    model = pyscipopt.Model()
    model.hideOutput()
    column_names, row_names = names or ([""] * len(form.cost), [""] * len(form.rhs))
    kinds = np.where(form.integer, np.where((form.lower >= 0) & (form.upper <= 1), "B", "I"), "C").tolist()
    variables = [
        model.addVar(name, kind, lower, upper if upper < math.inf else None, cost)
        for name, kind, lower, upper, cost in zip(
            column_names, kinds, form.lower.tolist(), form.upper.tolist(), form.cost.tolist(), strict=True
        )
    ]
    model.addObjoffset(form.offset)

    terms = [Term(variable) for variable in variables]
    entries = [terms[column] for column in form.matrix.indices.tolist()]
    coefficients, starts = form.matrix.data.tolist(), form.matrix.indptr.tolist()
    for row, (name, rhs) in enumerate(zip(row_names, form.rhs.tolist(), strict=True)):
        span = slice(starts[row], starts[row + 1])
        expression = Expr(dict(zip(entries[span], coefficients[span], strict=True)))
        model.addCons(ExprCons(expression, rhs if row < form.equalities else None, rhs), name)
    return model, variables


def check_options(options: Mapping[str, Any]) -> None:
    model = pyscipopt.Model()
    model.hideOutput()
    known = model.getParams()
    for name, value in options.items():
        if name not in known:
            raise InputError(
                f'solve.solver_options: SCIP has no parameter "{name}". Its names look like limits/nodes.'
            )
        try:
            model.setParam(name, value)
        except (ValueError, TypeError, LookupError, OverflowError) as error:
            raise InputError(
                f"solve.solver_options: SCIP does not accept {value!r} for {name}. "
                f"Its default is {known[name]!r}."
            ) from error


def _interrupt(model: Any) -> None:
    """SCIP refuses an interrupt while it sets up the solve. It is asked again until it has stopped."""
    if model.getStage() != SCIP_STAGE.INITSOLVE:
        with suppress(Exception):  # the stage may have changed since, and the refusal has no class of its own
            model.interruptSolve()


def _tune(model: Any, first: Iterable[Any]) -> None:
    model.setSeparating(SCIP_PARAMSETTING.OFF)
    model.setPresolve(SCIP_PARAMSETTING.FAST)
    model.setHeuristics(SCIP_PARAMSETTING.FAST)
    model.setParams({"presolving/maxrestarts": 0, "conflict/enable": False, "misc/usesymmetry": 0})
    for variable in first:
        model.chgVarBranchPriority(variable, 1)


def _configure(model: Any, task: Task) -> None:
    model.setParams(
        {"misc/catchctrlc": False, "limits/gap": task.gap, "randomization/randomseedshift": task.seed % 2**31}
    )
    if task.nodes is not None:
        model.setParam("limits/nodes", task.nodes)
    if task.first_solution:
        model.setParam("limits/solutions", 1)
    if math.isfinite(task.cutoff):
        model.setObjlimit(task.cutoff)
    model.setParams(dict(task.options))


def _warm_start(model: Any, variables: list[Any], start: np.ndarray) -> None:
    known = ~np.isnan(start)
    solution = model.createSol() if known.all() else model.createPartialSol()
    if not known.all():
        model.setParams({"heuristics/completesol/maxunknownrate": 1.0, "heuristics/completesol/freq": 0})
    for column in np.flatnonzero(known):
        model.setSolVal(solution, variables[column], start[column])
    model.addSol(solution)
