"""Solves a spec at every point of a grid."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from dsl import InputError, Scenario, load_scenario
from dsl.spec import Setting, SpecSource
from runtime.modes import chosen_modes, mode_labels
from runtime.results.result import METRICS
from runtime.studies.engine import Answers, Case
from runtime.studies.grid import Choice, grid_points
from runtime.studies.outcomes import ANALYSIS_METRICS, failed, or_refusal
from runtime.studies.records import COST_TERM, NAMED_MEASURE, Outcome, Sweep, SweepPoint
from runtime.studies.store import folder_name

_FIGURES = ("cost", "lower_bound", "fleet", *METRICS, "gap", *ANALYSIS_METRICS)
_ABSENT = Outcome("invalid", note="The spec has no such mode at this point.")


@dataclass(frozen=True)
class SweepDesign:
    """A sweep before it is solved. `points` has each one's case, or the error that refused its spec."""

    modes: tuple[str, ...]
    points: Sequence[tuple[tuple[Choice, ...], Case | InputError]]

    @property
    def cases(self) -> list[Case]:
        return [case for _, case in self.points if isinstance(case, Case)]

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
        remaining = iter(answers)
        points = tuple(self._point(choices, case, remaining) for choices, case in self.points)
        scenarios = [case.scenario for case in self.cases]
        synthetic = any(scenario.synthetic for scenario in scenarios)
        labels = mode_labels(scenarios[0].modes)
        keys = tuple(points[0].values)
        return Sweep(scenarios[0].name, scenarios[0].currency, synthetic, keys, self.modes, points, labels)

    def _point(
        self, choices: Sequence[Choice], case: Case | InputError, remaining: Iterator[Answers]
    ) -> SweepPoint:
        values = {choice.key: choice.value for choice in choices}
        if isinstance(case, InputError):
            return SweepPoint(values, None, dict.fromkeys(self.modes, failed(case)))
        answers = next(remaining)
        rows = {name: answers.row(name) for name in case.modes}
        folder = case.folder if answers.saved else None
        return SweepPoint(values, folder, {name: rows.get(name, _ABSENT) for name in self.modes})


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
) -> SweepDesign:
    """Reads every point's spec before anything is solved. Only a sweep without one good point is refused."""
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
    return SweepDesign(names, points)
