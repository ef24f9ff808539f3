"""What a solver is asked, and what it answers."""

import math
import signal
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from dsl.scenario import Floats
from runtime.execution.interrupts import interrupts_noted


@dataclass(frozen=True, eq=False)
class Task:
    gap: float = 0.0
    seconds: float = math.inf
    nodes: int | None = None
    cutoff: float = math.inf  # only solutions under this are wanted
    first_solution: bool = False  # stop at the first one
    start: Floats | None = None  # NaN where the solver is to complete it
    tuned: bool = True  # our settings and branching order, in place of the solver's defaults
    dives: bool = False  # only a quick solution is wanted, and no bound
    seed: int = 0
    options: Mapping[str, Any] = field(default_factory=dict)
    # Adds rows that are not linear to a SCIP model, given the model and its variables by column.
    nonlinear: Callable[[Any, list[Any]], None] | None = None


@dataclass(frozen=True, eq=False)
class Answer:
    """`bound` always holds for the model. It is infinite only where the model itself is infeasible."""

    ending: Literal["solved", "limit", "interrupted"]
    bound: float
    vector: Floats | None = None
    objective: float = math.inf
    hand_over_seconds: float = 0.0
    duals: Floats | None = None  # of a dive's last LP, by row; at least 0 for an inequality


def run_interruptibly(work: Callable[[], Any], interrupt: Callable[[], Any]) -> bool:
    """Runs a solver on its own thread, so that Ctrl-C reaches us and stops it in order. True if it did."""
    failures: list[Exception] = []
    finished = threading.Event()

    def guarded() -> None:
        try:
            work()
        except Exception as error:  # noqa: BLE001 - raised again on the calling thread
            failures.append(error)
        finally:
            finished.set()

    with interrupts_noted() as interrupts:
        threading.Thread(target=guarded, daemon=True).start()
        while not finished.is_set():
            try:
                finished.wait(0.1)
            except KeyboardInterrupt:  # raised by a program's own handler
                interrupts.append(signal.SIGINT)
            if interrupts:
                interrupt()
    if failures:
        raise failures[0]
    return bool(interrupts)
