"""What to run: the paper's settings, the modes of any spec, or the rows of a reference file."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from dsl import InputError, load_scenario
from dsl.findings import Findings
from dsl.tables.header import Header
from dsl.tables.source import FileSource
from runtime.planning.api import modes_to_solve
from runtime.presentation.messages import warn
from runtime.projects.generate import generate_project

SPECS = Path(__file__).parents[2] / "specs"
# Pairs, sites and hubs. The whole city keeps every pair.
Size = tuple[int | None, int, int]
PAPER_SIZES: list[Size] = [(10 * sites, sites, hubs) for sites in range(20, 61, 10) for hubs in (10, 12, 14)]
CITY_SIZES: list[Size] = [(None, sites, hubs) for sites in (89, 119, 134, 148) for hubs in (25, 30, 35)]

_REFERENCE_COLUMNS = ("case", "spec", "mode", "set", "lower", "upper")
_REFERENCE_TOLERANCE = 1e-5


@dataclass(frozen=True)
class Reference:
    """Where the optimum is known to lie. `upper` is infinite if no plan is known, and both if none exists."""

    lower: float
    upper: float

    def objection(self, status: str, cost: float | None, bound: float | None) -> str | None:
        if cost is not None and cost < self.lower * (1 - _REFERENCE_TOLERANCE):
            return "a plan for an infeasible case" if math.isinf(self.lower) else f"cost under {self.lower}"
        if bound is not None and bound > self.upper * (1 + _REFERENCE_TOLERANCE):
            return f"bound over {self.upper}"
        return (
            "a feasible case called infeasible" if status == "infeasible" and self.upper < math.inf else None
        )


@dataclass(frozen=True)
class Case:
    name: str  # cases of one name are averaged
    spec: Path
    mode: str
    settings: tuple[str, ...] = ()
    seed: int | None = None
    reference: Reference | None = None

    @property
    def arguments(self) -> list[str]:
        """Gives the spec, and then the options of `plan run`."""
        return [str(self.spec), f"--mode={self.mode}", *(f"--set={item}" for item in self.settings)]


def spec_cases(spec: Path, modes: Sequence[str], settings: Sequence[str]) -> list[Case]:
    scenario = load_scenario(spec, settings)
    modes_to_solve(scenario, modes)
    return [Case(mode, spec, mode, tuple(settings)) for mode in modes or scenario.modes]


def resized(cases: Sequence[Case], sizes: Sequence[Size]) -> list[Case]:
    return [
        replace(
            case,
            name=f"{pairs or 'all'}-{sites}-{hubs}" + (f" {case.name}" if len(cases) > 1 else ""),
            settings=(
                *case.settings,
                f"data.busiest_pairs={pairs or 'null'}",
                f"data.busiest_sites={sites}",
                f"modes.{case.mode}.hubs.max={hubs}",
            ),
        )
        for pairs, sites, hubs in sizes
        for case in cases
    ]


def with_noise(cases: Sequence[Case], seeds: int) -> list[Case]:
    """As in the paper, each pair's demand is multiplied by U(0.5, 1.5). No seeds leaves it as it is."""
    noisy = [
        replace(case, seed=seed, settings=(*case.settings, f"data.noise={{spread: 0.5, seed: {seed}}}"))
        for case in cases
        for seed in range(1, seeds + 1)
    ]
    return noisy or list(cases)


def generated_city(folder: Path, seed: int) -> Path:
    """The city that the command in specs/shenzhen.yaml gives with another seed."""
    area = SPECS / "shenzhen" / "area.geojson"
    return generate_project(
        folder / f"city-{seed}", seed=seed, hubs=10, area=area, distance_decay=0.15, overwrite=True
    )


def reference_cases(path: Path, settings: Sequence[str]) -> list[Case]:
    """A row is a run. Its spec is relative to the file, and its `set` items are separated by `|`."""
    findings = Findings()
    header = Header(FileSource(path, "--reference"), _REFERENCE_COLUMNS, findings)
    header.require(*_REFERENCE_COLUMNS)
    table = header.read()
    lower, upper = (
        np.nan_to_num(table.numbers(end, blanks=("", "inf"), required=False), nan=math.inf)
        for end in ("lower", "upper")
    )
    is_blank = np.array([not text for text in table.texts("upper")], dtype=bool)
    if table.sound:
        table.refuse(
            "upper",
            np.flatnonzero((upper < lower) | (is_blank != np.isinf(lower))),
            "does not make an interval with lower",
            "Give two numbers in order, with inf if no plan is known, or leave both empty if none exists.",
        )
    rows = zip(*map(table.texts, _REFERENCE_COLUMNS[:4]), lower.tolist(), upper.tolist(), strict=True)
    findings.raise_errors()
    warn(findings.warnings)
    return [
        Case(
            name,
            path.parent / spec,
            mode,
            (*filter(None, items.split("|")), *settings),
            None,
            Reference(*ends),
        )
        for name, spec, mode, items, *ends in rows
    ]


def matching(cases: Sequence[Case], pattern: str) -> list[Case]:
    try:
        found = [case for case in cases if re.search(pattern, case.name)]
    except re.error as error:
        raise InputError(f'--rows: "{pattern}" is not a regular expression ({error}). Try ^town.') from error
    if not found:
        names = ", ".join(dict.fromkeys(case.name for case in cases)) or "none"
        raise InputError(f'--rows: no case matches "{pattern}". The cases are: {names}.')
    return found
