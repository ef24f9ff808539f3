"""The analysis, as tables and sentences."""

from collections.abc import Mapping

from dsl.findings import counted
from runtime.presentation.grids.grid import Grid, Row, group
from runtime.presentation.grids.plan import place_labels
from runtime.results.analysis.lead_times import LeadTimes
from runtime.results.analysis.parcel_times import ParcelLeadTimes
from runtime.results.analysis.potential import SitePotential
from runtime.results.analysis.summary import Analysis
from runtime.results.result import Result
from runtime.results.verdict.answer import carry_alike
from runtime.text import MISSING, amount, listed, number, percent


def analysis_grid(analyses: Mapping[str, Analysis]) -> Grid:
    every = analyses.values()

    parcels, formula = [one.parcel_lead_times for one in every], [one.lead_times for one in every]
    percentiles = {"10th percentile": "p10_min", "median": "median_min", "90th percentile": "p90_min"}
    extremes = {"shortest": "shortest_min", **percentiles, "longest": "longest_min"}
    rows = [
        *group(Row("Parcel lead time (min)"), [_minutes(times, percentiles) for times in parcels]),
        Row(
            "Within two hours",
            [percent(times.share_within_two_hours if times else None) for times in parcels],
            "key",
        ),
        *group(Row("Paper's formula (min)"), [_minutes(times, extremes) for times in formula]),
    ]
    classes = [list(analysis.classes.items())[::-1] for analysis in every]  # the highest first
    served = [{name: percent(one.served_share) for name, one in column} for column in classes]
    opened = [{name: f"{one.hubs} of {one.sites}" for name, one in column} for column in classes]
    rows += group(Row("Share served, by potential", starts_group=True), served)
    rows += group(Row("Sites opened, by potential"), opened)
    rows.append(Row("Network", [_shape(analysis) for analysis in every], starts_group=True))
    idle = [len(analysis.network.idle_hubs) if analysis.network else None for analysis in every]
    if any(idle):
        rows.append(Row("hubs without traffic", [number(count) for count in idle], "part"))
    return Grid("Lead times, potential and connections", "", list(analyses), rows)


def potential_grids(result: Result, analyses: Mapping[str, Analysis]) -> list[Grid]:
    """Lists every site for the modes that have hubs. There is no grid if all are door to door."""
    by_mode = {name: analysis.sites for name, analysis in analyses.items() if analysis.sites}
    if not by_mode:
        return []
    labels = place_labels(result.scenario.sites)
    most = max(site.greater_kg_per_day for sites in by_mode.values() for site in sites)
    opened = [{hub.id for hub in result.modes[name].hubs} for name in by_mode]
    width = len(amount(most))

    def cell(site: SitePotential, hubs: set[str]) -> str:
        inbound, outbound = amount(site.inbound_kg_per_day, most), amount(site.outbound_kg_per_day, most)
        return f"{'*' * (site.id in hubs)}{site.potential_class} {inbound:>{width}} / {outbound:>{width}}"

    ranked = sorted(
        zip(*by_mode.values(), strict=True), key=lambda row: [-site.greater_kg_per_day for site in row]
    )
    rows = [Row(labels[row[0].id], list(map(cell, row, opened))) for row in ranked]
    title = "Potential of each site: class, then inbound / outbound kg a day"
    return [Grid(title, "Site", list(by_mode), rows, ["* opened as a hub."])]


def dominance(result: Result, analyses: Mapping[str, Analysis]) -> list[str]:
    """Says which plans are dominated, and which modes could not be judged."""
    if len(analyses) < 2:
        return []
    sentences, cost = [], "total cost" if result.scenario.fallback else "cost per kg"
    for name, analysis in analyses.items():
        if rivals := analysis.dominated_by:
            sentence = f"{name}: dominated on {cost} and lead time by {listed(rivals)}."
            if close := [rival for rival in rivals if not analysis.against[rival].beyond_gaps]:
                sentence += f" Against {listed(close)}, the difference in cost is within the proven gaps."
            sentences.append(sentence)
    if not sentences and any(analysis.against for analysis in analyses.values()):
        sentences.append(f"No plan is dominated: none beats another on both {cost} and lead time.")
    elif sentences and not result.scenario.fallback and not carry_alike(result):
        sentences.append("The modes carry different parcels, so this does not compare like with like.")
    if unjudged := [name for name, analysis in analyses.items() if analysis.dominated_by is None]:
        sentences.append(f"Not compared, with no plan that carries parcels: {listed(unjudged)}.")
    return sentences


def _minutes(times: LeadTimes | ParcelLeadTimes | None, fields: Mapping[str, str]) -> dict[str, str]:
    return {label: number(getattr(times, field), 1) for label, field in fields.items()} if times else {}


def _shape(analysis: Analysis) -> str:
    if analysis.network is None:
        return MISSING
    return "connected" if analysis.network.connected else counted(len(analysis.network.pieces), "piece")
