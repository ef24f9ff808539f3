"""The pages of a sweep and of a sensitivity study."""

import math
from collections.abc import Mapping

from dsl.findings import counted
from runtime.presentation.grids.hub_steps import build_order, sweep_hub_grids
from runtime.presentation.grids.study import (
    base_text,
    effects,
    mode_label,
    point_text,
    sensitivity_grids,
    sensitivity_notes,
    sweep_grids,
    sweep_notes,
    yardstick,
)
from runtime.presentation.report.charts.studies import LEAST_MOVE, against_key, frontier, swings, tornado
from runtime.presentation.report.charts.style import mode_colours
from runtime.presentation.report.page import Block, Folded, Gallery, Page, Prose, Section
from runtime.presentation.report.pages.assumptions import assumptions
from runtime.results.result import Result
from runtime.results.verdict.caveats import SYNTHETIC
from runtime.studies.records import NAMED_MEASURE, Outcome, Sensitivity, Sweep, has_fallback, lead_time_metric
from runtime.text import change, gap, listed, money, number, percent

_MARKERS = "A hollow marker is a plan without the proof asked for. A line breaks where there is no plan."
_CHIEF_FIGURES = ("cost", "fleet", "hubs", "market_share", "payback_years")
_STILL = f"Figures that move by less than {percent(LEAST_MOVE, 0)} are left out; sweep.csv has them all."


def sweep_page(sweep: Sweep, first: Result | None = None) -> Page:
    """`first` is the result of the first point, which supplies the assumptions."""
    colours = mode_colours(sweep.modes)
    planned = any(row.has_plan for row in sweep.outcomes)
    answer: list[Block] = [Prose(build_order(sweep) or _sweep_answer(sweep), "lead")]
    if sweep.keeps_along:
        answer += [Gallery(sweep_hub_grids(sweep)), Prose(_sweep_answer(sweep))]
    if planned:
        answer.append(frontier(sweep, colours))
    answer.append(Gallery(sweep_grids(sweep)))
    if not sweep.keeps_along:
        answer += sweep_hub_grids(sweep)
    if notes := sweep_notes(sweep):
        answer.append(Prose(notes, "warning"))
    sections = [Section("The answer", answer)]
    sections += [Section(f"By {key}", _along(sweep, key, colours)) for key in sweep.keys if planned]
    if first is not None:
        note = Prose([f"At the first point, {point_text(sweep.points[0])}. Only the varied keys change."])
        sections.append(Section("Assumptions", [note, *assumptions(first.labelled)]))
    modes = listed([mode_label(sweep, mode) for mode in sweep.modes])
    scope = f"{counted(len(sweep.points), 'point')} over {listed(sweep.keys)}, for {modes}."
    versions = first.versions if first else {}
    return Page("Sweep", sweep.name, [scope], [SYNTHETIC] * sweep.synthetic, sections, versions)


def _along(sweep: Sweep, key: str, colours: Mapping[str, str]) -> list[Block]:
    """Shows the figures that a decision rests on, and folds the others away."""
    charts = against_key(sweep, key, colours)
    if not charts:
        return [Prose([f"No figure moves by {percent(LEAST_MOVE, 0)} with {key}."])]
    chief = {yardstick(sweep), lead_time_metric(sweep.outcomes), *_CHIEF_FIGURES}
    shown = [charts.pop(name) for name in list(charts) if name in chief or name.startswith(NAMED_MEASURE)]
    blocks: list[Block] = [Prose([f"{_MARKERS} {_STILL}"]), Gallery(shown, across=3)]
    if charts:
        blocks.append(Folded(counted(len(charts), "more chart"), [Gallery(list(charts.values()), across=3)]))
    return blocks


def _sweep_answer(sweep: Sweep) -> list[str]:
    rows = [(mode, point, row) for point in sweep.points for mode, row in point.modes.items()]
    plans = {f"{mode_label(sweep, mode)} at {point_text(point)}": row for mode, point, row in rows}
    minutes = lead_time_metric(sweep.outcomes)
    if has_fallback(sweep.outcomes) and not any(map(_pays, sweep.outcomes)):
        return ["No plan found beats the fallback, at any point."]
    plans = {where: row for where, row in plans.items() if row.figure(minutes) is not None}
    if not plans:
        return ["No point has a plan that carries parcels."]
    best = min(plans, key=lambda where: _proven_range(sweep, plans[where])[1])
    fastest = min(plans, key=lambda where: plans[where].figure(minutes) or 0.0)
    title, unit = ("cheapest", "per kg") if yardstick(sweep) == "cost_per_kg" else ("best", "saved a day")
    winners = {f"{title} and fastest": best} if best == fastest else {title: best, "fastest": fastest}
    sentences = [
        f"The {title} plan found is {where}: {money(plans[where].figure(yardstick(sweep)), sweep.currency)} "
        f"{unit}, in {number(plans[where].figure(minutes))} minutes."
        for title, where in winners.items()
    ]
    to_beat = _proven_range(sweep, plans[best])[1]
    others = [row for row in sweep.outcomes if row.has_plan and row is not plans[best]]
    if close := sum(_proven_range(sweep, row)[0] <= to_beat for row in others):
        sentences.append(
            f"The proven gaps leave open whether it beats {counted(close, 'other plan')} on cost."
        )
    if len(sweep.modes) > 1 and not has_fallback(sweep.outcomes):
        sentences.append("Each mode picks the parcels that suit it, unless --same-parcels makes them alike.")
    for mode in sweep.modes:
        gaps = [row.gap for name, _, row in rows if name == mode and row.has_plan]
        proven = [value for value in gaps if value is not None]
        sentence = (
            f"{mode_label(sweep, mode)}: a plan at {len(gaps):,} of {counted(len(sweep.points), 'point')}"
        )
        if len(proven) < len(gaps):
            sentence += f", {len(gaps) - len(proven):,} of them with no proven gap"
        elif proven:
            kept = ", given the hubs kept" * bool(sweep.keeps_along)
            sentence += f", proven within {gap(max(proven))} of the best or closer{kept}"
        sentences.append(f"{sentence}.")
    return sentences


def _proven_range(sweep: Sweep, row: Outcome) -> tuple[float, float]:
    """Gives the row's bound and cost: per kg, or less the fallback's baseline, which may differ by point."""
    low, high = row.proven_range(yardstick(sweep))
    if yardstick(sweep) == "saving":
        return -high, -low
    return (low, high) if row.figure("served_kg_per_day") else (math.inf, math.inf)


def sensitivity_page(study: Sensitivity) -> Page:
    answers = [_sensitivity_answer(study, mode) for mode in study.base]
    sections = [Section("The answer", [Prose(answers, "lead")])]
    for (mode, base), grid in zip(study.base.items(), sensitivity_grids(study), strict=True):
        blocks: list[Block] = [grid]
        if base.outcome.has_plan and grid.rows:
            cost, time = effects(study).items()
            charts = [
                tornado(study, mode, *cost, mark_gaps=True),
                tornado(study, mode, *time, mark_gaps=False),
            ]
            blocks.insert(0, Gallery(charts))
        sections.append(Section(mode_label(study, mode), blocks))
    notes = sensitivity_notes(study)
    sections.append(Section("Notes", [Prose(notes, "warning")] if notes else []))
    keys = {item.key for item in study.changes}
    modes = listed([mode_label(study, mode) for mode in study.base])
    scope = f"{counted(len(keys), 'key')}, moved one at a time, for {modes}."
    return Page("Sensitivity", study.name, [scope], [SYNTHETIC] * study.synthetic, sections)


def _sensitivity_answer(study: Sensitivity, mode: str) -> str:
    base, (cost, effect) = study.base[mode].outcome, next(iter(effects(study).items()))
    if not base.has_plan:
        return f"{mode_label(study, mode)}: no plan at the base, so there are no changes to show."
    sentences = [f"{mode_label(study, mode)}: {base_text(study, mode)}."]
    by_key = swings(study, mode, lambda one: None if one.within_gap else effect(one))
    for key in list(by_key)[:1]:
        if clear := [size for one in by_key[key].values() if not one.within_gap and (size := effect(one))]:
            ends = dict.fromkeys([change(min(clear)), change(max(clear))])
            sentences.append(f"Its {cost} moves most with {key}, by {' to '.join(ends)}.")
        else:
            sentences.append("No step is shown to move its cost by more than the proven gaps.")
    outcomes = {key: [one.outcome for one in steps.values()] for key, steps in by_key.items()}
    if fatal := [key for key, rows in outcomes.items() if any(row.status == "infeasible" for row in rows)]:
        sentences.append(f"A step in {listed(fatal)} makes it infeasible.")
    if turning := [
        key
        for key, rows in outcomes.items()
        if any(_pays(row) != _pays(base) for row in rows if row.has_plan)
    ]:
        sentences.append(
            f"After a step in {listed(turning)}, {'no' if _pays(base) else 'a'} plan was found that pays."
        )
    return " ".join(sentences)


def _pays(row: Outcome) -> bool:
    return (row.figure("saving") or 0.0) > 0
