import csv
import time
from pathlib import Path

from runtime.studies.engine import answer_cases
from runtime.studies.store import Store

LINE = Path(__file__).parent / "line.yaml"


def answered(design, pool, folder=None):
    answers, _ = answer_cases(design.cases, pool, Store(folder) if folder else None)
    return design.record(answers)


def read_csv(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def wait_until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return found


def linger(marker):
    """A job that says that it has begun, and at Ctrl-C hands over what it has, as a solve does."""
    try:
        marker.touch()
        time.sleep(90)
    except KeyboardInterrupt:
        return "best so far"
    return "never interrupted"
