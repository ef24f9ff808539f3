"""The record of each run, saved as it ends so that a stopped benchmark can go on."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path

from dsl import InputError
from runtime.files import write_atomically, write_csv
from runtime.results.result import PHASES

TIMED_PHASES = ("read", *PHASES)


@dataclass(frozen=True)
class Record:
    case: str
    seed: int | None
    method: str
    synthetic: bool
    status: str  # a result's, or `refused` or `crashed`
    seconds: float
    peak_mb: float
    limit: float | None = None  # the seconds at which it was stopped, if it was
    cost: float | None = None
    lower_bound: float | None = None
    gap: float | None = None
    rounds: int | None = None
    message: str | None = None  # why it was refused, or how it crashed
    objection: str | None = None  # how it contradicts the reference
    phase_seconds: Mapping[str, float] = field(default_factory=dict)

    @property
    def ran(self) -> bool:
        return self.status not in ("refused", "crashed")

    @property
    def is_timed(self) -> bool:
        """Whether `seconds` is the time that the method needs."""
        return self.ran and self.limit is None


class Journal:
    """The finished runs in a folder, each under a digest of all that it was given."""

    def __init__(self, folder: Path, *, fresh: bool = False) -> None:
        self._path = folder / "runs.json"
        self.records: dict[str, Record] = {}
        if fresh or not self._path.exists():
            return
        try:
            saved = json.loads(self._path.read_text(encoding="utf-8"))
            self.records = {key: Record(**record) for key, record in saved.items()}
        except (OSError, ValueError, TypeError, AttributeError, RecursionError) as error:
            raise InputError(
                f"{self._path}: is not a benchmark's record ({error}). Pass --fresh, or change --out."
            ) from error

    def add(self, key: str, record: Record) -> None:
        self.records[key] = record
        saved = {key: asdict(record) for key, record in self.records.items()}
        write_atomically(self._path, json.dumps(saved, indent=1))


def write_runs(path: Path, records: Sequence[Record]) -> None:
    columns = [column.name for column in fields(Record) if column.name != "phase_seconds"]
    rows = [
        [getattr(record, column) if column != "seconds" or record.is_timed else None for column in columns]
        + [record.phase_seconds.get(phase) for phase in TIMED_PHASES]
        for record in records
    ]
    write_csv(path, [*columns, *(f"{phase}_seconds" for phase in TIMED_PHASES)], rows)
