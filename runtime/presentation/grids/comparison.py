"""The modes side by side, and mode against mode."""

from collections.abc import Mapping
from typing import Literal

from dsl.scenario import Scenario
from runtime.presentation.grids.grid import Grid, Row, group, side_by_side
from runtime.presentation.grids.notes import parcel_notes
from runtime.presentation.grids.plan import cost_labels, lead_time_parts, measure_label, with_currency
from runtime.results.analysis.comparison import Change, changes
from runtime.results.analysis.fallback import fallback_costs, fallback_times
from runtime.results.analysis.parcel_times import parcel_times
from runtime.results.forms import written
from runtime.results.result import ModeResult, Result
from runtime.results.verdict.answer import most_saving
from runtime.text import MISSING, amount, change, gap, number, percent


def comparison_grid(result: Result, *, brief: bool = False) -> Grid:
    """With a fallback, a first column has everything going by it."""
    scenario, currency = result.scenario, result.scenario.currency
    columns = [_column(scenario, name, plan) for name, plan in result.modes.items()]
    measures = [_measures(result, name) for name in result.modes]
    headings = list(result.modes)
    if scenario.fallback:
        columns, measures = [_fallback_column(scenario), *columns], [{}, *measures]
        headings.insert(0, scenario.fallback.label)

    def row(
        label: str, key: str, kind: Literal["plain", "key", "part"] = "plain", first: bool = False
    ) -> Row:
        return Row(label, [column.get(key, MISSING) for column in columns], kind, first)

    def in_full(*rows: Row) -> tuple[Row, ...]:
        return () if brief else rows

    terms = [row(label, f"costs.{label}", "part") for label in cost_labels(result)]
    if scenario.fallback:
        split = [row("network", "network_cost", "part"), row("fallback", "fallback_cost", "part")]
        costs = [
            row(with_currency("Total cost a day", currency), "cost", "key"),
            *(split if brief else terms),
            row("Saving a day", "saving", "key"),
            row("proven at most", "most_saving", "part"),
            *in_full(row("Own cost per kg", "cost_per_kg")),
        ]
    else:
        costs = [
            row(with_currency("Cost a day", currency), "cost", "key"),
            *in_full(*terms),
            row(with_currency("Cost per kg", currency), "cost_per_kg", "key"),
        ]
    rows = [
        *costs,
        row("Capital", "capital"),
        row("Payback (years)", "payback_years"),
        row("Parcel lead time (min)", "parcel_lead_time_min", "key", first=True),
        *in_full(*(row(part, part, "part") for part in lead_time_parts({}))),
        row("Within two hours", "two_hours"),
        row("Paper's formula (min)", "lead_time_min"),
        row("Share carried", "market_share", first=True),
        *in_full(
            row("Carried (kg a day)", "served_kg_per_day"), row("Mean distance (km)", "mean_distance_km")
        ),
        row("Hubs", "hubs"),
        row("Fleet", "fleet"),
        *in_full(
            row("Mean service level", "mean_service_level"),
            row("Utilisation", "utilisation"),
            row("Empty share", "empty_share"),
        ),
        *side_by_side(measures),
        row(with_currency("Fresh plan's cost", currency), "fresh_cost", first=True),
        row(with_currency("Regret a day", currency), "regret", "key"),
        row("of the fresh cost", "regret_share", "part"),
        row("Status", "status", first=True),
        *in_full(row(with_currency("Lower bound", currency), "lower_bound")),
        row("Proven gap", "gap"),
        *in_full(row("Time (s)", "seconds")),
    ]
    return Grid("", "", headings, [row for row in rows if set(row.cells) != {MISSING}], parcel_notes(result))


def _column(scenario: Scenario, name: str, plan: ModeResult) -> dict[str, str]:
    metrics, regret = plan.metrics, plan.regret
    cells = {key: written(key, value, plan.cost) for key, value in metrics.items()}
    cells |= {f"costs.{label}": amount(cost, plan.cost) for label, cost in plan.costs.items()}
    cells |= {part: number(minutes, 1) for part, minutes in lead_time_parts(metrics).items()}
    if not metrics.get("capital"):
        cells["capital"] = cells["payback_years"] = MISSING
    elif scenario.fallback and not metrics.get("payback_years"):
        cells["payback_years"] = "never"
    if regret:
        cells["fresh_cost"], cells["regret"] = (
            amount(regret.fresh_cost),
            amount(regret.cost, regret.fresh_cost),
        )
        cells["regret_share"] = "~" * regret.within_gap + percent(regret.share)
    return cells | {
        "cost": amount(plan.cost),
        "most_saving": amount(most_saving(plan), plan.cost),
        "two_hours": percent(parcel_times(scenario, scenario.modes[name], plan).share_within_two_hours),
        "fleet": number(plan.fleet),
        "status": plan.status,
        "lower_bound": amount(plan.lower_bound),
        "gap": gap(plan.gap),
        "seconds": number(plan.seconds, 1),
    }


def _fallback_column(scenario: Scenario) -> dict[str, str]:
    costs, times = fallback_costs(scenario), fallback_times(scenario)
    total, kg = sum(costs.values()), float(times.kg.sum())
    return {f"costs.{label}": amount(cost, total) for label, cost in costs.items()} | {
        "cost": amount(total),
        "fallback_cost": amount(total),
        "cost_per_kg": amount(total / kg if kg else None),
        "parcel_lead_time_min": number(times.mean, 1),
        "two_hours": percent(times.share_within_two_hours),
        "market_share": percent(1.0),
        "served_kg_per_day": amount(kg),
    }


def _measures(result: Result, mode: str) -> Mapping[str, str]:
    """The label holds the unit, so that modes never share a row in different units."""
    named, values = result.scenario.modes[mode].measures, result.modes[mode].measures
    return {measure_label(name, measure): amount(values.get(name)) for name, measure in named.items()}


def change_grids(result: Result) -> list[Grid]:
    """Sets each column's mode against each other mode. There is no grid unless two carry parcels."""
    table = {name: against for name in result.modes if (against := changes(result.modes, name))}
    if not table:
        return []
    every = [entry for against in table.values() for entry in against.values()]
    # Where the modes carry the same kg, the change in cost a day would repeat that in cost per kg.
    same_kg = all(change(entry.cost) == change(entry.cost_per_kg) for entry in every)

    def cells(entry: Change | None) -> dict[str, str]:
        if entry is None:
            return {}
        doubt, time = "" if entry.beyond_gaps else "~", {"lead time": change(entry.parcel_lead_time_min)}
        if result.scenario.fallback:
            return {"total cost": doubt + change(entry.cost)} | time
        daily = {} if same_kg else {"cost a day": change(entry.cost)}
        return daily | {"cost per kg": doubt + change(entry.cost_per_kg)} | time

    rows = []
    for base in table:
        rows += group(Row(f"Against {base}"), [cells(against.get(base)) for against in table.values()])
    unsettled = not all(entry.beyond_gaps for entry in every)
    notes = ["~ within the proven gaps: a better plan could reverse it."] * unsettled
    return [
        Grid("Change in cost and a parcel's lead time", "", list(table), rows, notes + parcel_notes(result))
    ]
