"""Builds vehicles, modes and solve options from a spec that has passed every check."""

from collections.abc import Mapping
from typing import Any

from dsl.formula import Formula
from dsl.scenario import (
    Access,
    CostTerm,
    HubRules,
    Limit,
    Mode,
    Queue,
    RefinementOptions,
    SolveOptions,
    TableLeg,
    Vehicle,
)

_COUNTS = ("seed", "new_sites")


def build_vehicle(name: str, block: dict[str, Any], distances: Mapping[tuple[str, str], TableLeg]) -> Vehicle:
    numbers = {key: float(value) for key, value in block.items() if key != "distances"}
    return Vehicle(name, distances=distances, **numbers)


def build_mode(name: str, block: dict[str, Any], vehicles: Mapping[str, Vehicle], pooling: float) -> Mode:
    hubs, access = block.get("hubs", {}), block.get("access")
    return Mode(
        name=name,
        network=block["network"],
        vehicle=vehicles[block["vehicle"]],
        costs={label: _cost(**term) for label, term in block["costs"].items()},
        pooling=float(block.get("pooling", pooling)),
        access=Access(vehicles[access["vehicle"]], float(access.get("range", Access.range)))
        if access
        else None,
        hubs=HubRules(**hubs | {"aprons": tuple(sorted(set(hubs.get("aprons", ()))))}),
        queue=_queue(queue_keys(block)),
        repositioning=block.get("repositioning", True),
        limits={
            label: Limit(cap["per"], float(cap["max"])) for label, cap in block.get("limits", {}).items()
        },
        max_lead_time=float(block["max_lead_time"]) if "max_lead_time" in block else None,
        same_pairs_as=block.get("same_pairs_as"),
    )


def build_solve_options(block: dict[str, Any]) -> SolveOptions:
    options = _with_floats(block)
    options["refinement"] = RefinementOptions(**_with_floats(block.get("refinement", {})))
    return SolveOptions(**options)


def queue_keys(mode: dict[str, Any]) -> dict[str, Any]:
    """A mode's `queue` as a mapping that names its model."""
    queue = mode.get("queue", {})
    if isinstance(queue, str):
        return {"model": queue}
    return {"model": "formula" if "formula" in queue else Queue.model} | queue


def _queue(keys: dict[str, Any]) -> Queue:
    model = keys["model"]
    return Queue(
        model=model,
        scv=float(keys.get("scv", 0 if model == "M/D/1" else 1)),
        servers=keys.get("servers", 1),
        formula=Formula(keys["formula"]) if model == "formula" else None,
        max_level=float(keys.get("max_level", 1 if model == "none" else Queue.max_level)),
    )


def _cost(per: str, rate: float | dict[str, str]) -> CostTerm:
    return CostTerm(per, column=rate["column"]) if isinstance(rate, dict) else CostTerm(per, float(rate))


def _with_floats(block: dict[str, Any]) -> dict[str, Any]:
    return {
        key: float(value) if isinstance(value, int) and key not in _COUNTS else value
        for key, value in block.items()
    }
