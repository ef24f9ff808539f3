"""Moves one number at a time, and compares each answer with the base."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from dsl import InputError, Scenario, load_scenario
from runtime.studies.engine import Answers, Case
from runtime.studies.execution.jobs import HubCount
from runtime.studies.fingerprint import leaders_first, mode_fingerprint
from runtime.studies.outcomes import chosen_modes, outcome, refused
from runtime.studies.perturbations import DEFAULT_STEPS, Move, moves
from runtime.studies.records import Change, Outcome, Response, Sensitivity
from runtime.studies.store import folder_name

_ROUNDING = 1e-6  # the solver's tolerance: proven optima that differ by less are equal


@dataclass(frozen=True)
class SensitivityDesign:
    """A study before it is solved: the base, and each move with the modes that its key bears on."""

    base: Case
    moves: Sequence[tuple[Move, Sequence[str]]]

    @property
    def cases(self) -> list[Case]:
        return [self.base, *(case for move, modes in self.moves if (case := _case(move, modes)))]

    def record(self, answers: Sequence[Answers]) -> Sensitivity:
        """`answers` has one item for each of `cases`."""
        remaining = iter(answers)
        scenario = self.base.scenario
        base = _responses(scenario, self.base.modes, next(remaining))
        changes = []
        for move, modes in self.moves:
            if isinstance(move.scenario, InputError):
                after = dict.fromkeys(modes, Response(refused(move.scenario)))
            else:
                after = _responses(move.scenario, modes, next(remaining))
            compared = {name: compare(base[name], after[name]) for name in modes}
            changes.append(Change(move.key, move.step, move.value, compared))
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
    planned: list[tuple[Move, Sequence[str]]] = []
    for of_one_key in moves(spec, settings, base, keys, steps):
        moved = [move.scenario for move in of_one_key if isinstance(move.scenario, Scenario)]
        touched = [name for name in names if any(_inputs(one, name) != _inputs(base, name) for one in moved)]
        if touched or keys or not moved:  # a key that was asked for is answered, even with "no change"
            planned += [(move, touched or names) for move in of_one_key]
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


def _case(move: Move, modes: Sequence[str]) -> Case | None:
    if isinstance(move.scenario, InputError):
        return None
    return Case(folder_name(f"{move.key}{move.step * 100:+.10g}%"), move.scenario, modes, count_hubs=True)


def _inputs(scenario: Scenario, name: str) -> list[str]:
    return [mode_fingerprint(scenario, mode) for mode in leaders_first(scenario, name)]


def _responses(scenario: Scenario, modes: Sequence[str], answers: Answers) -> dict[str, Response]:
    responses = {}
    for name in modes:
        row, fewest = outcome(scenario, name, answers.mode(name)), answers.fewest_hubs.get(name)
        if isinstance(fewest, HubCount):
            responses[name] = Response(row, fewest.count, fewest.proven)
        elif fewest is not None and fewest.status != "not_run" and row.note is None:
            responses[name] = Response(replace(row, note=f"The fewest hubs are unknown. {fewest.note}"))
        else:
            responses[name] = Response(row)
    return responses


def _change(base: Outcome, after: Outcome, metric: str) -> float | None:
    before, now = base.metrics.get(metric), after.metrics.get(metric)
    if before is None or now is None:
        return None
    return now / before - 1 if before else None if now else 0.0
