"""How much of the Shenzhen comparison is down to its seed? The same spec on cities that were not picked."""

import statistics
import tempfile
from pathlib import Path
from typing import Annotated

import typer

from benchmarks.comparison.cases import SPECS, generated_city
from dsl import load_scenario
from runtime import solve
from runtime.cli.exits import exit_codes
from runtime.studies.jobs import fewest_hubs

DRONES, COURIER_HUBS, DOOR_TO_DOOR = "H&S-D&C", "H&S-C", "D2D-C"
FORMATS = {
    "Fewest hubs": ".0f",
    "Courier km a kg": ".2f",
    "Flight km": ".1f",
    "Drones, CNY per kg": ".2f",
    "Against courier hubs": "+.0%",
    "Against door to door": "+.0%",
    "Widest gap": ".1%",
}


def figures(tables: Path, seconds: float) -> list[float | None]:
    """A city's row, in the order of FORMATS. It has only the fewest hubs where a mode has no plan."""
    settings = [f"data.{table}={tables / table}.csv" for table in ("points", "sites", "demand")]
    scenario = load_scenario(SPECS / "shenzhen.yaml", [*settings, f"solve.time_limit={seconds}"])
    fewest = fewest_hubs(scenario, DRONES)
    if not fewest.proven:
        print(f"{tables.name}: the fewest hubs, {fewest.count}, are not proven.")
    plans = solve(scenario, jobs=1).modes
    costs = {name: plan.cost for name, plan in plans.items() if plan.cost is not None}
    if len(costs) < len(plans):
        return [fewest.count, *[None] * (len(FORMATS) - 1)]
    measures = plans[DRONES].measures
    return [
        fewest.count,
        measures["access_kg_km"] / measures["kg"],
        measures["vehicle_km"] / measures["trip"],
        costs[DRONES] / measures["kg"],
        costs[DRONES] / costs[COURIER_HUBS] - 1,
        costs[DRONES] / costs[DOOR_TO_DOOR] - 1,
        max(plan.gap or 0 for plan in plans.values()),
    ]


def print_row(name: str, values: list[float | None]) -> None:
    cells = (
        "-" if value is None else format(value, style)
        for value, style in zip(values, FORMATS.values(), strict=True)
    )
    print(f"| {name} | {' | '.join(cells)} |", flush=True)


def main(
    cities: Annotated[int, typer.Option(min=1, help="Seeds, from 1.")] = 10,
    time_limit: Annotated[float, typer.Option(min=1, help="Seconds for each solve.")] = 60,
) -> None:
    """Prints a Markdown table: the shipped city, a row for each seed, and the seeds' median."""
    print(f"| City | {' | '.join(FORMATS)} |\n| --- |{' --: |' * len(FORMATS)}")
    rows = []
    with exit_codes(), tempfile.TemporaryDirectory() as scratch:
        print_row("Shipped", figures(SPECS / "shenzhen", time_limit))
        for seed in range(1, cities + 1):
            rows.append(figures(generated_city(Path(scratch), seed).parent, time_limit))
            print_row(f"Seed {seed}", rows[-1])
    columns = ([value for value in column if value is not None] for column in zip(*rows, strict=True))
    print_row("Median of the seeds", [statistics.median(column) if column else None for column in columns])


if __name__ == "__main__":
    typer.run(main)
