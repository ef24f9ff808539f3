"""What a spec holds, for its author to check before solving."""

import numpy as np

from compiler.network.reach import reachable_share
from dsl import Scenario
from dsl.data.hours import hours_of_service
from dsl.data.selection import pair_km
from dsl.findings import Findings
from dsl.geometry import straight_km
from dsl.scenario import Places
from dsl.scenario.days import clock
from runtime.presentation.grids.grid import Grid, Row
from runtime.presentation.grids.notes import scope
from runtime.presentation.terminal.console import open_console, print_grid, print_text
from runtime.results.verdict.caveats import SYNTHETIC
from runtime.text import amount, percent

_BAR = 30  # characters, for the busiest hour


def print_summary(scenario: Scenario, findings: Findings) -> None:
    console, km = open_console(), pair_km(scenario.points, scenario.demand)
    print_text(console, f"{scenario.name}: the spec is valid.", "bold")
    for step in findings.steps:
        print_text(console, f"  {step}")
    print_text(console, scope(scenario))
    print_text(console, _extent(scenario.points))
    mean = float(np.average(km, weights=scenario.demand.kg_per_day))
    print_text(
        console, f"Pairs are {amount(km.min())} to {amount(km.max())} km long, {amount(mean)} km on average."
    )
    if scenario.synthetic:
        print_text(console, SYNTHETIC)
    if findings.kg_by_hour:
        print_grid(console, _by_hour(scenario, findings.kg_by_hour))
    print_grid(console, _reach(scenario))


def _by_hour(scenario: Scenario, kg: list[float]) -> Grid:
    """From the end of the longest break to the start of it, so that a night shift stays in one piece."""
    rows = []
    for hour in hours_of_service(np.array(kg) > 0):
        bar = ("#" * round(_BAR * kg[hour] / max(kg))).ljust(_BAR, ".")
        periods = [
            name for name, period in scenario.periods.items() if period.holds(np.arange(60) + 60 * hour).any()
        ]
        cells = [
            percent(kg[hour] / sum(kg)),
            bar,
            *([", ".join(periods) or "none"] if scenario.periods else []),
        ]
        rows.append(Row(clock(60 * hour), cells))
    columns = ["Part of the kg", "", *(["Period"] if scenario.periods else [])]
    return Grid(
        "Demand by hour", "From", columns, rows, ["This is the whole log, before any pair is dropped."]
    )


def _extent(points: Places) -> str:
    low, high = points.coordinates.min(axis=0), points.coordinates.max(axis=0)
    middle = (low + high) / 2
    width, height = (
        float(straight_km(np.where(along, low, middle), np.where(along, high, middle), points.geographic))
        for along in np.eye(2, dtype=bool)
    )
    axes = zip(("lon", "lat") if points.geographic else ("x", "y"), low, high, strict=True)
    ranges = ", ".join(f"{axis} {least:.6g} to {most:.6g}" for axis, least, most in axes)
    return f"Extent: {amount(width)} by {amount(height)} km ({ranges})."


def _reach(scenario: Scenario) -> Grid:
    shares = {name: reachable_share(scenario, mode) for name, mode in scenario.modes.items()}
    notes = ["This is the demand with an allowed route, were every site open. A plan can carry no more."]
    notes += [
        f"{name} cannot carry {percent(scenario.market_share)}: lower that, raise ranges, or add sites."
        for name, share in shares.items()
        if share * scenario.modes[name].queue.max_level < scenario.market_share * (1 - 1e-9)
    ]
    return Grid(
        "",
        "Mode",
        ["Share it can reach"],
        [Row(name, [percent(share)]) for name, share in shares.items()],
        notes,
    )
