"""Finds a whole solution quickly, by rounding an LP's solution bit by bit. It proves nothing.

Each LP starts from the basis of the one before, which HiGHS keeps.
"""

import math
import time
from dataclasses import replace
from typing import Any

import highspy
import numpy as np

from compiler.formulations.matrices import MatrixForm
from dsl.scenario import Floats, Indices
from runtime.solving.backends.highs import load
from runtime.solving.backends.task import Answer, Task

_INTERIOR_FROM = 30_000  # from this many columns on, the interior point method finds the first basis sooner


def solve(form: MatrixForm, task: Task) -> Answer:
    """Columns to branch on first are each rounded the better way, from the last one on.

    The rest go to the nearest whole number, a third of them at a time.
    """
    began = time.perf_counter()
    highs = load(replace(form, integer=np.zeros_like(form.integer)))
    hand_over = time.perf_counter() - began
    highs.setOptionValue("presolve", "off")  # it takes ten times as long as the simplex method here
    highs.setOptionValue("time_limit", max(task.seconds, 0.0))
    if form.matrix.shape[1] > _INTERIOR_FROM:
        highs.setOptionValue("solver", "ipm")
    objective = _run(highs)
    highs.setOptionValue("solver", "simplex")
    while objective < math.inf:
        solution = highs.getSolution()
        vector = np.array(solution.col_value)
        off = np.abs(vector - vector.round()) * form.integer
        if not (fractional := np.flatnonzero(off > 1e-7)).size:
            return Answer("solved", -math.inf, vector, objective, hand_over, -np.array(solution.row_dual))
        if (column := fractional[form.branch_first[fractional]][-1:]).size:
            ways = np.floor(vector[column]), np.ceil(vector[column])
            down, objective = (_fix(highs, column, way) for way in ways)
            objective = _fix(highs, column, ways[0]) if down < objective else objective
            continue
        columns = fractional[np.argsort(off[fractional], kind="stable")[: math.ceil(len(fractional) / 3)]]
        objective = _fix(highs, columns, np.ceil(vector[columns] - 0.5 - 1e-9))
        if objective == math.inf:
            objective = _fix(highs, columns, np.ceil(vector[columns]))
    return Answer("limit", -math.inf, hand_over_seconds=hand_over)


def _fix(highs: Any, columns: Indices, values: Floats) -> float:
    highs.changeColsBounds(len(columns), columns.astype(np.int32), values, values)
    return _run(highs)


def _run(highs: Any) -> float:
    highs.run()
    return (
        highs.getObjectiveValue() if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal else math.inf
    )
