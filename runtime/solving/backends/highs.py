"""Drives HiGHS. It has no branching priorities and takes linear rows only."""

import math
import time
from collections.abc import Mapping
from typing import Any

import highspy
import numpy as np

from compiler.formulations.matrices import MatrixForm
from dsl import InputError
from runtime.solving.backends.task import Answer, Task, run_interruptibly

Status = highspy.HighsModelStatus


def solve(form: MatrixForm, task: Task) -> Answer:
    began = time.perf_counter()
    highs = load(form)
    options = {"mip_rel_gap": task.gap / (1 + task.gap), "mip_abs_gap": 0.0, "random_seed": task.seed % 2**31}
    if task.nodes is not None:
        options["mip_max_nodes"] = task.nodes
    if task.first_solution:
        options["mip_max_improving_sols"] = 1
    if math.isfinite(task.cutoff):
        # As a row, since HiGHS reports no dual bound that we could trust under its own objective limit.
        priced = np.flatnonzero(form.cost).astype(np.int32)
        highs.addRow(-highspy.kHighsInf, task.cutoff - form.offset, len(priced), priced, form.cost[priced])
    if task.start is not None:
        known = np.flatnonzero(~np.isnan(task.start))
        highs.setSolution(len(known), known.astype(np.int32), task.start[known])
    hand_over = time.perf_counter() - began
    options["time_limit"] = max(task.seconds - hand_over, 0.0)
    for name, value in {**options, **task.options}.items():
        highs.setOptionValue(name, value)

    highs.HandleUserInterrupt = True
    try:
        interrupted = run_interruptibly(highs.run, highs.cancelSolve)
    finally:
        # The callbacks refer to `highs`, and that cycle would keep its whole model in memory.
        highs.disableCallbacks()
        highs.callbacks.clear()
    status, info = highs.getModelStatus(), highs.getInfo()
    # Costs are never negative, so "unbounded or infeasible" is infeasible.
    empty = status in (Status.kInfeasible, Status.kUnboundedOrInfeasible)
    vector, objective = None, math.inf
    if not empty and info.primal_solution_status == highspy.kSolutionStatusFeasible:
        vector, objective = np.array(highs.getSolution().col_value), info.objective_function_value
    solved = empty or status == Status.kOptimal
    stopped_cleanly = solved or status in (Status.kTimeLimit, Status.kSolutionLimit, Status.kInterrupt)
    bound = math.inf if empty else info.mip_dual_bound if stopped_cleanly else -math.inf
    ending: Any = "interrupted" if interrupted else "solved" if solved else "limit"
    return Answer(ending, min(bound, task.cutoff), vector, objective, hand_over)


def check_options(options: Mapping[str, Any]) -> None:
    highs = highspy.Highs()
    highs.silent()
    for name, value in options.items():
        try:
            accepted = highs.setOptionValue(name, value) == highspy.HighsStatus.kOk
        except TypeError:
            accepted = False
        if not accepted:
            raise InputError(
                f"solve.solver_options: HiGHS does not accept {name} = {value!r}. "
                "Check the name and the value; its names look like mip_heuristic_effort."
            )


def load(form: MatrixForm) -> Any:
    program = highspy.HighsLp()
    program.num_row_, program.num_col_ = form.matrix.shape
    program.col_cost_, program.offset_ = form.cost, form.offset
    program.col_lower_, program.col_upper_ = form.lower, form.upper
    program.row_lower_ = np.where(np.arange(len(form.rhs)) < form.equalities, form.rhs, -np.inf)
    program.row_upper_ = form.rhs
    program.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    program.a_matrix_.start_ = form.matrix.indptr
    program.a_matrix_.index_ = form.matrix.indices
    program.a_matrix_.value_ = form.matrix.data
    kinds = (highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger)
    program.integrality_ = [kinds[is_integer] for is_integer in form.integer.tolist()]
    highs = highspy.Highs()
    highs.silent()
    highs.passModel(program)
    return highs
