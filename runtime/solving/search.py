"""The state that a schedule's steps share: the best audited plan, the best bound and the clock."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from importlib import import_module
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from compiler.formulations.matrices import MatrixForm, Values
from compiler.network import Network
from compiler.network.plan import Plan
from compiler.rules.rulebook import Rulebook
from compiler.schedules.schedule import Schedule
from compiler.tuning import Tuning
from dsl.scenario import SolveOptions
from runtime.results.gap import GapScale
from runtime.results.result import PHASES, Iteration, ModeResult, Status, Stop
from runtime.solving.backends.task import Answer, Task
from runtime.solving.checking.audit import broken_rules
from runtime.solving.checking.figures import with_plan
from runtime.solving.checking.ledger import Ledger, Setting
from runtime.solving.checking.polish import with_fewest_hubs, with_fewest_vehicles

if TYPE_CHECKING:
    from compiler.formulations.model import Model

Part = TypeVar("Part")


class Stopped(Exception):
    """It ends the search from within a step."""

    def __init__(self, reason: Stop) -> None:
        super().__init__(reason)
        self.reason: Stop = reason


class Search:
    def __init__(
        self,
        network: Network,
        schedule: Schedule,
        options: SolveOptions,
        *,
        began: float | None = None,
        start: ModeResult | None = None,
        listener: Callable[["Search"], None] | None = None,
        overtime: Callable[[ModeResult], float] | None = None,
    ) -> None:
        """`overtime` is called once, when the time is up, with the result so far. It gives more seconds."""
        self.network, self.schedule, self.options, self.start = network, schedule, options, start
        self.best: Ledger | None = None
        self.bound = 0.0  # costs are never negative; infinite once infeasibility is proven
        self.step = "start"
        self.rounds = 0
        self.tightened = False  # whether this round has changed what the next one would solve
        self.breakpoints_added = 0  # since the last entry of the history
        self.interrupted = False
        self.iterations: list[Iteration] = []
        self.phase_seconds = dict.fromkeys(PHASES, 0.0)
        self._began = time.monotonic() if began is None else began
        self._setting = Setting(network.scenario, network.mode)
        self._listener, self._overtime = listener, overtime
        self._parts: dict[Callable[..., Any], Any] = {}

    @cached_property
    def rulebook(self) -> Rulebook:
        return Rulebook(self.network)

    @property
    def tuning(self) -> Tuning:
        assert self.schedule.tuning is not None, "only auto has tuning"
        return self.schedule.tuning

    @property
    def cost(self) -> float:
        return math.inf if self.best is None else self.best.cost

    @property
    def gap(self) -> float:
        """Gives the gap to prove."""
        return self.options.gap if self.schedule.gap is None else self.schedule.gap

    @property
    def cutoff(self) -> float:
        """A bound of this much proves the gap."""
        return math.inf if self.best is None else self._cutoff_for(self.best)

    @property
    def is_proven(self) -> bool:
        if self.schedule.gap is None:
            return False
        return math.isinf(self.bound) or self.cost - self.bound <= self.gap * self.stake(self.bound)

    def stake(self, bound: float) -> float:
        """Gives the money that a gap is a share of, at about this bound."""
        return abs(self._gap_scale(self.best).at(bound))

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    @property
    def seconds_left(self) -> float:
        return math.inf if self.schedule.time_limit is None else self.schedule.time_limit - self.seconds

    @property
    def should_stop(self) -> bool:
        return self.interrupted or self._is_out_of_time()

    def check(self) -> None:
        """Stops the search if it is time to."""
        if self.is_proven:
            raise Stopped("gap" if self.best is not None else "finished")
        if self.interrupted:
            raise Stopped("interrupted")
        if self._is_out_of_time():
            raise Stopped("time_limit")

    def part(self, make: Callable[["Search"], Part]) -> Part:
        """Gives a method's own state, which is made on first use and then kept between steps."""
        if make not in self._parts:
            self._parts[make] = make(self)
        return self._parts[make]

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        began = time.perf_counter()
        try:
            yield
        finally:
            self.phase_seconds[name] += time.perf_counter() - began

    def solve(self, model: "Model | MatrixForm", task: Task) -> tuple[Answer, Values | None]:
        """A solve that a limit or Ctrl-C cuts short still returns what it has; the next `check` stops."""
        self.check()
        with self.phase("cvxpy"):
            form = model if isinstance(model, MatrixForm) else model.matrix_form()
        options = self.options
        seconds = min(task.seconds, self.seconds_left, options.refinement.step_time_limit or math.inf)
        # A solver's gap is a share of the whole cost, and ours may be a share of less.
        gap = task.gap * self.stake(self.cost) / self.cost if 0 < self.cost < math.inf else task.gap
        task = replace(task, gap=gap, seconds=seconds, seed=options.seed, options=options.solver_options)
        with self.phase("solve"):
            backend = "diving" if task.dives else options.solver
            answer: Answer = import_module(f"runtime.solving.backends.{backend}").solve(form, task)
        self.phase_seconds["solve"] -= answer.hand_over_seconds
        self.phase_seconds["hand_over"] += answer.hand_over_seconds
        self.interrupted |= answer.ending == "interrupted"
        return answer, None if answer.vector is None else Values(form, answer.vector)

    def offer(self, plan: Plan) -> float:
        """Audits a plan, and keeps it if it is the best. Gives its cost, infinite if it breaks a rule."""
        network = self.network
        with self.phase("audit"), np.errstate(invalid="ignore"):
            lean = with_fewest_vehicles(network, self._setting, plan)
            ledgers = (
                Ledger(self._setting, version)
                for version in (with_fewest_hubs(network, self.rulebook, lean), lean)
            )
            passed = next(
                (
                    one
                    for one in ledgers
                    if not broken_rules(one, network.least_kg, given_hubs=network.is_fixed)
                ),
                None,
            )
        if passed is None:
            return math.inf
        # A cheaper plan may need a higher bound. The nodes that are already closed could not give it.
        if passed.cost < self.cost and self._cutoff_for(passed) <= self.cutoff:
            self.best = passed
            self._tell()
        return passed.cost

    def raise_bound(self, bound: float) -> None:
        """Takes a bound that holds for the whole model. One that is infinite proves it infeasible."""
        if bound > self.bound:
            self.bound = float(bound)
            self._tell()

    def iteration(self) -> Iteration:
        proves = self.schedule.gap is not None and math.isfinite(bound := min(self.bound, self.cost))
        scale = self.stake(bound) if proves and self.network.scenario.fallback else None
        cost = None if self.best is None else self.cost
        return Iteration(self.step, cost, bound if proves else None, self.seconds, gap_scale=scale)

    def result(self, stop: Stop) -> ModeResult:
        # Cutting a bound back to the cost is for rounding alone. More than that is a fault, and must be seen.
        if self.bound > self.cost * (1 + 1e-5) + 1e-9:
            raise AssertionError(f"the bound {self.bound} exceeds the cost {self.cost} of an audited plan")
        status: Status
        if self.best is None:
            status = "infeasible" if self.is_proven else "no_plan"
        else:
            status = "optimal" if self.is_proven else "feasible"
        now = self.iteration()
        result = ModeResult(
            status=status,
            stop=stop,
            method=self.schedule.method,
            seconds=self.seconds,
            lower_bound=now.lower_bound,
            gap=now.gap,
            iterations=tuple(self.iterations),
            rounds=self.rounds,
            phase_seconds=dict(self.phase_seconds),
            fixed_network=self.network.is_fixed,
        )
        return result if self.best is None else with_plan(result, self.best)

    def record(self) -> None:
        """Adds to the history, unless the last entry says the same."""
        now, last = self.iteration(), self.iterations[-1] if self.iterations else None
        if (
            last is None
            or self.breakpoints_added
            or now != replace(last, seconds=now.seconds, breakpoints_added=0)
        ):
            self.iterations.append(replace(now, breakpoints_added=self.breakpoints_added))
            self.breakpoints_added = 0

    def _is_out_of_time(self) -> bool:
        if self._overtime and self.seconds_left <= 0:
            ask, self._overtime = self._overtime, None
            more = ask(self.result("time_limit"))
            self.schedule = replace(self.schedule, time_limit=self.seconds + more)
        return self.seconds_left <= 0

    def _gap_scale(self, plan: Ledger | None) -> GapScale:
        if self.network.scenario.fallback is None:
            return GapScale()
        return GapScale(self.network.baseline_cost, plan.network_cost if plan else 0.0)

    def _cutoff_for(self, plan: Ledger) -> float:
        """The hair off the gap keeps rounding from undoing the proof."""
        return self._gap_scale(plan).least_bound(plan.cost, self.gap * (1 - 1e-5))

    def _tell(self) -> None:
        # A bound creeps up with every region, so only each thousandth of it is recorded.
        last = self.iterations[-1] if self.iterations else None
        if (
            last is None
            or last.cost != self.iteration().cost
            or self.bound - (last.lower_bound or 0) > 0.001 * self.stake(self.bound)
        ):
            self.record()
        if self._listener:
            self._listener(self)
