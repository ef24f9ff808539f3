"""What a study leaves in its folder. Fields are named as in `sweep.json` and `sensitivity.json`."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from numbers import Real
from pathlib import Path
from typing import Any, Literal, TypeVar

from dsl import InputError

FORMAT = 1
SWEEP_FILE = "sweep.json"
SENSITIVITY_FILE = "sensitivity.json"

# A result's statuses, then: the point's spec was refused; its solve died; the study stopped before it.
RowStatus = Literal["optimal", "feasible", "infeasible", "no_plan", "invalid", "crashed", "not_run"]
Record = TypeVar("Record")


@dataclass(frozen=True)
class Outcome:
    """One mode at one point of a study: its result without the plan. Without a plan, `cost` is None."""

    status: RowStatus
    stop: str | None = None
    cost: float | None = None
    lower_bound: float | None = None
    gap: float | None = None
    fleet: int | None = None
    metrics: Mapping[str, float | None] = field(default_factory=dict)
    costs: Mapping[str, float] = field(default_factory=dict)
    note: str | None = None  # why there is no plan

    def __post_init__(self) -> None:
        figures = (
            self.cost,
            self.lower_bound,
            self.gap,
            self.fleet,
            *self.metrics.values(),
            *self.costs.values(),
        )
        for figure in figures:
            if not (figure is None or isinstance(figure, Real)):
                raise TypeError(f"{figure!r} is not a number")

    @property
    def has_plan(self) -> bool:
        return self.cost is not None


@dataclass(frozen=True)
class SweepPoint:
    values: Mapping[str, Any]  # for each varied key: a number, text (`15 km`), list, mapping or None
    folder: str | None  # the sub-folder that holds the point's result.json, if it has one
    modes: Mapping[str, Outcome]


@dataclass(frozen=True)
class Sweep:
    name: str
    currency: str | None
    synthetic: bool
    keys: tuple[str, ...]
    modes: tuple[str, ...]
    points: tuple[SweepPoint, ...]  # in grid order: the last key moves fastest


@dataclass(frozen=True)
class Response:
    """One mode at the base or after a change. A `*_change` is a fraction of the base: 0.1 is 10% more."""

    outcome: Outcome
    fewest_hubs: int | None = None  # None door to door, and where no number of hubs gave a plan
    fewest_hubs_proven: bool = False
    cost_per_kg_change: float | None = None
    lead_time_change: float | None = None
    fewest_hubs_change: int | None = None  # a count, not a fraction
    within_gap: bool = False  # the proven gaps are too wide to tell the change in cost from none


@dataclass(frozen=True)
class Change:
    """One key moved by one step, with the modes that the key bears on."""

    key: str
    step: float  # -0.25 is 25% less
    value: float | None  # after the step, in the default unit; None where the key stands for several
    modes: Mapping[str, Response]


@dataclass(frozen=True)
class Sensitivity:
    name: str
    currency: str | None
    synthetic: bool
    base: Mapping[str, Response]
    changes: tuple[Change, ...]  # by key, then by rising step


def record_to_dict(record: Any) -> dict[str, Any]:
    return {"format": FORMAT, **asdict(record)}


def load_sweep(path: Path) -> Sweep:
    """Reads a `sweep.json`, or the one in a folder."""
    return _load(path, SWEEP_FILE, _sweep)


def load_sensitivity(path: Path) -> Sensitivity:
    """Reads a `sensitivity.json`, or the one in a folder."""
    return _load(path, SENSITIVITY_FILE, _sensitivity)


def _load(path: Path, file_name: str, build: Callable[[dict[str, Any]], Record]) -> Record:
    file = path / file_name if path.is_dir() else path
    again = f"Run `plan {Path(file_name).stem}` again to write it."
    try:
        saved = json.loads(file.read_bytes())
        if (found := saved.pop("format")) != FORMAT:
            raise InputError(f"{file}: has format {found!r}, and this version reads {FORMAT}. {again}")
        return build(saved)
    except OSError as error:
        raise InputError(f"{file}: {error.strerror}. {again}") from None
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"{file}: is damaged ({error}). {again}") from None


def _sweep(saved: dict[str, Any]) -> Sweep:
    points = tuple(
        SweepPoint(**{**point, "modes": {name: Outcome(**row) for name, row in point["modes"].items()}})
        for point in saved["points"]
    )
    return Sweep(**{**saved, "keys": tuple(saved["keys"]), "modes": tuple(saved["modes"]), "points": points})


def _sensitivity(saved: dict[str, Any]) -> Sensitivity:
    changes = tuple(Change(**{**change, "modes": _responses(change["modes"])}) for change in saved["changes"])
    return Sensitivity(**{**saved, "base": _responses(saved["base"]), "changes": changes})


def _responses(saved: dict[str, Any]) -> dict[str, Response]:
    return {name: Response(**{**row, "outcome": Outcome(**row["outcome"])}) for name, row in saved.items()}
