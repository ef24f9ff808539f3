"""Fits each mode's queue, and judges the plan by a simulation on a fresh seed."""

import os
from pathlib import Path
from typing import Annotated

import typer

from dsl import load_scenario
from runtime import Result, solve
from runtime.cli.exits import exit_codes
from runtime.simulation.api import simulate
from runtime.simulation.records import ModeSimulation, Settings
from runtime.text import amount, change

_TOLERANCES = {"served_kg_per_day": 0.02, "cost_per_kg": 0.02, "parcel_lead_time_min": 0.05}
_HEADING = "| Case | Mode | Fit | v | Rounds | Cost | Fleet | kg | Cost per kg | Lead time | Missed | Holds |"


def main(
    spec: Path,
    pooling: Annotated[list[float] | None, typer.Option(help="Repeatable; the spec's by default.")] = None,
    mode: Annotated[list[str] | None, typer.Option(help="Only this mode; repeatable.")] = None,
    setting: Annotated[list[str] | None, typer.Option("--set", help="As for plan run; repeatable.")] = None,
    seed: Annotated[int, typer.Option(help="Of the simulation that judges.")] = 1,
) -> None:
    """Prints a Markdown table, and exits 1 if a plan does not hold."""
    print(_HEADING, "|---" * (_HEADING.count("|") - 1) + "|", sep="\n")
    all_hold, timings = True, []
    with exit_codes():
        for settings in [[f"pooling={kg:g}"] for kg in pooling or ()] or [[]]:
            scenario, began = load_scenario(spec, [*(setting or ()), *settings]), os.times()
            result, ended = solve(scenario, mode, fit=True), os.times()
            case, cpu = " ".join([scenario.name, *settings]), sum(ended[:4]) - sum(began[:4])
            timings.append(f"{case} was fitted in {ended.elapsed - began.elapsed:.0f} s, {cpu:.0f} s of CPU.")
            for name, simulated in simulate(result, Settings(seed=seed)).modes.items():
                cells, holds = _judged(result, name, simulated)
                print("|", " | ".join([case, name, *cells, "yes" if holds else "NO"]), "|", flush=True)
                all_hold &= holds
    print("", *timings, sep="\n")
    raise typer.Exit(0 if all_hold else 1)


def _judged(result: Result, name: str, found: ModeSimulation) -> tuple[list[str], bool]:
    plan = result.modes[name]
    if not (plan.fit and found.planned and found.simulated):
        return [found.skipped or "", *[""] * 8], plan.has_plan and not plan.routes  # it promises nothing
    errors = {key: found.simulated[key].mean / found.planned[key] - 1 for key in _TOLERANCES}
    cells = [
        plan.fit.outcome,
        f"{plan.fit.variability:g}",
        str(plan.fit.rounds),
        amount(plan.cost),
        str(plan.fleet),
    ]
    cells += [*map(change, errors.values()), ", ".join(miss.figure for miss in found.missed) or "none"]
    return cells, not found.missed and all(abs(errors[key]) <= most for key, most in _TOLERANCES.items())


if __name__ == "__main__":
    typer.run(main)
