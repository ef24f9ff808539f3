"""What one whole `plan run` came to, over all its modes."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from benchmarks.comparison.cases import Reference
from benchmarks.comparison.process import CHECKOUT, measure


@dataclass(frozen=True)
class Outcome:
    status: str  # the worst among the modes, or `failed`
    gap: float | None  # the largest among the modes that have a plan
    seconds: float
    first_answer: float  # seconds until every mode had a plan, or a proof that it has none
    peak_mb: float
    fault: str | None = None  # how it failed, or how it contradicts the reference

    @property
    def is_settled(self) -> bool:
        return self.status in ("optimal", "infeasible") and not self.fault

    @property
    def cells(self) -> tuple[str, ...]:
        return (
            self.status if self.gap is None else f"{self.gap:.2%}",
            f"{self.seconds:.1f}",
            f"{self.first_answer:.1f}" if math.isfinite(self.first_answer) else "none",
            f"{self.peak_mb:.0f}",
        )


def run_plan(
    arguments: Sequence[str],
    stop_after: float = math.inf,
    reference: Reference | None = None,
    checkout: Path = CHECKOUT,
) -> Outcome:
    """A reference is that of a run of one mode."""
    measured = measure(["run", "--json", *arguments], stop_after, checkout)
    try:
        modes = list(json.loads(measured.output)["modes"].values())
    except ValueError:
        last_words = measured.errors.strip().splitlines() or [f"exit code {measured.exit_code}"]
        return Outcome("failed", None, measured.seconds, math.inf, measured.peak_mb, last_words[-1])
    fault = next((mode["diagnosis"] for mode in modes if mode["stop"] == "crashed"), None)
    if reference and not fault:
        fault = reference.objection(modes[0]["status"], modes[0]["cost"], modes[0]["lower_bound"])
    # All the time outside the solves counts as coming before them, so a first answer is never flattered.
    start_up = max(measured.seconds - max(mode["seconds"] for mode in modes), 0.0)
    return Outcome(
        max((mode["status"] for mode in modes), key=("optimal", "infeasible", "feasible", "no_plan").index),
        max((mode["gap"] for mode in modes if mode["gap"] is not None), default=None),
        measured.seconds,
        start_up + max(map(_first_answer, modes)),
        measured.peak_mb,
        fault,
    )


def _first_answer(mode: dict[str, Any]) -> float:
    steps = mode["iterations"]
    if mode["status"] == "infeasible":  # the rest of its seconds went into the diagnosis
        return steps[-1]["seconds"] if steps else mode["seconds"]
    return next((step["seconds"] for step in steps if step["cost"] is not None), math.inf)
