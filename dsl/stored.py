"""A scenario as a self-contained spec in strict JSON, and back."""

import math
from collections.abc import Mapping
from typing import Any

from dsl.errors import InputError
from dsl.findings import Findings, shown
from dsl.load import build_scenario
from dsl.scenario import Places, Scenario, Sites
from dsl.schema import SCENARIO, VEHICLES
from dsl.spec.document import Spec


def scenario_to_dict(scenario: Scenario) -> dict[str, Any]:
    """A valid spec with the selected data inline, and nothing left to select or convert."""
    modes = scenario.modes.values()
    vehicles = [mode.vehicle for mode in modes] + [mode.access.vehicle for mode in modes if mode.access]
    return {
        "version": 1,
        **SCENARIO.store(scenario),
        "vehicles": VEHICLES.store({vehicle.name: vehicle for vehicle in vehicles}),
        "data": {
            "synthetic": scenario.synthetic,
            "points": _places(scenario.points),
            "sites": _sites(scenario.sites),
            "demand": _demand(scenario),
        },
    }


def scenario_from_dict(stored: Mapping[str, Any]) -> Scenario:
    """The inverse of `scenario_to_dict`. It validates, but reads no file and gives no warning."""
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


def _demand(scenario: Scenario) -> list[dict[str, Any]]:
    ids, demand = scenario.points.ids, scenario.demand
    pairs = zip(demand.origin.tolist(), demand.destination.tolist(), demand.kg_per_day.tolist(), strict=True)
    return [{"origin": ids[start], "destination": ids[end], "kg_per_day": kg} for start, end, kg in pairs]
