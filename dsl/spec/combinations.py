"""Checks what the schema cannot: names that refer to each other, and keys that do not go together."""

from typing import Any

from dsl.errors import InputError
from dsl.findings import choose_from, shown
from dsl.formula.shape import shape_fault
from dsl.queueing import QUEUE, QUEUE_MODELS, Queue, model_named
from dsl.spec.days import check_days
from dsl.spec.document import KeyPath, Spec
from dsl.spec.terms import check_discount, check_terms

_SUSPECT_RANGE_KM = 1000
_SUSPECT_GAP = 0.5


def check_combinations(spec: Spec) -> None:
    check_days(spec)
    check_discount(spec)
    _check_gap(spec)
    if "fallback" in spec.values:
        _vehicle(spec, ("fallback",), spec.values["fallback"])
    elif spec.intact("fallback"):
        spec.require((), "market_share")
    for name, vehicle in spec.values.get("vehicles", {}).items():
        _check_range(spec, ("vehicles", name), vehicle)
        _check_use(spec, name)
    for name, mode in spec.values.get("modes", {}).items():
        path = ("modes", name)
        if not name.strip():
            spec.refuse(path, "has an empty name. Give the mode one.")
        vehicle = _vehicle(spec, path, mode)
        _check_network(spec, path, mode)
        _check_pooling(spec, path, mode, vehicle)
        check_terms(spec, path, mode)
        _check_leader(spec, name)
        if spec.intact(*path, "queue"):
            _check_queue(spec, path, mode, vehicle)


def _check_gap(spec: Spec) -> None:
    gap, node = spec.get("solve", "gap"), spec.node("solve", "gap")
    if gap >= _SUSPECT_GAP and node and "%" not in node.text:
        spec.warn(
            ("solve", "gap"),
            f"is {gap:g}, which is {gap * 100:,g}%, so a poor plan may pass as optimal. "
            f'Did you mean "{gap:g}%"?',
        )


def _check_use(spec: Spec, name: str) -> None:
    """A setting with a misspelt name adds a vehicle, and changes nothing. A file may well keep spare ones."""
    modes, node = spec.values.get("modes", {}).values(), spec.node("vehicles", name)
    users = [*modes, *(mode.get("access", {}) for mode in modes), spec.values.get("fallback", {})]
    used = dict.fromkeys(user["vehicle"] for user in users if "vehicle" in user)
    if node and node.origin.key and name not in used:
        spec.warn(("vehicles", name), f"is a new vehicle that nothing uses. {choose_from(name, used)}")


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
    pooling = mode.get("pooling", spec.get("pooling"))
    # The margin lets a payload in pounds meet the same weight in kg.
    if pooling > vehicle.get("payload", pooling) * (1 + 1e-9) and spec.intact(*path, "pooling"):
        spec.refuse(
            written,
            f"is {pooling:g} kg, above the {vehicle['payload']:g} kg payload of {shown(mode['vehicle'])}. "
            f"Lower it, or give modes.{path[1]} its own pooling.",
        )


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
    path, written = (*mode_path, "queue"), mode.get("queue", {})
    keys = {"model": written} if isinstance(written, str) else written
    keys.setdefault("model", model_named(keys))
    _check_parameters(spec, path, keys)
    try:
        queue = QUEUE.build(keys, {})
        if queue.formula and (fault := shape_fault(queue.formula, queue.max_level)):
            raise InputError(fault)
    except InputError as error:
        spec.refuse((*path, "formula"), f"{shown(keys['formula'])} {error}")
        return
    if not queue.term.has_overflow and mode.get("hubs", {}).get("aprons"):
        spec.refuse(
            path,
            f"is {queue.model}, which gives no chance of overflow to size aprons by. "
            "Remove hubs.aprons, or use M/G/1.",
        )
    if not queue.term.waits and vehicle.get("drain_to_charge"):
        spec.refuse(
            path,
            f"is {queue.model}, so no vehicle waits, and {shown(mode['vehicle'])} could never charge. "
            "Remove its drain_to_charge, or choose a queue.",
        )
    if queue.fitted and "variability" not in queue.parameters:
        spec.refuse((*path, "fitted"), f"is true, and {queue.model} has nothing to fit. Set model to G/G/1.")
    if queue.charging_margin != 1 and vehicle and not vehicle.get("drain_to_charge"):
        spec.warn(
            (*path, "charging_margin"), "does nothing, as the vehicle has no drain_to_charge. Remove it."
        )
    if queue.term.has_pole and queue.max_level == 1:
        spec.refuse(
            (*path, "max_level"),
            f"is 1, where the {queue.model} queue is infinite. Make it less, such as 0.99.",
        )


def _check_parameters(spec: Spec, path: KeyPath, keys: dict[str, Any]) -> None:
    """Removes the keys that only other models take."""
    name = keys["model"]
    model = QUEUE_MODELS[name]
    for key in dict.fromkeys(key for other in QUEUE_MODELS.values() for key in other.takes):
        default = model.defaults.get(key, getattr(Queue, key))
        if key in keys and key not in model.takes and (value := keys.pop(key)) != default:
            takers = " or ".join(other for other in QUEUE_MODELS if key in QUEUE_MODELS[other].takes)
            spec.warn(
                (*path, key), f"is {shown(value)}, which {name} ignores. Remove it, or set model to {takers}."
            )
        elif key not in keys and key in model.takes and default is None:
            spec.refuse(path, f'has no {key}. Write {{model: {name}, {key}: "rho / (1 - rho)"}}.')
        elif key not in keys and key in model.takes and not keys.get("fitted"):
            spec.warn(
                path,
                f"is {name} without {key}, which is taken as {default:g}. "
                f"Write {{model: {name}, {key}: NUMBER}}.",
            )
