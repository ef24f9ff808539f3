"""The pages of a sweep and of a sensitivity study."""

from dsl.findings import counted
from runtime.presentation.grids.notes import SYNTHETIC
from runtime.presentation.grids.study import sensitivity_grids, sensitivity_notes, sweep_grids, sweep_notes
from runtime.presentation.report.charts.studies import against_key, frontier, point_text, swings, tornado
from runtime.presentation.report.charts.style import mode_colours
from runtime.presentation.report.page import Block, Gallery, Page, Prose, Section
from runtime.presentation.report.pages.assumptions import assumptions
from runtime.results.result import Result
from runtime.studies.records import Sensitivity, Sweep
from runtime.text import change, gap, listed, money, number

_MARKERS = "A hollow marker is a plan without the proof asked for. A line breaks where there is no plan."


def sweep_page(sweep: Sweep, first: Result | None = None) -> Page:
    """`first` is the result of the first point, which supplies the assumptions."""
    colours = mode_colours(sweep.modes)
    planned = any(row.has_plan for row in sweep.outcomes)
    answer: list[Block] = [Prose(_sweep_answer(sweep), "lead")]
    if planned:
        answer.append(frontier(sweep, colours))
    answer.append(Gallery(sweep_grids(sweep)))
    if notes := sweep_notes(sweep):
        answer.append(Prose(notes, "warning"))
    sections = [Section("The answer", answer)]
    for key in sweep.keys if planned else ():
        charts = Gallery(against_key(sweep, key, colours), across=3)
        sections.append(Section(f"By {key}", [Prose([_MARKERS]), charts]))
    if first is not None:
        note = Prose([f"At the first point, {point_text(sweep.points[0])}. Only the varied keys change."])
        sections.append(Section("Assumptions", [note, *assumptions(first.scenario, list(first.modes))]))
    scope = f"{counted(len(sweep.points), 'point')} over {listed(sweep.keys)}, for {listed(sweep.modes)}."
    versions = first.versions if first else {}
    return Page("Sweep", sweep.name, [scope], [SYNTHETIC] * sweep.synthetic, sections, versions)


def _sweep_answer(sweep: Sweep) -> list[str]:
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
    winners = {"cheapest": cheapest, "fastest": fastest}
    if cheapest == fastest:
        winners = {"cheapest and fastest": cheapest}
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


def sensitivity_page(study: Sensitivity) -> Page:
    answers = [_sensitivity_answer(study, mode) for mode in study.base]
    sections = [Section("The answer", [Prose(answers, "lead")])]
    for (mode, base), grid in zip(study.base.items(), sensitivity_grids(study), strict=True):
        blocks: list[Block] = [grid]
        if base.outcome.has_plan and grid.rows:
            cost = tornado(study, mode, "cost per kg", lambda one: one.cost_per_kg_change, mark_gaps=True)
            time = tornado(study, mode, "lead time", lambda one: one.lead_time_change, mark_gaps=False)
            blocks.insert(0, Gallery([cost, time]))
        sections.append(Section(mode, blocks))
    notes = sensitivity_notes(study)
    sections.append(Section("Notes", [Prose(notes, "warning")] if notes else []))
    keys = {item.key for item in study.changes}
    scope = f"{counted(len(keys), 'key')}, moved one at a time, for {listed(list(study.base))}."
    return Page("Sensitivity", study.name, [scope], [SYNTHETIC] * study.synthetic, sections)


def _sensitivity_answer(study: Sensitivity, mode: str) -> str:
    base = study.base[mode].outcome
    if not base.has_plan:
        return f"{mode} has no plan at the base, so it has no changes to show."
    proof = "with no proven gap" if base.gap is None else f"proven within {gap(base.gap)}"
    cost = money(base.metrics.get("cost_per_kg"), study.currency)
    minutes = number(base.metrics.get("lead_time_min"))
    sentences = [f"{mode} costs {cost} per kg and takes {minutes} minutes, {proof}."]
    by_key = swings(study, mode, lambda one: None if one.within_gap else one.cost_per_kg_change)
    for key in list(by_key)[:1]:
        effects = [one.cost_per_kg_change for one in by_key[key].values() if not one.within_gap]
        if clear := [effect for effect in effects if effect]:
            ends = dict.fromkeys([change(min(clear)), change(max(clear))])
            sentences.append(f"Its cost moves most with {key}, by {' to '.join(ends)}.")
        else:
            sentences.append("No step is shown to move its cost by more than the proven gaps.")
    statuses = {key: {one.outcome.status for one in steps.values()} for key, steps in by_key.items()}
    if fatal := [key for key in statuses if "infeasible" in statuses[key]]:
        sentences.append(f"A step in {listed(fatal)} makes it infeasible.")
    return " ".join(sentences)
