"""Moves one number at a time, and compares each answer with the base."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from dsl import InputError, Scenario, load_scenario
from runtime.planning.api import chosen_modes, leaders_first
from runtime.solving.job import FewestHubs
from runtime.studies.engine import Answers, Case
from runtime.studies.fingerprint import mode_fingerprint
from runtime.studies.outcomes import failed
from runtime.studies.perturbations import DEFAULT_STEPS, Perturbation, perturbations
from runtime.studies.records import Change, Outcome, Response, Sensitivity
from runtime.studies.store import folder_name

_ROUNDING = 1e-6  # the solver's tolerance: proven optima that differ by less are equal


@dataclass(frozen=True)
class SensitivityDesign:
    """A study before it is solved: the base, and each perturbation with the modes that its key bears on."""

    base: Case
    perturbations: Sequence[tuple[Perturbation, Sequence[str]]]

    @property
    def cases(self) -> list[Case]:
        return [self.base] + [
            Case(folder_name(f"{one.key}{one.step * 100:+.10g}%"), one.scenario, modes, count_hubs=True)
            for one, modes in self.perturbations
            if isinstance(one.scenario, Scenario)
        ]

    def record(self, answers: Sequence[Answers]) -> Sensitivity:
        """`answers` has one item for each of `cases`."""
        responses = ({name: _response(known, name) for name in known.case.modes} for known in answers)
        base, changes = next(responses), []
        for one, modes in self.perturbations:
            if isinstance(one.scenario, InputError):
                after = dict.fromkeys(modes, Response(failed(one.scenario)))
            else:
                after = next(responses)
            compared = {name: compare(base[name], after[name]) for name in modes}
            changes.append(Change(one.key, one.step, one.value, compared))
        scenario = self.base.scenario
        return Sensitivity(scenario.name, scenario.currency, scenario.synthetic, base, tuple(changes))


def design_sensitivity(
    spec: Path,
    keys: Sequence[str] | None = None,
    steps: Sequence[float] = DEFAULT_STEPS,
    settings: Sequence[str] = (),
    modes: Sequence[str] | None = None,
) -> SensitivityDesign:
    base = load_scenario(spec, settings)
    names = chosen_modes(modes, base.modes)
    planned: list[tuple[Perturbation, Sequence[str]]] = []
    for of_one_key in perturbations(spec, settings, base, keys, steps):
        moved = [one.scenario for one in of_one_key if isinstance(one.scenario, Scenario)]
        touched = [name for name in names if any(_inputs(one, name) != _inputs(base, name) for one in moved)]
        if touched or keys or not moved:  # a key that was asked for is answered, even with "no change"
            planned += [(one, touched or names) for one in of_one_key]
    return SensitivityDesign(Case("base", base, names, count_hubs=True), planned)


def compare(base: Response, after: Response) -> Response:
    """A change in cost no larger than either plan's gap could be the solver's doing, and is marked."""
    cost = _change(base.outcome, after.outcome, "cost_per_kg")
    gaps = [gap for gap in (base.outcome.gap, after.outcome.gap) if gap is not None]
    before, now = base.fewest_hubs, after.fewest_hubs
    return replace(
        after,
        cost_per_kg_change=cost,
        lead_time_change=_change(base.outcome, after.outcome, "lead_time_min"),
        fewest_hubs_change=None if before is None or now is None else now - before,
        within_gap=cost is not None and (len(gaps) < 2 or abs(cost) <= max(gaps) + _ROUNDING),
    )


def _inputs(scenario: Scenario, name: str) -> list[str]:
    return [mode_fingerprint(scenario, mode) for mode in leaders_first(scenario, name)]


def _response(answers: Answers, name: str) -> Response:
    row, fewest = answers.row(name), answers.fewest_hubs.get(name)
    if isinstance(fewest, FewestHubs):
        return Response(row, fewest.count, fewest.proven)
    if fewest is not None and row.note is None:
        return Response(replace(row, note=f"The fewest hubs are unknown. {fewest.note}"))
    return Response(row)


def _change(base: Outcome, after: Outcome, metric: str) -> float | None:
    before, now = base.metrics.get(metric), after.metrics.get(metric)
    if before is None or now is None:
        return None
    return now / before - 1 if before else None if now else 0.0
