"""The runs as a Markdown table, with a row for each case and method."""

from collections import Counter
from collections.abc import Iterable, Sequence
from statistics import fmean

from benchmarks.comparison.records import Record
from benchmarks.comparison.runs import YARDSTICK
from runtime.text import printable

_PHASES = {
    "read": "Read",
    "enumerate": "Enumerate",
    "cvxpy": "CVXPY",
    "hand_over": "Hand-over",
    "solve": "Solve",
}
_HEADER = (
    "Case",
    "Method",
    "Status",
    "Cost",
    "Bound",
    "Gap",
    "Rounds",
    "Seconds",
    f"× {YARDSTICK}",
    "Peak MB",
)


def markdown_table(records: Sequence[Record]) -> str:
    groups: dict[tuple[str, str], list[Record]] = {}
    for record in records:
        groups.setdefault((record.case, record.method), []).append(record)
    header = [*_HEADER, *_PHASES.values()]
    rows = [header, ["---"] * 3 + ["---:"] * (len(header) - 3)]
    rows += [_row(runs, groups.get((case, YARDSTICK), [])) for (case, _), runs in groups.items()]
    lines = ["| " + " | ".join(printable(cell).replace("|", "\\|") for cell in row) + " |" for row in rows]
    return "\n".join([*lines, *_notes(records)]) + "\n"


def time_taken(runs: Sequence[Record]) -> str:
    """A run that was stopped says nothing of the time that it needed, so it is never averaged into one."""
    limits = [run.limit for run in runs if run.limit is not None]
    if not limits:
        return _mean((run.seconds if run.ran else None for run in runs), ".1f")
    share = "" if len(limits) == len(runs) else f" in {len(limits)} of {len(runs)}"
    return f"limit ({fmean(limits):.0f}){share}"


def _row(runs: Sequence[Record], yardstick: Sequence[Record]) -> list[str]:
    statuses = Counter("WRONG" if run.objection else run.status for run in runs)
    return [
        runs[0].case,
        runs[0].method,
        ", ".join(status if len(runs) == 1 else f"{count} {status}" for status, count in statuses.items()),
        _mean((run.cost for run in runs), ",.1f"),
        _mean((run.lower_bound for run in runs), ",.1f"),
        _mean((run.gap for run in runs), ".2%"),
        _mean((run.rounds for run in runs), ".3g"),
        time_taken(runs),
        _ratio(runs, yardstick),
        f"{max(run.peak_mb for run in runs):,.0f}",
        *(_mean((run.phase_seconds.get(phase) for run in runs), ".2f") for phase in _PHASES),
    ]


def _ratio(runs: Sequence[Record], yardstick: Sequence[Record]) -> str:
    if len(yardstick) != len(runs) or not all(run.is_timed for run in yardstick):
        return ""
    if not all(run.ran for run in runs):
        return ""
    ratio = sum(run.seconds for run in runs) / sum(run.seconds for run in yardstick)
    return f"{'' if all(run.is_timed for run in runs) else '> '}{ratio:.1f}"


def _mean(values: Iterable[float | None], style: str) -> str:
    """Empty unless every seed has a value, since a mean of the lucky ones would flatter a method."""
    values = list(values)
    known = [value for value in values if value is not None]
    return format(fmean(known), style) if len(known) == len(values) else ""


def _notes(records: Sequence[Record]) -> list[str]:
    notes = ["", "The data are synthetic."] if any(record.synthetic for record in records) else []
    problems = dict.fromkeys(
        printable(f"- {record.case}, {record.method}: {record.objection or record.message}")
        for record in records
        if record.objection or record.message
    )
    return [*notes, "", *problems] if problems else notes
