"""Two results side by side: their assumptions, their figures and hubs, and what is proven of the change."""

from collections.abc import Iterator
from functools import partial

from runtime.presentation.grids.grid import Grid, Row
from runtime.presentation.grids.plan import named_hubs
from runtime.presentation.grids.study import heading
from runtime.results.forms import is_share, written
from runtime.studies.compare import Comparison, ModeComparison, Side
from runtime.studies.records import COST_TERM, NAMED_MEASURE, Outcome
from runtime.text import MISSING, amount, change, listed, money, number, percent

_FIGURES = (
    *("saving", "cost_per_kg", "capital", "payback_years", "parcel_lead_time_min"),
    *("parcel_share_within_two_hours", "market_share", "served_kg_per_day", "hubs", "fleet"),
    "mean_service_level",
)
_WITHIN_GAPS = "~ Within the proven gaps: better plans could remove or reverse it."
_UNBOUNDED = (
    "Only the cost has a bound. The other changes are between the plans found, and two plans of nearly "
    "equal cost can differ in hubs, fleet and lead time."
)


def side_text(letter: str, side: Side) -> str:
    return f"{letter}: {side.name}" + f" ({side.source})" * bool(side.source)


def comparison_grids(comparison: Comparison) -> list[Grid]:
    rows = [Row(one.key, [one.a or MISSING, one.b or MISSING]) for one in comparison.assumptions]
    grids = [Grid("Assumptions that differ", "", ["A", "B"], rows, wordy=True)] * bool(rows)
    return grids + [_mode_grid(comparison, mode) for mode in comparison.modes.values()]


def findings(comparison: Comparison) -> list[str]:
    said = [f"{mode.label}: {' '.join(_findings(comparison, mode))}" for mode in comparison.modes.values()]
    is_paired = any(mode.a and mode.b for mode in comparison.modes.values())
    return ["No assumption differs."] * (is_paired and not comparison.assumptions) + said


def caveats(comparison: Comparison) -> list[str]:
    return [*comparison.caveats, *[_UNBOUNDED] * any(mode.shifts for mode in comparison.modes.values())]


def _mode_grid(comparison: Comparison, mode: ModeComparison) -> Grid:
    sides = (mode.a, mode.b)
    terms = dict.fromkeys(COST_TERM + label for row in sides if row for label in row.costs)
    named = dict.fromkeys(key for row in sides if row for key in row.metrics if key.startswith(NAMED_MEASURE))
    rows, present = [], list(filter(None, sides))
    for name in ("cost", *terms, *_FIGURES, *named):
        values = [row.figure(name) if row else None for row in sides]
        if any(values) or (name in mode.shifts):
            label = name.removeprefix(COST_TERM) if name in terms else heading(name, None, present)
            cells = [*(_cell(row, name) for row in sides), _change(mode, name, *values)]
            rows.append(
                Row(label, cells, "part" if name in terms else "key" if name in mode.shifts else "plain")
            )
    rows.append(
        Row("Status", [*(row.status if row else MISSING for row in sides), ""], starts_group=bool(rows))
    )
    rows += [
        Row(heading(name, None), [*(_cell(row, name) for row in sides), ""])
        for name in ("lower_bound", "gap")
    ]
    columns = [
        letter + f" ({side.currency})" * bool(side.currency)
        for letter, side in zip("AB", (comparison.a, comparison.b), strict=True)
    ]
    notes = [_WITHIN_GAPS] * any(row.cells[-1].startswith("~") for row in rows)
    return Grid(mode.label, "", [*columns, "Change"], rows, notes)


def _cell(row: Outcome | None, name: str) -> str:
    return written(name, row.figure(name), row.cost) if row else MISSING


def _change(mode: ModeComparison, name: str, before: float | None, after: float | None) -> str:
    is_money = name in ("cost", "saving", "cost_per_kg", "capital") or name.startswith(COST_TERM)
    if mode.a is None or before is None or after is None or (is_money and not mode.shifts):
        return MISSING
    if mode.b and mode.a.units.get(name) != mode.b.units.get(name):
        return MISSING
    if _cell(mode.a, name) == _cell(mode.b, name):
        return "same"
    sign, size = "+" if after > before else "-", abs(after - before)
    if is_share(name):
        return f"{sign}{number(100 * size, 1)} points"
    text = sign + (
        amount(size, before) if name in ("cost", "cost_per_kg") else written(name, size, mode.a.cost)
    )
    if shift := mode.shifts.get(name):
        return "~" * shift.within_gap + text + f" ({change(shift.share)})" * (shift.share is not None)
    return text


def _findings(comparison: Comparison, mode: ModeComparison) -> Iterator[str]:
    if mode.a is None or mode.b is None:
        yield f"only {'A' if mode.a else 'B'} has this mode."
        return
    if lacking := [
        (letter, row) for letter, row in zip("AB", (mode.a, mode.b), strict=True) if not row.has_plan
    ]:
        for letter, row in lacking:
            yield f"{letter} {'is infeasible' if row.status == 'infeasible' else 'found no plan'}."
            yield from (row.note or "").splitlines()
        return
    if cost := mode.shifts.get("cost"):
        scale, currency = mode.a.cost, comparison.a.currency or comparison.b.currency
        size = f"{money(abs(cost.change), currency, scale)} a day {'more' if cost.change > 0 else 'less'}"
        size += f" ({percent(abs(cost.share or 0.0))})" * (cost.share is not None)
        least, most = (amount(end, scale) for end in sorted((abs(cost.low), abs(cost.high))))
        if _cell(mode.a, "cost") == _cell(mode.b, "cost"):
            yield "The two plans cost the same."
        elif cost.within_gap:
            yield f"B's plan costs {size}, but the proven gaps leave open which is cheaper."
        else:
            yield f"B costs {size}" + f", proven between {least} and {most}" * (least != most) + "."
    yield from _hub_changes(comparison, mode)


def _hub_changes(comparison: Comparison, mode: ModeComparison) -> Iterator[str]:
    named = partial(named_hubs, names=comparison.hub_names)
    moves = {"gained": mode.hubs_gained, "lost": mode.hubs_lost, "in both": mode.hubs_in_both}
    if mode.hubs_gained or mode.hubs_lost:
        yield " ".join(f"Hubs {how}: {named(hubs)}." for how, hubs in moves.items() if hubs)
    elif mode.hubs_in_both:
        yield "The hubs are the same."
    elif not mode.shifts:
        yield "Both have a plan, without hubs."
    if mode.aprons_changed:
        sizes = [f"from {had or 0} to {has or 0} at {named([hub])}" for hub, had, has in mode.aprons_changed]
        yield f"Aprons go {listed(sizes)}."
