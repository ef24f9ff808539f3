"""From a spec to a scenario."""

import csv
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from dsl import scenario as s
from dsl.formula import Formula
from dsl.geometry import straight_km
from dsl.spec import resolved_spec

_UNITS = {"km": 1, "m": 1e-3, "km/h": 1, "m/s": 3.6, "kg": 1, "min": 1, "s": 1, "%": 0.01}


def load_scenario(path: Path | str, settings: Sequence[str] = ()) -> s.Scenario:
    return build_scenario({"name": Path(path).stem} | resolved_spec(path, settings))


def _number(value: Any) -> float:
    if not isinstance(value, str):
        return float(value)
    number, _, unit = value.replace("%", " %").partition(" ")
    return float(number) * _UNITS[unit.strip() or "km"]


def _rows(table: Any) -> list[dict[str, Any]]:
    return table if isinstance(table, list) else list(csv.DictReader(Path(table).read_text().splitlines()))


def build_scenario(spec: Any) -> s.Scenario:
    data = spec["data"]
    rows = _rows(data["points"])
    geographic = "lon" in rows[0]
    a, b = ("lon", "lat") if geographic else ("x", "y")
    xy = np.array([[float(row[a]), float(row[b])] for row in rows])
    points = s.Places(tuple(str(r["id"]) for r in rows), tuple(r.get("name") for r in rows), xy, geographic)
    at = {place: index for index, place in enumerate(points.ids)}
    pairs: dict[tuple[int, int], float] = {}
    for row in _rows(data["demand"]):
        pair = at[str(row["origin"])], at[str(row["destination"])]
        pairs[pair] = pairs.get(pair, 0) + float(row["kg_per_day"]) * data.get("demand_scale", 1)
    pairs = {pair: kg for pair, kg in pairs.items() if kg > 0}
    origin, destination = np.array(list(pairs)).T
    kg = np.array(list(pairs.values()))
    rows = [r for r in _rows(data.get("sites", rows)) if r.get("status") != "closed"]
    where = np.array([[float(r[a]), float(r[b])] if a in r else xy[at[str(r["id"])]] for r in rows])
    volume = np.bincount(origin, kg, len(xy)) + np.bincount(destination, kg, len(xy))
    busy = volume[straight_km(where[:, None], xy[None], geographic).argmin(axis=1)]
    kept = np.sort(np.argsort(-busy, kind="stable")[: data.get("busiest_sites")])
    rows = [rows[index] for index in kept]
    modes = {name: _mode(name, mode, spec) for name, mode in spec["modes"].items()}
    columns = {term.column for mode in modes.values() for term in mode.costs.values() if term.column}
    sites = s.Sites(
        tuple(str(r["id"]) for r in rows),
        tuple(r.get("name") for r in rows),
        where[kept],
        geographic,
        np.array([r.get("status") == "open" for r in rows]),
        np.array([math.inf if r.get("max_aprons") in (None, "") else float(r["max_aprons"]) for r in rows]),
        {column: np.array([float(r[column]) for r in rows]) for column in columns},
    )
    both = np.array([kg + pairs.get((d, o), 0) for (o, d), kg in pairs.items()])
    kept = np.sort(np.argsort(-both, kind="stable")[: data.get("busiest_pairs")])
    solve = dict(spec.get("solve", {}))
    solve |= {key: _number(solve[key]) for key in ("gap", "time_limit") if key in solve}
    solve["refinement"] = s.RefinementOptions(**solve.get("refinement", {}))
    return s.Scenario(
        spec["name"],
        points,
        sites,
        s.Demand(origin[kept], destination[kept], kg[kept]),
        _number(spec["market_share"]),
        modes,
        float(spec.get("operating_hours", 12)),
        spec.get("pooling_wait", "first_parcel"),
        spec.get("description"),
        spec.get("currency"),
        data.get("synthetic", False),
        s.SolveOptions(**solve),
    )


def _mode(name: str, mode: Any, spec: Any) -> s.Mode:
    def vehicle(name: str) -> s.Vehicle:
        numbers: Any = {key: _number(value) for key, value in spec["vehicles"][name].items()}
        return s.Vehicle(name, **numbers)

    queue = mode.get("queue", {})
    queue = {"model": queue} if isinstance(queue, str) else dict(queue)
    if "formula" in queue:
        queue |= {"formula": Formula(queue["formula"]), "model": "formula"}
    queue.setdefault("scv", 0.0 if queue.get("model") == "M/D/1" else 1.0)
    queue["max_level"] = _number(queue.get("max_level", 1.0 if queue.get("model") == "none" else 0.99))
    hubs, access = mode.get("hubs", {}), mode.get("access")
    return s.Mode(
        name,
        mode["network"],
        vehicle(mode["vehicle"]),
        {
            label: s.CostTerm(term["per"], **term["rate"])
            if isinstance(term["rate"], dict)
            else s.CostTerm(term["per"], float(term["rate"]))
            for label, term in mode["costs"].items()
        },
        _number(mode.get("pooling", spec.get("pooling", 1))),
        access and s.Access(vehicle(access["vehicle"]), _number(access.get("range", math.inf))),
        s.HubRules(
            **hubs
            | {
                "overflow": _number(hubs.get("overflow", 0.05)),
                "aprons": tuple(sorted(hubs.get("aprons", ()))),
            }
        ),
        s.Queue(**queue),
        mode.get("repositioning", True),
        {label: s.Limit(**limit) for label, limit in mode.get("limits", {}).items()},
        _number(mode["max_lead_time"]) if "max_lead_time" in mode else None,
        mode.get("same_pairs_as"),
    )
