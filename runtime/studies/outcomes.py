"""Turns a study's answers into its rows."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from dsl import InputError, Scenario
from runtime.results.analysis.connectivity import connectivity
from runtime.results.analysis.lead_times import lead_times
from runtime.results.analysis.parcel_times import parcel_times
from runtime.results.analysis.potential import class_summaries, site_potentials
from runtime.results.codec import plain
from runtime.results.result import ModeResult
from runtime.studies.records import NAMED_MEASURE, Outcome

# The analysis figures that a row holds among its metrics.
ANALYSIS_METRICS = (
    "share_within_two_hours",
    "pieces",
    "low_potential_share",
    "medium_potential_share",
    "high_potential_share",
    "parcel_share_within_two_hours",
)


def outcome(scenario: Scenario, name: str, answer: ModeResult) -> Outcome:
    measures = scenario.modes[name].measures
    named = {NAMED_MEASURE + label: answer.measures.get(label) for label in measures}
    units = {NAMED_MEASURE + label: measure.daily_unit for label, measure in measures.items()}
    metrics = {**answer.metrics, **_analysis(scenario, name, answer), **named} if answer.has_plan else {}
    # In JSON's own types, so that a row is the same whether it was solved now or read back.
    figures = plain([answer.cost, answer.lower_bound, answer.gap, answer.fleet, metrics, answer.costs])
    row = Outcome(answer.status, answer.stop, *figures)
    return replace(row, note=answer.diagnosis, hub_ids=hub_ids(scenario, name, answer), units=units)


def hub_ids(scenario: Scenario, name: str, answer: ModeResult | Outcome) -> tuple[str, ...]:
    """Door to door, a plan's hubs are only the points that it serves, and nothing is built."""
    if isinstance(answer, Outcome) or scenario.modes[name].door_to_door:
        return ()
    return tuple(hub.id for hub in answer.hubs)


def hub_names(scenarios: Iterable[Scenario], rows: Iterable[Outcome]) -> dict[str, str]:
    built = {hub for row in rows for hub in row.hub_ids}
    return {
        site: name
        for scenario in scenarios
        for site, name in zip(scenario.sites.ids, scenario.sites.names, strict=True)
        if site in built and name and name != site
    }


def or_refusal(load: Callable[..., Scenario], *arguments: Any) -> Scenario | InputError:
    """Gives the error in place of raising it, since a point that is refused is only a row of its study."""
    try:
        return load(*arguments)
    except InputError as error:
        return error


def failed(error: Exception) -> Outcome:
    if isinstance(error, InputError):
        return Outcome("invalid", note=" ".join(error.problems))
    return Outcome("crashed", note=str(error))


def _analysis(scenario: Scenario, name: str, plan: ModeResult) -> dict[str, float | None]:
    spread, network = lead_times(plan), connectivity(plan)
    classes = class_summaries(site_potentials(scenario, scenario.modes[name]), plan)
    return {
        **dict.fromkeys(ANALYSIS_METRICS),
        "share_within_two_hours": spread.share_within_two_hours if spread else None,
        "parcel_share_within_two_hours": parcel_times(
            scenario, scenario.modes[name], plan
        ).share_within_two_hours,
        "pieces": len(network.pieces) if network else None,
        **{f"{rank}_potential_share": summary.served_share for rank, summary in classes.items()},
    }
