"""The numbers that a sensitivity study perturbs, and the scenario that each step gives."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from dsl import InputError, Scenario, load_scenario
from dsl.findings import nearest, shown
from dsl.spec import FlagSetting, Setting, SpecSource, resolved_spec
from dsl.spec.suggestions import did_you_mean
from dsl.stored import scenario_from_dict, scenario_to_dict
from dsl.units import FRACTION, read_quantity
from runtime.studies.outcomes import or_refusal

DEFAULT_STEPS = (-0.5, -0.25, 0.25, 0.5)
DEFAULT_KEYS = (
    "market_share",
    "vehicles.*.range",
    "modes.*.access.range",
    "vehicles.*.speed",
    "modes.*.costs.*.rate",
    "modes.*.costs.*.rate.price",
    "fallback.costs.*.rate",
)
# These are spent in reading a spec, so they move in its text. All others move in the resolved scenario.
_READING_UNITS = {
    "pooling": "kg",
    "data.min_demand": "kg",
    "data.min_distance": "km",
    "data.orders.zone_size": "km",
    "data.orders.days": FRACTION,
    "data.demand_scale": FRACTION,
    "data.busiest_sites": FRACTION,
    "data.busiest_pairs": FRACTION,
    "data.noise.spread": FRACTION,
}
_READING_DEFAULTS = {"pooling": 1, "data.demand_scale": 1}
_MOST_SUGGESTED = 3
_WHOLE = re.compile(r"(hubs\.max|servers|busiest_sites|busiest_pairs|seed|new_sites)$")

KeyPath = tuple[str, ...]


@dataclass(frozen=True)
class Perturbation:
    key: str
    step: float
    value: float | None
    scenario: Scenario | InputError


def parse_steps(text: str | None) -> tuple[float, ...]:
    """`10%,0.2` goes both ways; a sign, as in `-10%,+30%`, picks one."""
    if text is None:
        return DEFAULT_STEPS
    steps: set[float] = set()
    for item in (part.strip().removeprefix("±").replace("−", "-") for part in text.split(",")):
        try:
            size = read_quantity(item, FRACTION)
        except InputError:
            size = math.nan
        sizes = {size} if item.startswith(("+", "-")) else {size, -size}
        if not (size and math.isfinite(size) and min(sizes) >= -1):
            raise InputError(
                f'--steps: "{item}" is not a step. Write 10% or 0.1 for both ways, or -10% or +200% for '
                "one; nothing falls by more than 100%."
                + f' Did you mean "{item}%"?'
                * (1 < abs(size) <= 100 and "%" not in item)
            )
        steps |= sizes
    return tuple(sorted(steps))


def perturbations(
    spec: SpecSource,
    settings: Sequence[Setting],
    base: Scenario,
    keys: Sequence[str] | None,
    steps: Sequence[float],
) -> Iterator[list[Perturbation]]:
    """Yields a list for each key. A default key's matches move one by one, and a given key's together."""
    resolved = {
        path: value
        for path, value in _leaves(scenario_to_dict(base))
        if path[0] not in ("version", "data") and type(value) in (int, float, dict)
    }
    if not keys:
        for pattern in DEFAULT_KEYS:
            for path in (path for path, value in resolved.items() if value and _matches(pattern, path)):
                yield [_perturb_resolved(base, ".".join(path), [path], step) for step in steps]
        return
    given = {".".join(path): value for path, value in _leaves(resolved_spec(spec, settings))}
    written = {
        key: read_quantity(str(value), _READING_UNITS[key])
        for key, value in (_READING_DEFAULTS | given).items()
        if key in _READING_UNITS
    }
    for key in dict.fromkeys(keys):
        if key in written:
            perturb = partial(_perturb_written, spec, settings, key, written[key])
        elif paths := [path for path in resolved if _matches(key, path)]:
            perturb = partial(_perturb_resolved, base, key, paths)
        else:
            meant = _meant(key, [*written, *map(".".join, resolved)])
            remedy = did_you_mean(meant) if meant else "Give it one with --set, or use `plan sweep`."
            raise InputError(f'--key: the spec has no number at "{key}" to move. {remedy}')
        yield [perturb(step) for step in steps]


def _meant(key: str, known: Sequence[str]) -> list[str]:
    """The key may lack its start, or be misspelt."""
    longer = [other for other in known if other.endswith(f".{key}")]
    return longer[:_MOST_SUGGESTED] or list(filter(None, [nearest(key, known, cutoff=0.8)]))


def _leaves(spec: Mapping[str, Any], above: KeyPath = ()) -> Iterator[tuple[KeyPath, Any]]:
    """A number that comes from a column counts as one leaf."""
    for name, value in spec.items():
        if isinstance(value, Mapping) and not isinstance(value.get("column"), str):
            yield from _leaves(value, (*above, name))
        else:
            yield (*above, name), value


def _matches(pattern: str, path: KeyPath) -> bool:
    """A `*` stands for one name, even a name with a dot in it."""
    if not path:
        return not pattern
    heads = (head for head in ("*", path[0]) if f"{pattern}.".startswith(f"{head}."))
    return any(_matches(pattern[len(head) + 1 :], path[1:]) for head in heads)


def _scaled(key: str, value: float, step: float) -> float:
    moved = float(f"{value * (1 + step):.12g}")  # 0.2 and a half is 0.3, not 0.30000000000000004
    return math.floor(moved + 0.5) if _WHOLE.search(key) and math.isfinite(moved) else moved


def _perturb_resolved(base: Scenario, key: str, paths: Sequence[KeyPath], step: float) -> Perturbation:
    stored = scenario_to_dict(base)
    values: set[float | None] = set()
    for path in paths:
        holder = stored
        for name in path[:-1]:
            holder = holder[name]
        if isinstance(value := holder[path[-1]], Mapping):
            holder[path[-1]] = {"column": _scale_column(_rows_for(stored, path), value["column"], step)}
            values.add(None)
        else:
            holder[path[-1]] = _scaled(".".join(path), value, step)
            values.add(holder[path[-1]])
    _keep_whole(stored, paths)
    common = values.pop() if len(values) == 1 else None
    return Perturbation(key, step, common, or_refusal(scenario_from_dict, stored))


def _keep_whole(stored: dict[str, Any], moved: Sequence[KeyPath]) -> None:
    """Periods' shares and forecasts' probabilities add up to 1, so the others make room, in proportion."""
    for block, key in (("periods", "share"), ("forecasts", "probability")):
        parts = {name: part for name, part in stored.get(block, {}).items() if key in part}
        others = [part for name, part in parts.items() if (block, name, key) not in moved]
        rest, excess = sum(part[key] for part in others), sum(part[key] for part in parts.values()) - 1
        if len(others) < len(parts) and rest > 0 and excess <= rest:
            for part in others:
                part[key] *= 1 - excess / rest


def _rows_for(stored: Mapping[str, Any], path: KeyPath) -> list[dict[str, Any]]:
    """The fallback's columns are in the tables of demand, and a mode's are in the sites."""
    if path[0] != "fallback":
        return stored["data"]["sites"]
    holders = [stored["data"], *stored.get("forecasts", {}).values()]
    return [row for holder in holders for row in holder.get("demand", ())]


def _scale_column(rows: Sequence[dict[str, Any]], column: str, step: float) -> str:
    """Scales into a new column, since another cost term may name the same one."""
    name = f"{column}_times_{1 + step:g}"
    for row in rows:
        row[name] = None if row[column] is None else row[column] * (1 + step)
    return name


def _perturb_written(
    spec: SpecSource, settings: Sequence[Setting], key: str, value: float, step: float
) -> Perturbation:
    moved = _scaled(key, value, step)
    setting = FlagSetting.of(key, moved, f"--key {shown(key)}")
    return Perturbation(key, step, moved, or_refusal(load_scenario, spec, [*settings, setting]))
