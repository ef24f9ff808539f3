"""A solver stops in order at Ctrl-C, and leaves nothing behind."""

import _thread
import gc
import signal
import time
import weakref

import pyscipopt
import pytest

from runtime.solving.backends import highs, scip
from runtime.solving.backends.task import Task
from tests.runtime.execution.calls import wait_until
from tests.runtime.solving.backends.test_adapters import covering, market_split


class CtrlCWhileTheSolveIsSetUp(pyscipopt.Eventhdlr):
    def eventinitsol(self):
        assert self.model.getStage() == pyscipopt.SCIP_STAGE.INITSOLVE
        _thread.interrupt_main()
        time.sleep(0.4)  # several of the adapter's looks


def test_ctrl_c_in_scips_init_solve_stage_keeps_the_plan(capfd):
    def add_handler(model, variables):
        model.includeEventhdlr(CtrlCWhileTheSolveIsSetUp(), "ctrl-c", "")

    form, planted = market_split()
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        answer = scip.solve(form, Task(start=planted, nonlinear=add_handler, seconds=60))
    finally:
        signal.signal(signal.SIGINT, previous)
    assert (answer.ending, answer.vector) == ("interrupted", pytest.approx(planted))
    assert capfd.readouterr() == ("", "")


def test_highs_is_freed_without_the_garbage_collector(monkeypatch):
    made, load = [], highs.load

    def noting(form):
        made.append(weakref.ref(solver := load(form)))
        return solver

    monkeypatch.setattr(highs, "load", noting)
    gc.disable()
    try:
        highs.solve(covering()[0].matrix_form(), Task())
        wait_until(lambda: made[0]() is None, 5)  # the solver's thread may take a moment to end
    finally:
        gc.enable()
