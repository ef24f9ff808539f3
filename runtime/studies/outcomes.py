"""From a study's answers to its rows."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from difflib import get_close_matches

from dsl import InputError, Scenario
from runtime.results.analysis.connectivity import connectivity
from runtime.results.analysis.lead_times import lead_times
from runtime.results.analysis.potential import class_summaries, site_potentials
from runtime.results.json_text import plain
from runtime.results.result import ModeResult
from runtime.studies.execution.process import Failure
from runtime.studies.records import Outcome

# The analysis figures that a row holds among its metrics.
ANALYSIS_METRICS = (
    "share_within_two_hours",
    "pieces",
    "low_potential_share",
    "medium_potential_share",
    "high_potential_share",
)


def outcome(scenario: Scenario, name: str, answer: ModeResult | Failure) -> Outcome:
    if isinstance(answer, Failure):
        return Outcome(answer.status, note=answer.note)
    metrics = {**answer.metrics, **_analysis(scenario, name, answer)} if answer.has_plan else {}
    # In JSON's own types, so that a row is the same whether it was solved now or read back.
    figures = plain([answer.cost, answer.lower_bound, answer.gap, answer.fleet, metrics, answer.costs])
    return replace(Outcome(answer.status, answer.stop, *figures), note=answer.diagnosis)


def refused(error: InputError) -> Outcome:
    return Outcome("invalid", note=" ".join(error.problems))


def chosen_modes(asked: Sequence[str] | None, known: Collection[str]) -> tuple[str, ...]:
    """The modes that `--mode` names, or all, in the spec's order."""
    if problems := [
        f'--mode: the spec has no mode "{name}". {suggestion(name, known)}'
        for name in asked or ()
        if name not in known
    ]:
        raise InputError(*problems)
    return tuple(name for name in known if not asked or name in asked)


def suggestion(name: str, known: Iterable[str]) -> str:
    names = list(known)
    near = get_close_matches(name, names, n=1, cutoff=0.8)
    return f'Did you mean "{near[0]}"?' if near else f"Choose from {', '.join(names)}."


def _analysis(scenario: Scenario, name: str, plan: ModeResult) -> dict[str, float | None]:
    spread, network = lead_times(plan), connectivity(plan)
    classes = class_summaries(site_potentials(scenario, scenario.modes[name]), plan)
    return {
        **dict.fromkeys(ANALYSIS_METRICS),
        "share_within_two_hours": spread.share_within_two_hours if spread else None,
        "pieces": len(network.pieces) if network else None,
        **{f"{rank}_potential_share": summary.served_share for rank, summary in classes.items()},
    }
