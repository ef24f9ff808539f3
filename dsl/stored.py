"""A scenario as a self-contained spec in strict JSON, and back."""

import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from dsl.errors import InputError
from dsl.findings import Findings, shown
from dsl.load import build_scenario
from dsl.scenario import Mode, Places, Queue, Scenario, Sites, Vehicle
from dsl.spec.document import Spec


def scenario_to_dict(scenario: Scenario) -> dict[str, Any]:
    """A valid spec with the selected data inline, and nothing left to select or convert."""
    modes = scenario.modes.values()
    vehicles = [mode.vehicle for mode in modes] + [mode.access.vehicle for mode in modes if mode.access]
    solve = asdict(scenario.solve)
    return _given(
        version=1,
        name=scenario.name,
        description=scenario.description,
        currency=scenario.currency,
        operating_hours=scenario.operating_hours,
        market_share=scenario.market_share,
        pooling_wait=scenario.pooling_wait,
        vehicles={vehicle.name: _vehicle(vehicle) for vehicle in vehicles},
        modes={name: _mode(mode) for name, mode in scenario.modes.items()},
        solve=_given(**solve | {"refinement": _given(**solve["refinement"])}),
        data={
            "synthetic": scenario.synthetic,
            "points": _places(scenario.points),
            "sites": _sites(scenario.sites),
            "demand": _demand(scenario),
        },
    )


def scenario_from_dict(stored: Mapping[str, Any]) -> Scenario:
    """The inverse of `scenario_to_dict`. It validates, but reads no file and gives no warning."""
    if not isinstance(stored, Mapping):
        raise InputError(f"the scenario is {shown(stored)}, where a mapping should be. Solve the spec again.")
    return build_scenario(Spec(dict(stored), Findings()), default_name="scenario")


def _given(**entries: Any) -> dict[str, Any]:
    """Leaves out what a spec says by omission: no value, and no limit."""
    return {key: value for key, value in entries.items() if value is not None and value != math.inf}


def _places(places: Places) -> list[dict[str, Any]]:
    axes = ("lon", "lat") if places.geographic else ("x", "y")
    return [
        _given(id=place, name=name, **dict(zip(axes, position, strict=True)))
        for place, name, position in zip(places.ids, places.names, places.coordinates.tolist(), strict=True)
    ]


def _sites(sites: Sites) -> list[dict[str, Any]]:
    rows = _places(sites)
    for index, row in enumerate(rows):
        if sites.forced_open[index]:
            row["status"] = "open"
        if math.isfinite(sites.max_aprons[index]):
            row["max_aprons"] = int(sites.max_aprons[index])
        for name, rates in sites.columns.items():
            row[name] = float(rates[index])
    return rows


def _demand(scenario: Scenario) -> list[dict[str, Any]]:
    ids, demand = scenario.points.ids, scenario.demand
    pairs = zip(demand.origin.tolist(), demand.destination.tolist(), demand.kg_per_day.tolist(), strict=True)
    return [{"origin": ids[start], "destination": ids[end], "kg_per_day": kg} for start, end, kg in pairs]


def _vehicle(vehicle: Vehicle) -> dict[str, Any]:
    distances = [
        {"from": start, "to": end, "km": leg.km if math.isfinite(leg.km) else None}
        | _given(minutes=leg.minutes)
        for (start, end), leg in sorted(vehicle.distances.items())
        if start <= end or vehicle.distances.get((end, start)) != leg
    ]
    return _given(
        speed=vehicle.speed,
        detour=vehicle.detour,
        handling=vehicle.handling,
        range=vehicle.range,
        payload=vehicle.payload,
        drain_to_charge=vehicle.drain_to_charge or None,
        distances=distances or None,
    )


def _queue(queue: Queue) -> dict[str, Any]:
    return _given(
        model=queue.model,
        scv=queue.scv if queue.model.startswith("M/G") else None,
        servers=queue.servers if queue.model.endswith("/c") else None,
        formula=queue.formula.text if queue.formula else None,
        max_level=queue.max_level,
    )


def _mode(mode: Mode) -> dict[str, Any]:
    hubs = _given(**asdict(mode.hubs) | {"aprons": list(mode.hubs.aprons) or None})
    return _given(
        network=mode.network,
        vehicle=mode.vehicle.name,
        access=_given(vehicle=mode.access.vehicle.name, range=mode.access.range) if mode.access else None,
        hubs=None if mode.door_to_door else hubs,
        queue=_queue(mode.queue),
        repositioning=mode.repositioning,
        pooling=mode.pooling,
        costs={
            label: {"per": term.per, "rate": term.rate if term.column is None else {"column": term.column}}
            for label, term in mode.costs.items()
        },
        limits={label: {"per": limit.per, "max": limit.max} for label, limit in mode.limits.items()} or None,
        max_lead_time=mode.max_lead_time,
        same_pairs_as=mode.same_pairs_as,
    )
