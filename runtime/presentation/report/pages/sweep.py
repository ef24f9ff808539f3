"""The page of a sweep."""

from dsl.findings import counted
from runtime.presentation.grids.notes import SYNTHETIC
from runtime.presentation.grids.study import sweep_grids, sweep_notes
from runtime.presentation.report.charts.style import mode_colours
from runtime.presentation.report.charts.sweep import against_key, frontier, point_text
from runtime.presentation.report.page import Block, Gallery, Page, Prose, Section
from runtime.presentation.report.pages.assumptions import assumptions
from runtime.results.result import Result
from runtime.studies.records import Sweep
from runtime.text import gap, listed, money, number

_MARKERS = "A hollow marker is a plan without the proof asked for. A line breaks where there is no plan."


def sweep_page(sweep: Sweep, first: Result | None = None) -> Page:
    """`first` is the result of the first point, which supplies the assumptions."""
    colours = mode_colours(sweep.modes)
    planned = any(row.has_plan for row in sweep.outcomes)
    answer: list[Block] = [Prose(_answer(sweep), "lead")]
    if planned:
        answer.append(frontier(sweep, colours))
    answer.append(Gallery(sweep_grids(sweep)))
    if notes := sweep_notes(sweep):
        answer.append(Prose(notes, "warning"))
    sections = [Section("The answer", answer)]
    for key in sweep.keys if planned else ():
        sections.append(
            Section(f"By {key}", [Prose([_MARKERS]), Gallery(against_key(sweep, key, colours), 3)])
        )
    if first is not None:
        note = Prose([f"At the first point, {point_text(sweep.points[0])}. Only the varied keys change."])
        sections.append(Section("Assumptions", [note, *assumptions(first.scenario, list(first.modes))]))
    scope = f"{counted(len(sweep.points), 'point')} over {listed(sweep.keys)}, for {listed(sweep.modes)}."
    return Page(
        "Sweep", sweep.name, [scope], [SYNTHETIC] * sweep.synthetic, sections, first.versions if first else {}
    )


def _answer(sweep: Sweep) -> list[str]:
    rows = [(mode, point, row) for point in sweep.points for mode, row in point.modes.items()]
    priced = [
        (cost, minutes, f"{mode} at {point_text(point)}")
        for mode, point, row in rows
        if (cost := row.metrics.get("cost_per_kg")) is not None
        and (minutes := row.metrics.get("lead_time_min")) is not None
    ]
    if not priced:
        return ["No point has a plan that carries parcels."]
    cheapest, fastest = min(priced), min(priced, key=lambda entry: (entry[1], entry[0]))
    winners = (
        {"cheapest and fastest": cheapest}
        if cheapest == fastest
        else {"cheapest": cheapest, "fastest": fastest}
    )
    sentences = [
        f"The {title} plan found is {where}: "
        f"{money(cost, sweep.currency)} per kg, in {number(minutes)} minutes."
        for title, (cost, minutes, where) in winners.items()
    ]
    for mode in sweep.modes:
        gaps = [row.gap for name, _, row in rows if name == mode and row.has_plan]
        proven = [value for value in gaps if value is not None]
        sentence = f"{mode} has a plan at {len(gaps):,} of {counted(len(sweep.points), 'point')}"
        if len(proven) < len(gaps):
            sentence += f", {len(gaps) - len(proven):,} of them with no proven gap"
        elif proven:
            sentence += f", proven within {gap(max(proven))} of the best or closer"
        sentences.append(f"{sentence}.")
    return sentences
