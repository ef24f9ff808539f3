"""Fits a mode's queue: solves, simulates, corrects and solves again, until the plan holds in operation."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from dsl.findings import counted
from runtime.planning.corrections import (
    Bracket,
    FitSettings,
    between,
    corrected,
    first_values,
    fitted_model,
)
from runtime.results.fit import Fit, with_fitted_queue
from runtime.results.result import Iteration, ModeResult, Stop
from runtime.simulation.figures import ROUNDING
from runtime.simulation.from_plan import CannotSimulate, build_operation, check_mode
from runtime.simulation.promises import misses
from runtime.simulation.rehearsal import Rehearsal, rehearse
from runtime.solving.job import Job
from runtime.solving.run import run_job
from runtime.text import change

Tell = Callable[[Iteration | ModeResult], None]

_WITHIN = 0.02  # of the planned kg, for a plan to count as fitted
_SOLVES_VARY_BY = 1.5  # from one round to the next, in time
_MOST_TO_SOLVE = 0.8  # of the time that is left, since the plan must still be simulated
_NOT_SIMULATED = "The queue is not fitted: the run ended before a plan could be simulated."
_TOO_STRICT = (
    "No plan was found under a queue strict enough to mend that, so the spec may need more hubs or aprons, "
    "looser limits or a lower share."
)
_CUT_SHORT = {"time_limit": "The time limit cut the fit short.", "interrupted": "The fit was interrupted."}
# A round's plan fits the simulation, or at least keeps its share and caps, or is not shown to break one, or
# makes no trip, or breaks one.
_FITS, _HOLDS, _IN_DOUBT, _MAKES_NO_TRIP, _MISSES = range(5)


class _OutOfTime(Exception):
    pass


class _Round(NamedTuple):
    standing: int
    penalty: float  # of two plans that stand alike, the one with less is better
    plan: ModeResult


def fit_job(
    job: Job,
    tell: Tell,
    *,
    drafts: bool = False,
    seconds: float | None = None,
    settings: FitSettings | None = None,
) -> ModeResult:
    """Takes the place of `run_job`. The result's `fit` has the values of its model, and how well they fit."""
    try:
        check_mode(job.scenario.modes[job.mode])
    except CannotSimulate as reason:
        skipped = Fit("skipped", f"The queue is not fitted, as the mode cannot be simulated. {reason}")
        return replace(run_job(job, tell, drafts=drafts, seconds=seconds), fit=skipped)
    return _Fitting(job, tell, drafts, seconds, settings or FitSettings()).run()


class _Fitting:
    def __init__(
        self, job: Job, tell: Tell, drafts: bool, seconds: float | None, settings: FitSettings
    ) -> None:
        self._job, self._tell, self._drafts, self._settings = job, tell, drafts, settings
        self._mode, self._began = job.scenario.modes[job.mode], time.monotonic()
        self._deadline = self._began + (seconds or job.scenario.solve.time_limit or math.inf)
        self._patience, self._slowest_proof, self._was_hurried = math.inf, 0.0, False
        self._solves = self._without_plan = 0
        self._rounds: list[_Round] = []
        self._latest = job.without_plan("interrupted")  # the answer until a round has been simulated
        self._rehearsed: dict[tuple[int, float | None], Rehearsal] = {}  # by solve and cost

    def run(self) -> ModeResult:
        try:
            self._fit()
        except KeyboardInterrupt:
            return self._answer("interrupted")
        except _OutOfTime:
            return self._answer("time_limit")
        return self._answer(None)

    def _fit(self) -> None:
        settings = self._settings
        if (values := self._first_plan()) is None:
            return
        plan, variabilities = self._latest, Bracket()
        while True:
            if (proposed := self._simulate(plan, values)) is not None:
                last_good = values
                if proposed == values:
                    self._rounds = self._rounds[-1:]
                    return
                values = variabilities.guard(values, proposed)
            else:
                self._without_plan += 1
                values = between(last_good, values)
            if self._drafts:
                self._tell(self._answer("time_limit"))
            if self._solves >= settings.most_rounds or self._without_plan > settings.most_without_plan:
                return
            plan = self._solve(values)

    def _first_plan(self) -> Fit | None:
        """Gives the first values with a plan that makes trips. The guess alone must not rule one out."""
        guess = first_values(self._mode)
        assert guess.variability is not None
        answers = []
        for variability in dict.fromkeys([guess.variability, round(guess.variability / 3, 3), 1.0]):
            values = replace(guess, variability=max(variability, self._settings.least_variability))
            answers.append(self._solve(values))
            if any(route.from_hub != route.to_hub for route in answers[-1].routes):
                return values
        self._latest = next((answer for answer in answers if answer.has_plan), answers[0])
        if self._latest.status == "infeasible":
            self._solve(guess, explain=True)
        why = "its plan makes no trip" if self._latest.has_plan else "it has no plan"
        note = f"The queue is not fitted: {why}, at any of the {len(answers)} variabilities that were tried."
        self._latest = _with_fit(self._latest, outcome="skipped", note=note)
        return None

    def _solve(self, values: Fit, explain: bool = False) -> ModeResult:
        self._check_time()
        self._solves += 1
        values = replace(values, note=_NOT_SIMULATED)
        best = min(self._rounds, key=_rank).plan if self._rounds else self._job.start
        job = replace(
            self._job, scenario=fitted_model(self._job.scenario, self._job.mode, values), start=best
        )

        def tell(news: Iteration | ModeResult) -> None:
            if isinstance(news, Iteration):
                self._tell(replace(news, step=f"fit {self._solves}: {news.step}", seconds=self._seconds))
            elif not self._rounds:
                self._tell(replace(news, fit=values))

        def within(seconds: float) -> ModeResult:
            limit = None if math.isinf(seconds) else max(seconds, 1e-3)
            overtime = partial(self._overtime, values)
            plan = run_job(job, tell, drafts=self._drafts, seconds=limit, explain=explain, overtime=overtime)
            return replace(plan, fit=values)

        plan = within(min(self._allowance, self._patience))
        needs_a_plan = not plan.has_plan and not self._rounds and math.isinf(self._patience)
        is_owed_a_proof = plan.has_plan and math.isinf(self._deadline)
        if plan.stop == "time_limit" and (needs_a_plan or is_owed_a_proof):
            plan = within(self._seconds_left)
        if plan.status == "optimal":
            self._slowest_proof = max(self._slowest_proof, plan.seconds)
        self._was_hurried |= plan.stop == "time_limit" and math.isfinite(self._deadline)
        if math.isinf(self._patience):
            self._patience = max(
                self._settings.patience * self._seconds, self._settings.least_patience_seconds
            )
        if plan.has_plan or not self._latest.has_plan:
            self._latest = plan
        if plan.stop == "interrupted":
            raise KeyboardInterrupt
        tell(self._latest)
        return plan

    def _overtime(self, values: Fit, plan: ModeResult) -> float:
        """Lets a solve go on with the time kept for later rounds, if its plan shows that none will follow."""
        if not plan.has_plan or math.isinf(self._deadline):
            return 0.0
        self._latest, before = replace(plan, fit=values), self._seconds_left
        if self._simulate(self._latest, values) != values:
            return 0.0
        if self._drafts:
            self._tell(self._answer("time_limit"))
        left = self._seconds_left
        to_simulate_again = _SOLVES_VARY_BY * (before - left)
        return max(0.0, min(_MOST_TO_SOLVE * left, left - to_simulate_again))

    def _simulate(self, plan: ModeResult, values: Fit) -> Fit | None:
        """Records how the plan does, and gives the values that this suggests, unless it makes no trip."""
        settings, scenario = self._settings, self._job.scenario
        if not any(route.from_hub != route.to_hub for route in plan.routes):
            if plan.status == "optimal":  # a search that was cut short may only have failed to find a trip
                note = "With a queue that the simulation bears out, no trip pays."
                self._rounds.append(_Round(_MAKES_NO_TRIP, 0.0, _with_fit(plan, outcome="fitted", note=note)))
            return None
        self._tell(replace(plan.iterations[-1], step=f"fit {self._solves}: simulate", seconds=self._seconds))
        operation = build_operation(scenario, with_fitted_queue(self._mode, values), plan)
        if (key := (self._solves, plan.cost)) not in self._rehearsed:  # as it may be, for `_overtime`
            self._rehearsed[key] = rehearse(operation, scenario.solve.seed, self._is_clear, self._check_time)
        found = self._rehearsed[key]
        missed = [miss.message for miss in misses(operation, found.promises)]
        caps = ["apron_overflow", *(f"limits.{label}" for label in self._mode.limits)]
        breach = max(1 - found.share, *(found.excess(figure) - 1 for figure in caps))
        is_shown = any(one.is_missed for one in found.promises if one.figure in ("market_share", *caps))
        plan = _judged(plan, found, missed)
        if breach > ROUNDING:
            self._rounds.append(_Round(_MISSES if is_shown else _IN_DOUBT, breach, plan))
        else:
            fits = plan.fit is not None and plan.fit.outcome == "fitted"
            self._rounds.append(_Round(_FITS if fits else _HOLDS, plan.cost or 0.0, plan))
        return corrected(values, operation, found, settings)

    def _is_clear(self, found: Rehearsal) -> bool:
        settings, share = self._settings, found.weakest_share
        low, high = share.found.low / share.promised, share.found.high / share.promised
        # Within the band or outside it, so long as neither of its ends is in the interval.
        is_in_doubt = any(low <= end <= high for end in (settings.least_share, settings.most_share))
        return high - low <= 2 * settings.precision or not is_in_doubt

    def _answer(self, stop: Stop | None) -> ModeResult:
        plan = min(self._rounds, key=_rank).plan if self._rounds else self._latest
        plan = replace(plan, stop=stop or plan.stop, seconds=self._seconds)
        if plan.fit is None:
            return plan
        notes = [plan.fit.note]
        if self._rounds and (stop or (self._was_hurried and plan.fit.outcome != "fitted")):
            notes.append(_CUT_SHORT[stop or "time_limit"])
        elif plan.fit.outcome == "missed" and self._without_plan:
            notes.append(_TOO_STRICT)
        return _with_fit(plan, rounds=self._solves, note=" ".join(notes))

    @property
    def _allowance(self) -> float:
        """Keeps half of the time for later rounds, unless earlier solves show that the rest is too little."""
        left = self._seconds_left
        return max(left / 2, min(_SOLVES_VARY_BY * self._slowest_proof, _MOST_TO_SOLVE * left))

    @property
    def _seconds(self) -> float:
        return time.monotonic() - self._began

    @property
    def _seconds_left(self) -> float:
        return self._deadline - time.monotonic()

    def _check_time(self) -> None:
        if self._seconds_left <= 0 and self._solves:
            raise _OutOfTime


def _rank(one: _Round) -> tuple[int, float]:
    return one.standing, one.penalty


def _with_fit(plan: ModeResult, **changes: object) -> ModeResult:
    assert plan.fit is not None
    return replace(plan, fit=replace(plan.fit, **changes))  # type: ignore[arg-type]


def _judged(plan: ModeResult, found: Rehearsal, missed: list[str]) -> ModeResult:
    kg, cost, lead_time = map(found.over_planned, ("market_share", "cost_per_kg", "parcel_lead_time_min"))
    figures = {"kg carried": kg, "cost per kg": cost, "a parcel's lead time": lead_time}
    against = ", ".join(f"{name} {change(ratio - 1)}" for name, ratio in figures.items() if ratio is not None)
    against = f"Simulated against planned: {against}."
    if missed:
        outcome = "missed"
        note = f"The fit leaves {counted(len(missed), 'promise')} missed in simulation. {' '.join(missed)}"
    elif abs((kg or 0.0) - 1) > _WITHIN:
        outcome, note = "loose", f"The fit did not come within {_WITHIN:.0%} of the simulation."
    else:
        outcome, note = "fitted", "The queue is fitted to the simulation."
    return _with_fit(
        plan,
        outcome=outcome,
        note=f"{note} {against}",
        kg_ratio=kg,
        cost_per_kg_ratio=cost,
        lead_time_ratio=lead_time,
    )
