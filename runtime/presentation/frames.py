"""An answer's flat tables as pandas DataFrames."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from dsl import InputError
from dsl.findings import choose_from, shown
from dsl.tables.extras import import_extra
from runtime.presentation.exports import tables
from runtime.presentation.exports.tables import Table
from runtime.results.result import Result
from runtime.simulation.records import HubSimulation, ModeSimulation, Simulation
from runtime.studies.compare import Comparison
from runtime.studies.records import Sensitivity, Sweep
from runtime.studies.sweep import figures_of

_ESTIMATES = ("figure", "planned", "exact", "simulated", "low", "high", "synthetic")
_SHIFT = ("change", "share", "low", "high", "within_gap")


def data_frame(answer: Result | Sweep | Sensitivity | Simulation | Comparison, name: object) -> Any:
    known = next(named for kind, named in _TABLES.items() if isinstance(answer, kind))
    name = next(iter(known)) if name is None else name
    if not isinstance(name, str) or name not in known:
        raise InputError(f"There is no table {shown(name)}. {choose_from(str(name), known)}")
    pandas = import_extra("pandas", "pandas", "A table is a pandas DataFrame")
    header, rows = known[name](answer)
    frame = pandas.DataFrame(rows, columns=header)
    # A column of None alone would be one of objects, on which arithmetic fails.
    return frame.astype({column: float for column in header if rows and frame[column].isna().all()})


def _sweep_table(sweep: Sweep) -> Table:
    """The varied values stay numbers, where the CSV file has them as text."""
    header, rows = tables.sweep_table(sweep, figures_of(sweep))
    varied = (point.values.values() for point in sweep.points for _ in point.modes)
    return Table(header, [(*values, *row[len(values) :]) for values, row in zip(varied, rows, strict=True)])


def _simulated_figures(simulation: Simulation) -> Table:
    rows = [
        (name, *row, simulation.synthetic)
        for name, mode in simulation.modes.items()
        for row in _estimates(mode)
    ]
    return Table(("mode", *_ESTIMATES), rows)


def _simulated_hubs(simulation: Simulation) -> Table:
    rows = [
        (name, hub.id, *row, simulation.synthetic)
        for name, mode in simulation.modes.items()
        for hub in mode.hubs
        for row in _estimates(hub)
    ]
    return Table(("mode", "id", *_ESTIMATES), rows)


def _estimates(owner: ModeSimulation | HubSimulation) -> Iterator[tuple[object, ...]]:
    planned, exact, simulated = owner.planned or {}, owner.exact or {}, owner.simulated or {}
    for figure in dict.fromkeys((*planned, *simulated)):
        found = simulated.get(figure)
        interval = (found.mean, found.low, found.high) if found else (None, None, None)
        yield figure, planned.get(figure), exact.get(figure), *interval


def _compared_modes(comparison: Comparison) -> Table:
    rows = []
    for name, mode in comparison.modes.items():
        sides = [getattr(row, key, None) for key in ("status", "cost") for row in (mode.a, mode.b)]
        shift = [getattr(mode.shifts.get("cost"), key, None) for key in _SHIFT]
        rows.append((name, *sides, *shift, mode.hubs_gained, mode.hubs_lost, comparison.synthetic))
    header = ("mode", "a_status", "b_status", "a_cost", "b_cost", *_SHIFT, "hubs_gained", "hubs_lost")
    return Table((*header, "synthetic"), rows)


def _compared_assumptions(comparison: Comparison) -> Table:
    return Table(("key", "a", "b"), [(one.key, one.a, one.b) for one in comparison.assumptions])


_TABLES: Mapping[type, Mapping[str, Callable[[Any], Table]]] = {
    Result: {
        "comparison": tables.comparison_table,
        "hubs": tables.hub_table,
        "routes": tables.route_table,
        "flows": tables.flow_table,
        "situations": tables.situation_table,
    },
    Sweep: {"sweep": _sweep_table},
    Sensitivity: {"sensitivity": tables.sensitivity_table},
    Simulation: {"figures": _simulated_figures, "hubs": _simulated_hubs},
    Comparison: {"modes": _compared_modes, "assumptions": _compared_assumptions},
}
