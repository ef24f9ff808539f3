"""How much of the Shenzhen comparison is down to its seed? The same spec on cities that were not picked."""

import math
import statistics
import tempfile
from collections.abc import Callable, Sequence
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
    "Tonnes a day": ".1f",
    "Courier km a kg": ".2f",
    "Flight km": ".1f",
    "Drones, CNY per kg": ".2f",
    "Against courier hubs": "+.0%",
    "Against door to door": "+.0%",
    "Widest gap": ".1%",
}
SUMMARIES: dict[str, Callable[[Sequence[float]], float]] = {
    "Least": min,
    "Median": statistics.median,
    "Greatest": max,
}


def figures(tables: Path, seconds: float) -> list[float]:
    """Gives a city's row, in the order of FORMATS.

    Where the drones need more hubs than the spec allows, both hub modes get that many. To leave the city
    out would pick cities after all, and so would leaving out one that has no plan in the time.
    """
    settings = [f"data.{table}={tables / table}.csv" for table in ("points", "sites", "demand")]
    settings.append(f"solve.time_limit={seconds}")
    scenario = load_scenario(SPECS / "shenzhen.yaml", settings)
    fewest = fewest_hubs(scenario, DRONES)
    if fewest.count is None or not fewest.proven:
        raise SystemExit(f"{tables.name}: the fewest hubs were not found. Raise --time-limit.")
    if fewest.count > (scenario.modes[DRONES].hubs.max or math.inf):
        scenario = load_scenario(SPECS / "shenzhen.yaml", [*settings, f"modes.*.hubs.max={fewest.count}"])
    plans = solve(scenario, jobs=1).modes
    costs = {name: plan.cost for name, plan in plans.items() if plan.cost is not None}
    if missing := sorted(plans.keys() - costs.keys()):
        raise SystemExit(f"{tables.name}: no plan was found for {', '.join(missing)}. Raise --time-limit.")
    measures = plans[DRONES].measures
    return [
        fewest.count,
        float(scenario.demand.kg_per_day.sum()) / 1000,
        measures["access_kg_km"] / measures["kg"],
        measures["vehicle_km"] / measures["trip"],
        costs[DRONES] / measures["kg"],
        costs[DRONES] / costs[COURIER_HUBS] - 1,
        costs[DRONES] / costs[DOOR_TO_DOOR] - 1,
        max(math.inf if plan.gap is None else plan.gap for plan in plans.values()),
    ]


def print_row(name: str, values: Sequence[float]) -> None:
    cells = (format(value, style) for value, style in zip(values, FORMATS.values(), strict=True))
    print(f"| {name} | {' | '.join(cells)} |", flush=True)


def main(
    cities: Annotated[int, typer.Option(min=1, help="Seeds, from 1.")] = 10,
    time_limit: Annotated[float, typer.Option(min=1, help="Seconds for each solve.")] = 60,
) -> None:
    """Prints a Markdown table: the shipped city, a row for each seed, and the spread over the seeds."""
    print(f"The demand is synthetic.\n\n| City | {' | '.join(FORMATS)} |\n| --- |{' --: |' * len(FORMATS)}")
    rows = []
    with exit_codes(), tempfile.TemporaryDirectory() as scratch:
        print_row("Shipped", figures(SPECS / "shenzhen", time_limit))
        for seed in range(1, cities + 1):
            rows.append(figures(generated_city(Path(scratch), seed).parent, time_limit))
            print_row(f"Seed {seed}", rows[-1])
    for name, summary in SUMMARIES.items():
        print_row(f"{name} of the seeds", [summary(column) for column in zip(*rows, strict=True)])


if __name__ == "__main__":
    typer.run(main)
