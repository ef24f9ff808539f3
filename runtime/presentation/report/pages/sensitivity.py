"""The page of a sensitivity study."""

from dsl.findings import counted
from runtime.presentation.grids.notes import SYNTHETIC
from runtime.presentation.grids.study import sensitivity_grids, sensitivity_notes
from runtime.presentation.report.charts.tornado import swings, tornado
from runtime.presentation.report.page import Block, Gallery, Page, Prose, Section
from runtime.studies.records import Sensitivity
from runtime.text import change, gap, listed, money, number


def sensitivity_page(study: Sensitivity) -> Page:
    sections = [Section("The answer", [Prose([_answer(study, mode) for mode in study.base], "lead")])]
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


def _answer(study: Sensitivity, mode: str) -> str:
    base = study.base[mode].outcome
    if not base.has_plan:
        return f"{mode} has no plan at the base, so it has no changes to show."
    proof = "with no proven gap" if base.gap is None else f"proven within {gap(base.gap)}"
    cost, minutes = (
        money(base.metrics.get("cost_per_kg"), study.currency),
        number(base.metrics.get("lead_time_min")),
    )
    sentences = [f"{mode} costs {cost} per kg and takes {minutes} minutes, {proof}."]
    by_key = swings(study, mode, lambda one: None if one.within_gap else one.cost_per_kg_change)
    for key in list(by_key)[:1]:
        effects = [one.cost_per_kg_change for one in by_key[key].values() if not one.within_gap]
        if clear := [effect for effect in effects if effect]:
            ends = dict.fromkeys([change(min(clear)), change(max(clear))])
            sentences.append(f"Its cost moves most with {key}, by {' to '.join(ends)}.")
        else:
            sentences.append("No step is shown to move its cost by more than the proven gaps.")
    if fatal := [
        key
        for key, steps in by_key.items()
        if any(one.outcome.status == "infeasible" for one in steps.values())
    ]:
        sentences.append(f"A step in {listed(fatal)} makes it infeasible.")
    return " ".join(sentences)
