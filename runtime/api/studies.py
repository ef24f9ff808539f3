"""Asks what would happen if the spec were different."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Unpack

from dsl import InputError
from dsl.findings import choose_from
from runtime.api.arguments import Names, PathLike, Solving, Spec, public
from runtime.api.audience import Audience, Terminal
from runtime.api.plans import as_folder, as_names, as_result
from runtime.api.scenarios import recipe_for, unheard
from runtime.api.vary import vary_items
from runtime.files import prepare_folder
from runtime.planning.api import raise_if_crashed
from runtime.presentation.deliver import (
    deliver_comparison,
    deliver_result,
    deliver_sensitivity,
    deliver_sweep,
)
from runtime.presentation.messages import tell
from runtime.presentation.terminal.progress import live_progress, study_progress, tell_work
from runtime.results.result import Result
from runtime.simulation.records import fingerprint
from runtime.studies import compare as comparing
from runtime.studies import evaluate as evaluating
from runtime.studies.compare import Comparison
from runtime.studies.engine import Answers, Case, solve_cases
from runtime.studies.perturbations import parse_steps
from runtime.studies.records import Sensitivity, Sweep
from runtime.studies.saved_network import keep_network
from runtime.studies.sensitivity import design_sensitivity
from runtime.studies.sweep import design_sweep


@dataclass(frozen=True, eq=False, repr=False)
class EvaluatedResult(Result):
    """The plans on a kept network, each with its `regret` against the `fresh` ones."""

    fresh: Result | None = None  # None if Ctrl-C came first

    @property
    def interrupted(self) -> bool:
        return super().interrupted or self.fresh is None or self.fresh.interrupted


@public
def sweep(
    scenario: Spec,
    vary: Mapping[Any, Collection[Any]] | Collection[str],
    *,
    keep_hubs: bool = False,
    modes: Names = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: PathLike | None = None,
    verbose: bool | Terminal = False,
    **options: Unpack[Solving],
) -> Sweep:
    """Solves a spec over a grid of values, as `plan sweep` does.

    vary: each key with its values, as in `{"pooling": [1, 4, 12]}`. A tuple of keys moves together, and
        takes a tuple for each step. A list of `--vary` items will do too.
    keep_hubs: each value of the last key is a step that keeps the hubs of the step before. A row's `step`
        has the hubs that it adds, and its regret against planning afresh.
    scheduler: the address of a Dask cluster to solve on.
    out: a folder in which each point is saved as it ends. A second call solves only what is new or changed.

    The other arguments are those of `solve`.
    """
    audience, folder = Audience(verbose), as_folder(out)
    recipe, terminal = recipe_for(scenario, options, audience), audience.terminal
    design = design_sweep(recipe.spec, vary_items(vary), recipe.settings, as_names(modes), keep_hubs)
    if problems := [
        f'--show: a sweep has no figure "{name}". {choose_from(name, design.figures)}'
        for name in terminal.figures or ()
        if name not in design.figures
    ]:
        raise InputError(*problems)
    audience.warn(dict.fromkeys(str(error) for _, error in design.points if isinstance(error, InputError)))
    record = design.record(_solve(scenario, design.cases, jobs, scheduler, folder, audience))
    deliver_sweep(record, design.figures, terminal.figures, folder, terminal.as_json, audience.quiet)
    return record


@public
def sensitivity(
    scenario: Spec,
    keys: Names = None,
    steps: Collection[float | str] | None = None,
    *,
    modes: Names = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: PathLike | None = None,
    verbose: bool | Terminal = False,
    **options: Unpack[Solving],
) -> Sensitivity:
    """Moves one key at a time, to show which numbers the answer hangs on, as `plan sensitivity` does.

    keys: the spec's keys to move; by default the share, and each range, speed and cost rate.
    steps: 25% and 50% by default. A step without a sign, such as 0.1 or "10%", goes both ways; -0.1 and
        "+10%" go one way.

    The other arguments are those of `sweep`.
    """
    audience, folder = Audience(verbose), as_folder(out)
    recipe = recipe_for(scenario, options, audience)
    moves = parse_steps(None if steps is None else ",".join(map(str, steps)))
    design = design_sensitivity(recipe.spec, as_names(keys), moves, recipe.settings, as_names(modes))
    record = design.record(_solve(scenario, design.cases, jobs, scheduler, folder, audience))
    deliver_sensitivity(record, folder, audience.terminal.as_json, audience.quiet)
    return record


@public
def evaluate(
    scenario: Spec,
    network: Result | PathLike,
    *,
    modes: Names = None,
    jobs: int | None = None,
    out: PathLike | None = None,
    verbose: bool | Terminal = False,
    **options: Unpack[Solving],
) -> EvaluatedResult:
    """Prices an earlier result's hubs and aprons under a new scenario, as `plan evaluate` does.

    network: what `solve` gave, or the folder in which it was saved.

    It gives a result whose modes have a `regret`, and whose `fresh` is the result of planning afresh. The
    other arguments are those of `solve`.
    """
    audience, folder = Audience(verbose), as_folder(out)
    recipe = recipe_for(scenario, options, audience)
    kept = keep_network(recipe.spec, as_result(network), recipe.settings, as_names(modes))
    audience.warn(unheard(kept.scenario.warnings, scenario))
    if folder is not None:
        if not isinstance(network, Result):
            evaluating.protect_saved(Path(network), folder)
        elif _holds(folder, network):
            evaluating.protect_saved(folder, folder)
        prepare_folder(folder)
    with nullcontext() if audience.quiet else live_progress(kept.modes) as progress:
        found = evaluating.evaluate(kept, jobs, progress)
    deliver_result(found.kept, folder, audience.terminal.as_json, quiet=audience.quiet)
    if folder is not None and (saved := found.save_fresh(folder)) and not audience.quiet:
        tell(f"Saved the fresh plans in {saved.parent}")
    for result in filter(None, (found.kept, found.fresh)):
        raise_if_crashed(result)
    audience.note_interruption(found.interrupted)
    return EvaluatedResult(found.kept.scenario, found.kept.modes, found.kept.versions, found.fresh)


def _holds(folder: Path, result: Result) -> bool:
    try:
        return fingerprint(as_result(folder)) == fingerprint(result)
    except InputError:
        return False


@public
def compare(
    a: Result | PathLike, b: Result | PathLike, *, modes: Names = None, verbose: bool | Terminal = False
) -> Comparison:
    """Sets two results side by side, as `plan compare` does. Every change is from `a` to `b`.

    a, b: what `solve` gave, or the folders in which they were saved.

    It gives the `assumptions` that differ and, for each of its `modes`, the `shifts` in cost and the hubs
    gained and lost. A shift that is `within_gap` is not proven.
    """
    audience, sources = Audience(verbose), [None if isinstance(one, Result) else str(one) for one in (a, b)]
    comparison = comparing.compare(as_result(a), as_result(b), as_names(modes), sources)
    if not audience.quiet:
        deliver_comparison(comparison, audience.terminal.as_json)
    return comparison


def _solve(
    spec: Spec,
    cases: Sequence[Case],
    jobs: int | None,
    scheduler: str | None,
    folder: Path | None,
    audience: Audience,
) -> list[Answers]:
    audience.warn(unheard(tuple(warning for case in cases for warning in case.scenario.warnings), spec))
    with nullcontext() if audience.quiet else study_progress() as progress:
        answers, work = solve_cases(cases, jobs, scheduler, folder, progress, audience.warn)
    if not audience.quiet:
        tell_work(work, saved=folder is not None)
    audience.note_interruption(work.interrupted)
    return answers
