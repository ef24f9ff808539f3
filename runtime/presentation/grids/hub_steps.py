"""The hubs of a sweep: those of each point, or the order in which a sweep that keeps them builds them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from runtime.presentation.grids.grid import Grid, Row
from runtime.presentation.grids.plan import named_hubs, with_currency
from runtime.presentation.grids.study import mode_label, point_label, point_text
from runtime.results.result import Regret
from runtime.studies.records import Outcome, Sweep, SweepPoint
from runtime.text import MISSING, amount, listed, money, percent

_NONE = "none"
_WITHIN_GAPS = "~ Within the proven gaps: keeping the hubs may cost nothing."
_NO_FORESIGHT = (
    "A step chooses its hubs for its own values, and does not look ahead to the next. "
    "Aprons, routes and the fleet are planned anew at each. Its gap is against the best plan that keeps "
    "the same hubs."
)


def sweep_hub_grids(sweep: Sweep) -> list[Grid]:
    corner, modes = ", ".join(sweep.keys), _with_hubs(sweep)
    if sweep.keeps_along:
        return [grid for mode in modes for grid in _step_grids(sweep, mode, corner)]
    rows = [Row(point_label(point), [_hubs(point.modes[mode]) for mode in modes]) for point in sweep.points]
    return [
        Grid("Hubs to build", corner, [mode_label(sweep, mode) for mode in modes], rows, wordy=True)
    ] * bool(modes)


def build_order(sweep: Sweep) -> list[str]:
    """Says which hubs to build first, and the most that this order costs against planning afresh."""
    if not sweep.keeps_along:
        return []
    chains: dict[str, list[SweepPoint]] = defaultdict(list)
    for point in sweep.points:
        chains[point_text(point, but=sweep.keeps_along)].append(point)
    sentences = [
        mode_label(sweep, mode) + f", with {others}" * bool(others) + ": " + " ".join(said)
        for mode in _with_hubs(sweep)
        for others, points in chains.items()
        if (said := list(_order(sweep, mode, points)))
    ]
    return [*sentences, _NO_FORESIGHT] if sentences else ["No step builds a hub, so none was kept."]


def _with_hubs(sweep: Sweep) -> list[str]:
    """A sweep that was saved before its rows listed their hubs has none."""
    return [mode for mode in sweep.modes if any(point.modes[mode].hub_ids for point in sweep.points)]


def _hubs(row: Outcome) -> str:
    return ", ".join(row.hub_ids) or _NONE if row.has_plan else row.status


def _step_grids(sweep: Sweep, mode: str, corner: str) -> list[Grid]:
    hubs, costs = [], []
    for point in sweep.points:
        row = point.modes[mode]
        step, regret = row.step, row.step.regret if row.step else None
        added = ", ".join(step.added) or _NONE if step and row.has_plan else row.status
        afresh = fresh_cost = MISSING
        if step and regret and regret.fresh_cost is not None:
            afresh, fresh_cost = ", ".join(step.fresh_hub_ids) or _NONE, amount(regret.fresh_cost)
        elif regret:
            afresh = fresh_cost = regret.fresh_status
        hubs.append(Row(point_label(point), [added, _hubs(row) if row.has_plan else MISSING, afresh]))
        cost = amount(row.cost) if row.has_plan else row.status
        costs.append(Row(point_label(point), [cost, fresh_cost, *_regret_cells(regret)]))
    label, is_marked = mode_label(sweep, mode), any(cell[0] == "~" for row in costs for cell in row.cells)
    return [
        Grid(f"Hubs to build for {label}", corner, ["Adds", "Then has", "Planned afresh"], hubs, wordy=True),
        Grid(
            with_currency(f"What keeping its hubs costs {label} a day", sweep.currency),
            corner,
            ["Hubs kept", "Planned afresh", "Regret", "As a share", "Proven at most"],
            costs,
            [_WITHIN_GAPS] * is_marked,
        ),
    ]


def _regret_cells(regret: Regret | None) -> list[str]:
    if regret is None or regret.cost is None:
        return [MISSING] * 3
    doubt = "~" * (regret.within_gap and regret.cost != 0)
    cost, most = (amount(value, regret.fresh_cost) for value in (regret.cost, regret.high))
    return [doubt + cost, doubt + percent(regret.share), most]


def _order(sweep: Sweep, mode: str, points: Sequence[SweepPoint]) -> Iterator[str]:
    others = [key for key in sweep.keys if key not in sweep.keeps_along]
    steps = {point_label(point, but=others): step for point in points if (step := point.modes[mode].step)}
    builds = [(where, named_hubs(step.added, sweep.hub_names)) for where, step in steps.items() if step.added]
    if not builds:
        return
    (where, hubs), *later = builds
    additions = "".join(f"; at {where}, add {hubs}" for where, hubs in later)
    yield f"first build {hubs}, where {', '.join(sweep.keeps_along)} is {where}{additions}."
    regrets = {where: step.regret for where, step in steps.items() if step.kept and step.regret}
    priced = {where: regret for where, regret in regrets.items() if regret.cost is not None}
    if clear := {where: one for where, one in priced.items() if not one.within_gap and (one.cost or 0) > 0}:
        where, worst = max(clear.items(), key=lambda item: item[1].cost or 0.0)
        extra = f"{money(worst.cost, sweep.currency, worst.fresh_cost)} a day ({percent(worst.share)})"
        yield f"Keeping them costs most at {where}: {extra} more than planning afresh."
    elif priced:
        yield "No step is shown to cost more than planning afresh."
    if lost := [where for where, one in regrets.items() if one.fresh_cost is not None and one.cost is None]:
        yield f"Keeping them leaves no plan at {listed(lost)}, where planning afresh has one."
