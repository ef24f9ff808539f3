"""Writes a sweep or a sensitivity study as one table."""

from collections.abc import Sequence
from pathlib import Path

from runtime.files import write_csv
from runtime.studies.grid import value_text
from runtime.studies.records import Change, Response, Sensitivity, Sweep


def write_sweep_csv(sweep: Sweep, figures: Sequence[str], path: Path) -> None:
    # `market_share` is a key and a metric: the varied key keeps the name, since a header must not repeat.
    names = [f"metrics.{name}" if name in sweep.keys else name for name in figures]
    header = [*sweep.keys, "mode", "status", *names, "stop", "note", "folder", "synthetic"]
    rows = (
        [
            *(value_text(value) for value in point.values.values()),
            *(mode, row.status, *(row.figure(name) for name in figures)),
            *(row.stop, row.note, point.folder, sweep.synthetic),
        ]
        for point in sweep.points
        for mode, row in point.modes.items()
    )
    write_csv(path, header, rows, for_scripts=True)


def write_sensitivity_csv(study: Sensitivity, path: Path) -> None:
    header = (
        "key,step,value,mode,status,cost,lower_bound,gap,cost_per_kg,cost_per_kg_change,within_gap,"
        "lead_time_min,lead_time_change,fewest_hubs,fewest_hubs_proven,fewest_hubs_change,note,synthetic"
    )

    def cells(response: Response) -> list[object]:
        row = response.outcome
        return [
            *(row.status, row.cost, row.lower_bound, row.gap),
            *(row.metrics.get("cost_per_kg"), response.cost_per_kg_change, response.within_gap),
            *(row.metrics.get("lead_time_min"), response.lead_time_change),
            *(response.fewest_hubs, response.fewest_hubs_proven, response.fewest_hubs_change),
            *(row.note, study.synthetic),
        ]

    rows = (
        [change.key, change.step, change.value, name, *cells(response)]
        for change in (Change("base", 0.0, None, study.base), *study.changes)
        for name, response in change.modes.items()
    )
    write_csv(path, header.split(","), rows, for_scripts=True)
