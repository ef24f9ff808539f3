import csv
from pathlib import Path
from unittest.mock import patch

from runtime.execution.pool import Pool
from runtime.studies.engine import solve_cases

LINE = Path(__file__).parent / "line.yaml"


def solved_here():
    """Studies solve in this process, which spares a test the start of a worker."""
    return patch("runtime.studies.engine.open_pool", lambda *_: Pool())


def answered(design, folder=None):
    with solved_here():
        answers, _ = solve_cases(design.cases, None, None, folder, None, print)
    return design.record(answers)


def read_csv(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))
