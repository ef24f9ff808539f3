"""Checks what the schema cannot: names that refer to each other, and keys that do not go together."""

from typing import Any

from dsl.errors import InputError
from dsl.findings import choose_from, shown
from dsl.formula import Formula
from dsl.formula.shape import shape_fault
from dsl.scenario import Queue
from dsl.spec.document import KeyPath, Spec
from dsl.spec.parts import queue_keys

_SUSPECT_RANGE_KM = 1000
_QUEUE_KEYS = {"scv": ("M/G/1", "M/G/c"), "servers": ("M/M/c", "M/G/c"), "formula": ("formula",)}


def check_combinations(spec: Spec) -> None:
    for name, vehicle in spec.values.get("vehicles", {}).items():
        _check_range(spec, ("vehicles", name), vehicle)
    for name, mode in spec.values.get("modes", {}).items():
        path = ("modes", name)
        if not name.strip():
            spec.refuse(path, "has an empty name. Give the mode one.")
        vehicle = _vehicle(spec, path, mode)
        _check_network(spec, path, mode)
        _check_pooling(spec, path, mode, vehicle)
        _check_terms(spec, path, mode)
        _check_leader(spec, name)
        if spec.intact(*path, "queue"):
            _check_queue(spec, path, mode, vehicle)


def _check_range(spec: Spec, path: KeyPath, block: dict[str, Any]) -> None:
    if (km := block.get("range", 0)) >= _SUSPECT_RANGE_KM:
        spec.warn((*path, "range"), f'is {km:,g} km. If that is metres, write "{km:g} m".')


def _vehicle(spec: Spec, path: KeyPath, block: dict[str, Any]) -> dict[str, Any]:
    vehicles, name = spec.values.get("vehicles", {}), block.get("vehicle")
    if name is not None and name not in vehicles and spec.intact("vehicles", name):
        spec.refuse(
            (*path, "vehicle"), f"is {shown(name)}, which is not in vehicles. {choose_from(name, vehicles)}"
        )
    return vehicles.get(name, {})


def _check_network(spec: Spec, path: KeyPath, mode: dict[str, Any]) -> None:
    if mode.get("network") == "door_to_door":
        for key in ("access", "hubs"):
            if mode.pop(key, None):
                spec.warn((*path, key), "is ignored: door to door, every point is its own hub. Remove it.")
    elif "access" in mode:
        _vehicle(spec, (*path, "access"), mode["access"])
        _check_range(spec, (*path, "access"), mode["access"])
    elif "network" in mode and spec.intact(*path, "access"):
        spec.refuse(
            (*path, "access"), "is missing, and hubs need a first and last leg. Add access: {vehicle: NAME}."
        )


def _check_pooling(spec: Spec, path: KeyPath, mode: dict[str, Any], vehicle: dict[str, Any]) -> None:
    written = (*path, "pooling") if "pooling" in mode else ("pooling",)
    pooling = mode.get("pooling", spec.values.get("pooling", 1))
    # The margin lets a payload in pounds meet the same weight in kg.
    if pooling > vehicle.get("payload", pooling) * (1 + 1e-9) and spec.intact(*path, "pooling"):
        spec.refuse(
            written,
            f"is {pooling:g} kg, above the {vehicle['payload']:g} kg payload of {shown(mode['vehicle'])}. "
            f"Lower it, or give modes.{path[1]} its own pooling.",
        )


def _check_terms(spec: Spec, path: KeyPath, mode: dict[str, Any]) -> None:
    if mode.get("costs") == {} and spec.intact(*path, "costs"):
        spec.warn(
            (*path, "costs"), "is empty, so every plan is free. Add a term such as {per: vehicle, rate: 70}."
        )
    for group in ("costs", "limits"):
        for label, term in mode.get(group, {}).items():
            at, measure = (*path, group, label), term.get("per")
            if isinstance(term.get("rate"), dict) and measure not in ("hub", "apron", None):
                spec.refuse(
                    (*at, "rate"), f"names a column, which only hub and apron can. Give {measure} a number."
                )
            elif measure in ("hub", "apron") and mode.get("network") == "door_to_door":
                spec.warn(at, f"counts 0: door to door, no {measure} is built. Remove it.")
            elif measure == "apron" and not mode.get("hubs", {}).get("aprons") and spec.intact(*path, "hubs"):
                spec.warn(at, "counts 0, as the mode has no aprons. Remove it, or give hubs.aprons.")


def _check_leader(spec: Spec, name: str) -> None:
    modes, path = spec.values["modes"], ("modes", name, "same_pairs_as")
    leader = modes[name].get("same_pairs_as")
    if leader is not None and leader not in modes and spec.intact("modes", leader):
        others = [other for other in modes if other != name]
        spec.refuse(path, f"is {shown(leader)}, which is not in modes. {choose_from(leader, others)}")
    chain = {name: None}
    while leader in modes and leader not in chain:
        chain[leader] = None
        leader = modes[leader].get("same_pairs_as")
    if leader == name == min(chain):
        spec.refuse(path, f"goes round in a cycle: {' -> '.join([*chain, name])}. Remove one of these links.")


def _check_queue(spec: Spec, mode_path: KeyPath, mode: dict[str, Any], vehicle: dict[str, Any]) -> None:
    path, keys = (*mode_path, "queue"), queue_keys(mode)
    model = keys["model"]
    implied = {"scv": 0 if model == "M/D/1" else 1, "servers": 1}
    for key, models in _QUEUE_KEYS.items():
        if key in keys and model not in models and keys[key] != implied.get(key):
            spec.warn(
                (*path, key),
                f"is {shown(keys[key])}, which {model} ignores. "
                f"Remove it, or set model to {' or '.join(models)}.",
            )
            del mode["queue"][key]
        elif key not in keys and model in models and key in implied:
            spec.warn(
                path,
                f"is {model} without {key}, which is taken as 1. Write {{model: {model}, {key}: NUMBER}}.",
            )
    if model in ("formula", "none") and mode.get("hubs", {}).get("aprons"):
        spec.refuse(
            path,
            f"is {model}, which gives no chance of overflow to size aprons by. "
            "Remove hubs.aprons, or use M/G/1.",
        )
    if model == "none" and vehicle.get("drain_to_charge"):
        spec.refuse(
            path,
            f"is none, so no vehicle waits, and {shown(mode['vehicle'])} could never charge. "
            "Remove its drain_to_charge, or choose a queue.",
        )
    if model == "formula":
        _check_formula(spec, path, keys)
    elif model != "none" and keys.get("max_level") == 1:
        spec.refuse(
            (*path, "max_level"), f"is 1, where an {model} queue is infinite. Make it less, such as 0.99."
        )


def _check_formula(spec: Spec, path: KeyPath, keys: dict[str, Any]) -> None:
    if "formula" not in keys:
        spec.refuse(path, 'has no formula. Write {model: formula, formula: "rho / (1 - rho)"}.')
        return
    try:
        fault = shape_fault(Formula(keys["formula"]), keys.get("max_level", Queue.max_level))
    except InputError as error:
        fault = str(error)
    if fault:
        spec.refuse((*path, "formula"), f"{shown(keys['formula'])} {fault}")
