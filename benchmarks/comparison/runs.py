"""Runs each method on a case, one process at a time."""

import hashlib
import json
import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace

from benchmarks.comparison.cases import Case
from benchmarks.comparison.process import Measurement, measure
from benchmarks.comparison.records import Journal, Record
from dsl import Scenario, load_scenario
from dsl.stored import scenario_to_dict
from runtime.cli import exits

YARDSTICK = "auto"


def method_settings(method: str) -> list[str]:
    """`static:0.1` is `static` with a first step of 0.1."""
    name, _, step = method.partition(":")
    return [f"solve.method={name}", *([f"solve.refinement.initial_step={step}"] if step else [])]


def run_case(case: Case, methods: Sequence[str], journal: Journal, stop_at: float | None) -> Iterator[Record]:
    """With `stop_at`, the yardstick runs first, and the others get that many times its seconds."""
    stop_after = math.inf
    for method in dict.fromkeys([YARDSTICK, *methods] if stop_at else methods):
        settings = [*case.settings, *method_settings(method)]
        began = time.perf_counter()
        scenario = load_scenario(case.spec, settings)
        read_seconds = time.perf_counter() - began
        given = [scenario_to_dict(scenario), case.mode, stop_after]
        key = hashlib.sha256(json.dumps(given, sort_keys=True).encode()).hexdigest()
        if key not in journal.records or journal.records[key].status == "crashed":
            arguments = ["run", "--json", f"--mode={case.mode}", *(f"--set={item}" for item in settings)]
            measured = measure([*arguments, str(case.spec.resolve())], stop_after)
            journal.add(key, _record(case, method, scenario, measured, read_seconds))
        record = replace(journal.records[key], case=case.name, method=method)
        if stop_at and method == YARDSTICK and record.ran:
            stop_after = stop_at * record.seconds
        if case.reference:
            objection = case.reference.objection(record.status, record.cost, record.lower_bound)
            record = replace(record, objection=objection)
        yield record


def _record(
    case: Case, method: str, scenario: Scenario, measured: Measurement, read_seconds: float
) -> Record:
    record = Record(
        case.name, case.seed, method, scenario.synthetic, "no_plan", measured.seconds, measured.peak_mb
    )
    if measured.was_stopped:
        record = replace(record, limit=measured.seconds)
    try:
        mode = json.loads(measured.output)["modes"][case.mode]
    except (ValueError, KeyError):
        if measured.was_stopped:
            return record
        lines = measured.errors.strip().splitlines() or [f"exit code {measured.exit_code}"]
        status = "refused" if measured.exit_code == exits.BAD_INPUT else "crashed"
        return replace(record, status=status, message=lines[-1])
    if mode["stop"] == "time_limit":
        # A run that ends well short of the whole limit was stopped by the limit on one of its solves.
        limit = scenario.solve.time_limit or math.inf
        record = replace(record, limit=limit if measured.seconds > 0.9 * limit else measured.seconds)
    return replace(
        record,
        **{name: mode[name] for name in ("status", "cost", "lower_bound", "gap", "rounds")},
        phase_seconds={"read": read_seconds, **mode["phase_seconds"]},
    )
