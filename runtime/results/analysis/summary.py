"""The whole analysis of a result. Fields are named as in `result.json`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated

from runtime.results.analysis.comparison import Change, changes, dominated_by
from runtime.results.analysis.connectivity import Connectivity, connectivity
from runtime.results.analysis.lead_times import LeadTimes, lead_times
from runtime.results.analysis.parcel_times import ParcelLeadTimes, parcel_times
from runtime.results.analysis.potential import ClassSummary, SitePotential, class_summaries, site_potentials
from runtime.results.analysis.situations import ForecastDay, forecast_days, sets_fleet
from runtime.results.codec import About
from runtime.results.result import Result


@dataclass(frozen=True)
class Analysis:
    """What is worked out for one mode from the plans and the scenario."""

    sites: Annotated[tuple[SitePotential, ...], About("each candidate's potential; empty door to door")]
    classes: Annotated[Mapping[str, ClassSummary], About("the sites by potential; empty door to door")]
    lead_times: Annotated[LeadTimes | None, About("their spread, by kg; null where nothing is carried")]
    network: Annotated[Connectivity | None, About("its shape; null without traffic")]
    against: Annotated[Mapping[str, Change], About("this mode's change against each other that has a plan")]
    dominated_by: Annotated[tuple[str, ...] | None, About("modes no dearer, no slower, and not equal")]
    parcel_lead_times: Annotated[
        ParcelLeadTimes | None, About("what a parcel takes, by kg; null where nothing is carried")
    ] = None
    sets_fleet: Annotated[
        int | None, About("the position in `situations` of the one that needs the most vehicles")
    ] = None
    forecasts: Annotated[Mapping[str, ForecastDay], About("each forecast's whole day")] = field(
        default_factory=dict
    )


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
            parcel_lead_times=parcel_times(result.scenario, result.scenario.modes[name], plan).summary(),
            sets_fleet=sets_fleet(plan),
            forecasts=forecast_days(plan),
        )
    return analyses
