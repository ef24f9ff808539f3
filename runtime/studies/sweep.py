"""Solves a spec at every point of a grid."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from dsl import InputError, Scenario, load_scenario
from dsl.spec import Setting, SpecSource
from runtime.modes import chosen_modes, mode_labels
from runtime.planning.api import leaders_first
from runtime.results.result import METRICS, ModeResult
from runtime.studies.engine import Answers, Case
from runtime.studies.evaluate import no_regret, regret
from runtime.studies.grid import Choice, grid_points, last_keys
from runtime.studies.outcomes import ANALYSIS_METRICS, failed, hub_ids, hub_names, or_refusal
from runtime.studies.records import COST_TERM, NAMED_MEASURE, Outcome, Step, Sweep, SweepPoint
from runtime.studies.store import folder_name

_FIGURES = ("cost", "lower_bound", "fleet", *METRICS, "gap", *ANALYSIS_METRICS)
_ABSENT = Outcome("invalid", note="The spec has no such mode at this point.")


@dataclass(frozen=True)
class SweepDesign:
    """A sweep before it is solved. `points` has each one's case, or the error that refused its spec."""

    modes: tuple[str, ...]
    points: Sequence[tuple[tuple[Choice, ...], Case | InputError]]
    keeps_along: tuple[str, ...] = ()
    keeping: Mapping[str, Case] = field(
        default_factory=dict
    )  # the twins that keep hubs, by the point's folder

    @property
    def cases(self) -> list[Case]:
        return [*(case for _, case in self.points if isinstance(case, Case)), *self.keeping.values()]

    @property
    def figures(self) -> list[str]:
        """Names the numeric columns of `sweep.csv`."""
        modes = [case.scenario.modes[name] for case in self.cases for name in case.modes]
        terms = dict.fromkeys(COST_TERM + label for mode in modes for label in mode.costs)
        fallbacks = filter(None, (case.scenario.fallback for case in self.cases))
        terms |= dict.fromkeys(f"{COST_TERM}fallback.{label}" for one in fallbacks for label in one.costs)
        named = dict.fromkeys(NAMED_MEASURE + label for mode in modes for label in mode.measures)
        return [*_FIGURES, *terms, *named]

    def record(self, answers: Sequence[Answers]) -> Sweep:
        """`answers` has one item for each of `cases`."""
        by_folder = {known.case.folder: known for known in answers}
        points = tuple(self._point(choices, case, by_folder) for choices, case in self.points)
        scenarios = [case.scenario for case in self.cases]
        synthetic = any(scenario.synthetic for scenario in scenarios)
        labels = mode_labels(scenarios[0].modes)
        keys = tuple(points[0].values)
        sweep = Sweep(scenarios[0].name, scenarios[0].currency, synthetic, keys, self.modes, points, labels)
        return replace(sweep, keeps_along=self.keeps_along, hub_names=hub_names(scenarios, sweep.outcomes))

    def _point(
        self, choices: Sequence[Choice], case: Case | InputError, by_folder: Mapping[str, Answers]
    ) -> SweepPoint:
        values = {choice.key: choice.value for choice in choices}
        if isinstance(case, InputError):
            return SweepPoint(values, None, dict.fromkeys(self.modes, failed(case)))
        fresh, answers = by_folder[case.folder], by_folder[self.keeping.get(case.folder, case).folder]
        rows = {name: answers.row(name) for name in case.modes}
        if self.keeps_along:
            rows = {name: replace(row, step=_step(answers, fresh, name)) for name, row in rows.items()}
        return SweepPoint(
            values,
            answers.case.folder if answers.saved else None,
            {name: rows.get(name, _ABSENT) for name in self.modes},
            fresh_folder=case.folder if self.keeps_along and fresh.saved else None,
        )


def _step(answers: Answers, twin: Answers, name: str) -> Step | None:
    scenario, plan, fresh = answers.case.scenario, answers.modes.get(name), twin.modes.get(name)
    if plan is None or fresh is None:
        return None
    kept, loss = answers.kept.get(name, ()), None
    if isinstance(fresh, ModeResult):
        # Other parcels to carry, or a queue that is fitted to other hubs, make another model.
        same_parcels = all(
            answers.modes[one] is twin.modes[one] for one in leaders_first(scenario, name)[:-1]
        )
        same_rules = plan is fresh or (same_parcels and not (fresh.fit and fresh.fit.variability))
        loss = no_regret(fresh) if plan is fresh and not kept else regret(plan, fresh, same_rules)
    added = tuple(hub for hub in hub_ids(scenario, name, plan) if hub not in kept)
    return Step(kept, added, hub_ids(scenario, name, fresh), loss)


def figures_of(sweep: Sweep) -> list[str]:
    """Names the numeric columns of a sweep whose design is gone, by the terms and measures of its plans."""
    terms = (COST_TERM + label for row in sweep.outcomes for label in row.costs)
    named = (name for row in sweep.outcomes for name in row.metrics if name.startswith(NAMED_MEASURE))
    return list(dict.fromkeys((*_FIGURES, *terms, *named)))


def design_sweep(
    spec: SpecSource,
    vary: Sequence[str],
    settings: Sequence[Setting] = (),
    modes: Sequence[str] | None = None,
    keep_hubs: bool = False,
) -> SweepDesign:
    """Reads every point's spec before anything is solved. Only a sweep without one good point is refused.

    With `keep_hubs`, the values of the last `--vary` item are steps, each of which keeps the hubs before it.
    """
    grid = grid_points(vary)
    loaded = [or_refusal(load_scenario, spec, [*settings, *(one.setting for one in point)]) for point in grid]
    scenarios = [scenario for scenario in loaded if isinstance(scenario, Scenario)]
    if not scenarios:
        errors = (error for error in loaded if isinstance(error, InputError))
        raise InputError(*dict.fromkeys(problem for error in errors for problem in error.problems))
    names = chosen_modes(modes, {name: mode for one in scenarios for name, mode in one.modes.items()})

    def case(choices: Sequence[Choice], scenario: Scenario) -> Case:
        folder = folder_name(",".join(choice.setting for choice in choices))
        return Case(folder, scenario, [name for name in names if name in scenario.modes])

    points = [
        (choices, case(choices, scenario) if isinstance(scenario, Scenario) else scenario)
        for choices, scenario in zip(grid, loaded, strict=True)
    ]
    if not keep_hubs:
        return SweepDesign(names, points)
    along = last_keys(grid[0])
    return SweepDesign(names, points, along, dict(_keeping_cases(points, along)))


def _keeping_cases(
    points: Sequence[tuple[tuple[Choice, ...], Case | InputError]], along: Sequence[str]
) -> Iterator[tuple[str, Case]]:
    """Each combination of the other keys has steps of its own. A first step is free, and needs no twin."""
    latest: dict[tuple[str, ...], Case] = {}
    for choices, case in points:
        if isinstance(case, Case):
            others = tuple(choice.text for choice in choices if choice.key not in along)
            if before := latest.get(others):
                fresh = case.folder
                case = replace(case, folder=f"{fresh}@kept", after=before.folder, afresh=fresh)
                yield fresh, case
            latest[others] = case
