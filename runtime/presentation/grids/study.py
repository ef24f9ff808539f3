"""A sweep and a sensitivity study as tables."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from operator import attrgetter

from runtime.presentation.grids.grid import Grid, Row
from runtime.presentation.grids.plan import with_currency
from runtime.results.forms import is_share, written
from runtime.studies.grid import value_text
from runtime.studies.records import (
    COST_TERM,
    NAMED_MEASURE,
    Change,
    Outcome,
    Response,
    Sensitivity,
    Sweep,
    SweepPoint,
    has_fallback,
    lead_time_metric,
)
from runtime.text import MISSING, amount, change, gap, money, number, percent

Effect = Callable[[Response], float | None]

_MONEY = {
    "cost": "Cost a day",
    "cost_per_kg": "Cost per kg",
    "lower_bound": "Lower bound",
    "saving": "Saving a day",
    "capital": "Capital",
    **{f"{part}_cost": f"{part.capitalize()} cost a day" for part in ("network", "fallback", "baseline")},
}
_WITH_A_FALLBACK = {"cost": "Total cost a day", "cost_per_kg": "Own cost per kg"}
_HEADINGS = {
    "gap": "Proven gap",
    "market_share": "Share carried",
    "served_kg_per_day": "Carried (kg a day)",
    "mean_distance_km": "Mean distance (km)",
    "pieces": "Pieces of the network",
    "payback_years": "Payback (years)",
    "lead_time_min": "Lead time by the paper's formula (min)",
    "waiting_min": "Waiting by the paper's formula (min)",
    "share_within_two_hours": "Within two hours by the paper's formula",
    "parcel_share_within_two_hours": "Parcels within two hours",
}
_UNPROVEN = "* A plan that is not proven within the gap asked for."
_MOST_PLACES = 3  # named beside one note


def sweep_grids(sweep: Sweep, figures: Sequence[str] | None = None) -> list[Grid]:
    """Gives a table for each figure with the modes side by side, or one table for a single mode."""
    labels, hubs = [mode_label(sweep, mode) for mode in sweep.modes], ["hubs"] * (len(sweep.modes) == 1)
    figures = figures or ["cost", yardstick(sweep), lead_time_metric(sweep.outcomes), *hubs, "gap"]

    def grid(title: str, columns: Sequence[str], cells: Callable[[SweepPoint], list[str]]) -> Grid:
        rows = [Row(point_label(point), cells(point)) for point in sweep.points]
        unproven = any(cell.startswith("*") for row in rows for cell in row.cells)
        return Grid(title, ", ".join(sweep.keys), columns, rows, [_UNPROVEN] * unproven)

    def across_modes(name: str, point: SweepPoint) -> list[str]:
        return [_cell(row, name) for row in point.modes.values()]

    def across_figures(point: SweepPoint) -> list[str]:
        (row,) = point.modes.values()
        return [_cell(row, name) if row.has_plan or name == figures[0] else MISSING for name in figures]

    titled = partial(heading, currency=sweep.currency, rows=sweep.outcomes)
    if len(sweep.modes) == 1:
        return [grid(labels[0], list(map(titled, figures)), across_figures)]
    return [grid(titled(name), labels, partial(across_modes, name)) for name in figures]


def sweep_notes(sweep: Sweep) -> list[str]:
    return _notes(
        (
            f"{mode_label(sweep, mode)} at "
            + ", ".join(f"{key}={value_text(value)}" for key, value in point.values.items()),
            row,
        )
        for point in sweep.points
        for mode, row in point.modes.items()
    )


def sensitivity_grids(study: Sensitivity) -> list[Grid]:
    """Gives each mode a grid, with a column for each step and a group of rows for each key."""
    steps = sorted({item.step for item in study.changes})
    (cost, cost_effect), (_, time_effect) = effects(study).items()
    grids = []
    for name, base in study.base.items():
        rows = []
        for key, items in changes_by_key(study, name).items():
            responses = [item.modes[name] for item in items]
            savings = [amount(one.outcome.figure("saving"), one.outcome.cost) for one in responses]
            label = key.removeprefix("costs.")  # to fit 80 columns
            rows += [
                Row(label, [_value(item) for item in items], "key", starts_group=True),
                Row(cost, [_cost_change(one, cost_effect) for one in responses], "part"),
                *[Row("saving a day", savings, "part")] * has_fallback(study.outcomes),
                Row("lead time", [change(time_effect(one)) for one in responses], "part"),
            ]
            if any(_fewest_hubs(one) not in (MISSING, "0") for one in (base, *responses)):
                rows.append(Row("fewest hubs", [_fewest_hubs(response) for response in responses], "part"))
        title = f"{mode_label(study, name)}: {base_text(study, name)}"
        grids.append(Grid(title, "", [step_text(step) for step in steps], rows, _legend(rows)))
    return grids


def sensitivity_notes(study: Sensitivity) -> list[str]:
    cases = [("the base", study.base)]
    cases += [(f"{item.key} {step_text(item.step)}", item.modes) for item in study.changes]
    return _notes(
        (f"{mode_label(study, name)} at {case}", one.outcome)
        for case, modes in cases
        for name, one in modes.items()
    )


def changes_by_key(study: Sensitivity, mode: str) -> dict[str, list[Change]]:
    """Groups the changes that bear on the mode. Its own keys drop its name, where that is clear."""
    keys, by_key = {item.key for item in study.changes}, defaultdict(list)
    for item in study.changes:
        if mode in item.modes:
            short = item.key.removeprefix(f"modes.{mode}.")
            by_key[item.key if short in keys else short].append(item)
    return by_key


def point_label(point: SweepPoint, but: Sequence[str] = ()) -> str:
    return ", ".join(value_text(value) for key, value in point.values.items() if key not in but)


def point_text(point: SweepPoint, but: Sequence[str] = ()) -> str:
    return ", ".join(f"{key} = {value_text(value)}" for key, value in point.values.items() if key not in but)


def mode_label(study: Sweep | Sensitivity, mode: str) -> str:
    return study.labels.get(mode, mode)


def yardstick(sweep: Sweep) -> str:
    """Names the figure that ranks the plans. With a fallback, a cost per kg covers only the kg that pay."""
    return "saving" if has_fallback(sweep.outcomes) else "cost_per_kg"


def effects(study: Sensitivity) -> dict[str, Effect]:
    """Gives the change in cost and the change in lead time that a step is judged by, under their labels."""
    cost = ("total cost", "cost") if has_fallback(study.outcomes) else ("cost per kg", "cost_per_kg")
    time = lead_time_metric(study.outcomes).removesuffix("_min")
    return {label: attrgetter(f"{field}_change") for label, field in (cost, ("lead time", time))}


def step_text(step: float) -> str:
    return f"{step * 100:+g}%"


def heading(name: str, currency: str | None, rows: Sequence[Outcome] = ()) -> str:
    """Names a column of `sweep.csv` for a reader, as the table of a run does."""
    if name in _WITH_A_FALLBACK and has_fallback(rows):
        return with_currency(_WITH_A_FALLBACK[name], currency)
    if name in _MONEY or name.startswith(COST_TERM):
        return with_currency(_MONEY.get(name) or name.removeprefix(COST_TERM).replace("_", " "), currency)
    if name.startswith(NAMED_MEASURE):
        units = " or ".join(dict.fromkeys(row.units[name] for row in rows if row.units.get(name)))
        return name.removeprefix(NAMED_MEASURE) + f" ({units})" * bool(units)
    words = name.replace("_min", " (min)").replace("_per_day", " a day").replace("_", " ")
    return _HEADINGS.get(name) or words.capitalize()


def _cell(row: Outcome, name: str) -> str:
    if not row.has_plan:
        return row.status
    is_unproven = row.status != "optimal" and name in ("gap", "cost", "cost_per_kg", "saving")
    return "*" * is_unproven + written(name, row.figure(name), row.cost)


def _value(item: Change) -> str:
    if item.value is None:
        return ""
    name = item.key.rpartition(".")[2]
    is_percent = is_share(name) or name in ("probability", "discount_rate", "gap")
    return percent(item.value) if is_percent else f"{item.value:,.6g}"


def _cost_change(response: Response, effect: Effect) -> str:
    if not response.outcome.has_plan:
        return response.outcome.status
    return "~" * response.within_gap + change(effect(response))


def _fewest_hubs(response: Response) -> str:
    if response.fewest_hubs is None:
        return "none" if response.fewest_hubs_proven else MISSING
    count = f"{'' if response.fewest_hubs_proven else '<='}{response.fewest_hubs}"
    return f"{count} ({response.fewest_hubs_change:+})" if response.fewest_hubs_change else count


def base_text(study: Sensitivity, mode: str) -> str:
    base = study.base[mode]
    row, minutes = base.outcome, base.outcome.figure(lead_time_metric(study.outcomes))
    parts: list[str] = [row.status]
    if row.has_plan:
        cost = f"{money(row.figure('cost_per_kg'), study.currency)} per kg"
        if has_fallback([row]):
            cost = f"{money(row.cost, study.currency)} a day, saving {amount(row.figure('saving'), row.cost)}"
        parts = [cost, *[f"{number(minutes, 1)} min"] * (minutes is not None), f"gap {gap(row.gap)}"]
    if base.fewest_hubs:
        parts.append(f"fewest hubs {_fewest_hubs(base)}")
    return f"base {', '.join(parts)}"


def _legend(rows: Sequence[Row]) -> list[str]:
    meanings = {
        "~": "~ Within the proven gaps: the change in cost may be the solver's, not the key's.",
        "<=": "<= A plan with so many hubs exists; that fewer cannot do is not proven.",
        "none": "none: no number of hubs gives a plan.",
    }
    cells = [cell for row in rows for cell in row.cells]
    return [meaning for mark, meaning in meanings.items() if any(cell.startswith(mark) for cell in cells)]


def _notes(rows: Iterable[tuple[str, Outcome]]) -> list[str]:
    """Says why rows have no plan. Rows with one reason share a line."""
    places = defaultdict(list)
    for place, row in rows:
        if row.note and row.status != "not_run":
            places[row.status, row.note].append(place)
    lines = []
    for (status, note), where in places.items():
        more = f" and {len(where) - _MOST_PLACES} more" if len(where) > _MOST_PLACES else ""
        lines.append(f"{'; '.join(where[:_MOST_PLACES])}{more}: {status}. {note}")
    return lines
