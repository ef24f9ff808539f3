"""Writes a scenario as a self-contained spec in strict JSON, and reads it back."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from dsl.errors import InputError
from dsl.findings import Findings, shown
from dsl.load import build_scenario
from dsl.scenario import Demand, Places, Scenario, Sites
from dsl.scenario.geography import stored_areas
from dsl.schema import BEFORE_SELECTION, SCENARIO, VEHICLES
from dsl.spec.document import Spec


def scenario_to_dict(scenario: Scenario) -> dict[str, Any]:
    """Gives a valid spec with the selected data inline, and nothing left to select or convert."""
    vehicles = scenario.vehicles
    stored = {
        "version": 1,
        **SCENARIO.store(scenario),
        "vehicles": VEHICLES.store(vehicles),
        "data": {
            "synthetic": scenario.synthetic,
            "points": _places(scenario.points),
            "sites": _sites(scenario.sites),
            "demand": _demand(scenario, scenario.demand),
        },
    }
    if scenario.backdrop:
        stored["data"]["backdrop"] = stored_areas(scenario.backdrop)
    if scenario.before_selection:
        stored["data"]["before_selection"] = BEFORE_SELECTION.store(scenario.before_selection)
    for name, forecast in scenario.forecasts.items():
        if forecast.demand:
            stored["forecasts"][name]["demand"] = _demand(scenario, forecast.demand)
        if forecast.grounded:  # a vehicle that nothing uses is not stored
            stored["forecasts"][name]["grounded"] = [each for each in forecast.grounded if each in vehicles]
    return stored


def scenario_from_dict(stored: Mapping[str, Any]) -> Scenario:
    """Undoes `scenario_to_dict`. It validates, but reads no file and gives no warning."""
    if not isinstance(stored, Mapping):
        raise InputError(f"the scenario is {shown(stored)}, where a mapping should be. Solve the spec again.")
    return build_scenario(Spec(dict(stored), Findings()), default_name="scenario")


def _places(places: Places) -> list[dict[str, Any]]:
    axes = ("lon", "lat") if places.geographic else ("x", "y")
    return [
        {"id": place, **({"name": name} if name else {}), **dict(zip(axes, position, strict=True))}
        for place, name, position in zip(places.ids, places.names, places.coordinates.tolist(), strict=True)
    ]


def _sites(sites: Sites) -> list[dict[str, Any]]:
    rows = _places(sites)
    for index, row in enumerate(rows):
        if sites.forced_open[index]:
            row["status"] = "open"
        if math.isfinite(sites.max_aprons[index]):
            row["max_aprons"] = int(sites.max_aprons[index])
        for name, values in sites.columns.items():
            row[name] = float(values[index]) if math.isfinite(values[index]) else None
    return rows


def _demand(scenario: Scenario, demand: Demand) -> list[dict[str, Any]]:
    ids = np.array(scenario.points.ids, dtype=object)
    columns = {"origin": ids[demand.origin], "destination": ids[demand.destination], **demand.columns}
    if demand.kg_by_period is None:
        return _rows(columns | {"kg_per_day": demand.kg_per_day})
    return [
        row | {"period": period}
        for period, kg in zip(scenario.periods, demand.kg_by_period, strict=True)
        for row in _rows(columns | {"kg_per_day": kg})
    ]


def _rows(columns: Mapping[str, np.ndarray]) -> list[dict[str, Any]]:
    cells = zip(*(column.tolist() for column in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in cells]
