"""Moves one number at a time, and compares each answer with the base."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from dsl import InputError, Scenario, load_scenario
from dsl.spec import Setting, SpecSource
from runtime.modes import chosen_modes, mode_labels
from runtime.planning.api import leaders_first
from runtime.results.analysis.comparison import relative_change
from runtime.solving.job import FewestHubs
from runtime.studies.engine import Answers, Case
from runtime.studies.fingerprint import mode_fingerprint
from runtime.studies.outcomes import failed
from runtime.studies.perturbations import DEFAULT_STEPS, Perturbation, perturbations
from runtime.studies.records import Change, Outcome, Response, Sensitivity, has_fallback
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
        labels = mode_labels(scenario.modes)
        return Sensitivity(scenario.name, scenario.currency, scenario.synthetic, base, tuple(changes), labels)


def design_sensitivity(
    spec: SpecSource,
    keys: Sequence[str] | None = None,
    steps: Sequence[float] = DEFAULT_STEPS,
    settings: Sequence[Setting] = (),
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
    def change(figure: str) -> float | None:
        return relative_change(after.outcome.figure(figure), base.outcome.figure(figure))

    before, now = base.fewest_hubs, after.fewest_hubs
    return replace(
        after,
        cost_change=change("cost"),
        cost_per_kg_change=change("cost_per_kg"),
        lead_time_change=change("lead_time_min"),
        parcel_lead_time_change=change("parcel_lead_time_min"),
        fewest_hubs_change=None if before is None or now is None else now - before,
        within_gap=_within_gap(base.outcome, after.outcome, change("cost_per_kg")),
    )


def _within_gap(base: Outcome, after: Outcome, change_per_kg: float | None) -> bool:
    """Tells whether the change in cost could be the solver's doing, and not the key's."""
    if base.cost is None or after.cost is None:
        return False
    if has_fallback([base, after]):
        highest_bound = max(base.lower_bound or 0.0, after.lower_bound or 0.0)
        return highest_bound <= min(base.cost, after.cost) * (1 + _ROUNDING)
    gaps = [gap for gap in (base.gap, after.gap) if gap is not None]
    return change_per_kg is not None and (len(gaps) < 2 or abs(change_per_kg) <= max(gaps) + _ROUNDING)


def _inputs(scenario: Scenario, name: str) -> list[str]:
    return [mode_fingerprint(scenario, mode) for mode in leaders_first(scenario, name)]


def _response(answers: Answers, name: str) -> Response:
    row, fewest = answers.row(name), answers.fewest_hubs.get(name)
    if isinstance(fewest, FewestHubs):
        return Response(row, fewest.count, fewest.proven)
    if fewest is not None and row.note is None:
        return Response(replace(row, note=f"The fewest hubs are unknown. {fewest.note}"))
    return Response(row)
