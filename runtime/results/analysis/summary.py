"""The whole analysis of a result. Fields are named as in `result.json`."""

from collections.abc import Mapping
from dataclasses import dataclass

from runtime.results.analysis.comparison import Change, changes, dominated_by
from runtime.results.analysis.connectivity import Connectivity, connectivity
from runtime.results.analysis.lead_times import LeadTimes, lead_times
from runtime.results.analysis.potential import ClassSummary, SitePotential, class_summaries, site_potentials
from runtime.results.result import Result


@dataclass(frozen=True)
class Analysis:
    """One mode's. The sites' potential needs no plan; door to door has no sites."""

    sites: tuple[SitePotential, ...]
    classes: Mapping[str, ClassSummary]
    lead_times: LeadTimes | None
    network: Connectivity | None
    against: Mapping[str, Change]
    dominated_by: tuple[str, ...] | None


def analyse(result: Result) -> dict[str, Analysis]:
    analyses = {}
    for name, plan in result.modes.items():
        sites = site_potentials(result.scenario, result.scenario.modes[name])
        analyses[name] = Analysis(
            sites=sites,
            classes=class_summaries(sites, plan),
            lead_times=lead_times(plan),
            network=connectivity(plan),
            against=changes(result.modes, name),
            dominated_by=dominated_by(result.modes, name),
        )
    return analyses
