"""Answers a study's cases. The unit of work is one mode of one scenario, known by its fingerprint."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from dsl import Scenario
from runtime.execution.cluster import Cluster
from runtime.execution.errors import CutShort
from runtime.execution.pool import Pool
from runtime.execution.processes import Processes, usable_cores
from runtime.planning.api import leaders_first, modes_to_solve
from runtime.results.result import ModeResult, Result, as_solved
from runtime.solving.job import FewestHubs
from runtime.studies.fingerprint import following, hub_count_fingerprint, mode_fingerprint
from runtime.studies.jobs import Solved, fewest_hubs, solve_mode
from runtime.studies.kept_hubs import KeptHubs
from runtime.studies.outcomes import failed, hub_ids, outcome
from runtime.studies.records import Outcome
from runtime.studies.store import Store

Progress = Callable[[int, int], None]  # cases ended, and cases in all
Warn = Callable[[Iterable[str]], None]

_GRACE_SECONDS = 30  # after Ctrl-C, for a solve to hand over its best plan
_CLUSTER_QUEUE = 1000  # solves handed to a scheduler at once: each carries its own copy of the data
_NOT_RUN = Outcome("not_run", note="The study was interrupted before this solve.")
_FINGERPRINTS = {solve_mode: mode_fingerprint, fewest_hubs: hub_count_fingerprint}


@dataclass(frozen=True)
class Case:
    folder: str
    scenario: Scenario
    modes: Sequence[str]
    count_hubs: bool = False
    # A case that keeps hubs names two earlier ones by their folders: the step before, and its own twin,
    # which is free to choose.
    after: str | None = None
    afresh: str | None = None


@dataclass
class Answers:
    """What is known of a case. An `Outcome` stands in for an answer that failed.

    `modes` also has the modes followed, and those that an earlier call solved.
    """

    case: Case
    modes: dict[str, ModeResult | Outcome] = field(default_factory=dict)
    fewest_hubs: dict[str, FewestHubs | Outcome] = field(default_factory=dict)
    fingerprints: dict[tuple[Callable[..., Any], str], str] = field(default_factory=dict)  # by job and mode
    saved: bool = False
    kept: dict[str, tuple[str, ...]] = field(default_factory=dict)  # the hubs that each mode had to keep

    def row(self, name: str) -> Outcome:
        answer = self.modes.get(name, _NOT_RUN)
        return answer if isinstance(answer, Outcome) else outcome(self.case.scenario, name, answer)


@dataclass(frozen=True)
class Work:
    """How much a study did."""

    solves: int
    reused: int  # distinct answers that the folder already held
    interrupted: bool


def solve_cases(
    cases: Sequence[Case],
    jobs: int | None,
    scheduler: str | None,
    folder: Path | None,
    progress: Progress | None,
    warn: Warn,
) -> tuple[list[Answers], Work]:
    """Saves each case as it ends. Ctrl-C does not raise: running solves hand over their best plans."""
    store = None if folder is None else Store(folder)
    with open_pool(jobs, scheduler, warn) as pool:
        return _Study(cases, pool, store, progress or (lambda ended, total: None)).run()


def open_pool(jobs: int | None, scheduler: str | None, warn: Warn) -> Pool:
    """Even one solve at a time goes to a worker, so that a crash costs one row."""
    if scheduler is None:
        return Pool(Processes(), jobs or usable_cores(), _GRACE_SECONDS)
    return Pool(Cluster(scheduler, warn), jobs or _CLUSTER_QUEUE, _GRACE_SECONDS)


def _wanted(case: Case) -> set[str]:
    return set(modes_to_solve(case.scenario, case.modes) if case.modes else ())


def _has_ended(answers: Answers, name: str) -> bool:
    return name in answers.modes and answers.modes[name].stop != "interrupted"


class _Study:
    def __init__(self, cases: Sequence[Case], pool: Pool, store: Store | None, progress: Progress) -> None:
        self.pool, self.store, self.progress = pool, store, progress
        self.answers = [Answers(case) for case in cases]
        self.versions = dict(store.versions) if store else {}
        self.ended: set[int] = set()
        self.by_folder = {answers.case.folder: answers for answers in self.answers}
        self.dependants: dict[str, list[int]] = {}  # by folder
        for index, case in enumerate(cases):
            for folder in filter(None, (case.after, case.afresh)):
                self.dependants.setdefault(folder, []).append(index)
        # All these are by fingerprint.
        self.stored: dict[str, Any] = store.answers if store else {}
        self.fresh: dict[str, Any] = {}
        self.waiting: dict[str, dict[int, None]] = {}  # the cases that wait for an answer, in order
        self.reused: set[str] = set()
        self.unsaved: set[str] = set()

    def run(self) -> tuple[list[Answers], Work]:
        for index in range(len(self.answers)):
            self._advance(index)
        self.pool.wait()
        for index, answers in enumerate(self.answers):
            if index not in self.ended and self.unsaved.intersection(answers.fingerprints.values()):
                self._save(answers)
        return self.answers, Work(len(self.fresh), len(self.reused), self.pool.interrupted)

    def _advance(self, index: int) -> None:
        """Takes up a case's known answers, and submits the jobs that can now start."""
        answers = self.answers[index]
        case, scenario = answers.case, answers.case.scenario
        wanted = _wanted(case)
        counted = [name for name in case.modes if case.count_hubs and not scenario.modes[name].door_to_door]
        for name in sorted(scenario.modes, key=lambda name: len(leaders_first(scenario, name))):
            if name not in answers.modes and (answer := self._plan(index, name, name in wanted)):
                answers.modes[name] = answer
            if name in counted and (answer := self._ask(index, scenario, fewest_hubs, name, wanted=True)):
                answers.fewest_hubs[name] = answer
        if wanted <= answers.modes.keys() and len(counted) == len(answers.fewest_hubs):
            self.ended.add(index)
            self._save(answers)
        self.progress(len(self.ended), len(self.answers))

    def _plan(self, index: int, name: str, wanted: bool) -> ModeResult | Outcome | None:
        answers = self.answers[index]
        case, scenario = answers.case, answers.case.scenario
        if case.afresh is None:
            return self._ask(index, scenario, solve_mode, name, wanted)
        twin, leaders = self.by_folder[case.afresh], leaders_first(scenario, name)[:-1]
        if not (wanted and _has_ended(twin, name) and all(_has_ended(answers, one) for one in leaders)):
            return None
        if (kept := self._built_before(case, name)) is None:
            return None
        answers.kept[name], fresh = kept.ids, twin.modes[name]
        if obstacle := kept.obstacle(scenario, name):
            return Outcome("infeasible", note=obstacle)
        # Keeping hubs only narrows the choice, so a free plan that has them all, or a proof of none, stands.
        stands = fresh.status == "infeasible" or set(kept.ids) <= set(hub_ids(scenario, name, fresh))
        if stands and all(answers.modes[leader] is twin.modes[leader] for leader in leaders):
            if isinstance(fresh, ModeResult):
                answers.fingerprints[solve_mode, name] = twin.fingerprints[solve_mode, name]
            return fresh
        plan = self._ask(index, kept.open_in(scenario), solve_mode, name, wanted=True)
        return replace(plan, kept_hubs=kept.ids) if isinstance(plan, ModeResult) else plan

    def _built_before(self, case: Case, name: str) -> KeptHubs | None:
        """Gives the hubs of the mode's latest step that built any, or None while a step is awaited."""
        after = None if case.scenario.modes[name].door_to_door else case.after
        while after is not None:
            step = self.by_folder[after]
            scenario, after = step.case.scenario, step.case.after
            if name in _wanted(step.case):
                if not _has_ended(step, name):
                    return None
                if hubs := hub_ids(scenario, name, step.modes[name]):
                    return KeptHubs(hubs, scenario.sites)
        return KeptHubs((), case.scenario.sites)

    def _ask(self, index: int, scenario: Scenario, job: Callable[..., Any], name: str, wanted: bool) -> Any:
        """Gives the answer, or None while it is awaited."""
        answers = self.answers[index]
        solved: dict[str, ModeResult] = {}
        for leader in leaders_first(scenario, name)[:-1]:
            plan = answers.modes.get(leader)
            if plan is None or plan.stop == "interrupted":
                return None
            if isinstance(plan, Outcome):
                return Outcome("no_plan", note=f'It follows "{leader}", which has no plan.')
            solved[leader] = plan
        if (key := answers.fingerprints.get((job, name))) is None:
            key = _FINGERPRINTS[job](scenario, name)
            if followed := scenario.modes[name].same_pairs_as:
                key = following(key, solved[followed])
            answers.fingerprints[job, name] = key
        if key in self.stored:
            if wanted:
                self.reused.add(key)
            return self.stored[key]
        if wanted and key not in self.fresh:
            if key not in self.waiting:
                # A follower goes first, so that its case ends, and is saved, without waiting for all others.
                self.pool.submit(
                    partial(job, scenario, name, solved), partial(self._record, key), first=bool(solved)
                )
            self.waiting.setdefault(key, {})[index] = None
        return self.fresh.get(key)

    def _record(self, key: str, answer: Solved | FewestHubs | Exception) -> None:
        unfinished_count = self.pool.interrupted and isinstance(answer, FewestHubs) and not answer.proven
        if isinstance(answer, CutShort) or unfinished_count:
            return
        if isinstance(answer, Solved):
            self.versions |= answer.versions
            self.fresh[key] = answer.mode
        else:
            self.fresh[key] = failed(answer) if isinstance(answer, Exception) else answer
        self.unsaved.add(key)
        pending = list(self.waiting.pop(key))
        for index in pending:  # the list grows by the steps that follow
            pending += self.dependants.get(self.answers[index].case.folder, ())
        for index in sorted(set(pending) - self.ended):
            self._advance(index)

    def _save(self, answers: Answers) -> None:
        case, keys = answers.case, answers.fingerprints
        plans = {
            name: plan
            for name in case.scenario.modes
            if isinstance(plan := answers.modes.get(name), ModeResult)
        }
        if self.store is None or not plans:
            return
        final = {name: keys[solve_mode, name] for name, plan in plans.items() if plan.stop != "interrupted"}
        counts = {
            keys[fewest_hubs, name]: count
            for name, count in answers.fewest_hubs.items()
            if isinstance(count, FewestHubs)
        }
        self.store.save(
            case.folder, Result(as_solved(case.scenario, plans), plans, self.versions), final, counts
        )
        self.unsaved.difference_update(keys.values())
        answers.saved = True
