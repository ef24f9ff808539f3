"""Tells a sound result file from a damaged, foreign or newer one."""

import json
import math
import reprlib
from pathlib import Path
from typing import Any

from dsl import InputError
from runtime.results.result import Result
from runtime.results.schema import FORMAT, outline_schema

REMEDY = "Give a result.json, or its folder, as written by `plan run SPEC --out DIR`."


def read_json(path: Path) -> Any:
    """Bytes are decoded by their mark, so what PowerShell's `>` saved as UTF-16 opens too."""
    try:
        return json.loads(path.read_bytes(), parse_constant=_finite, parse_float=_finite, parse_int=_whole)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). {REMEDY}") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: is not valid JSON, or is cut short ({error}). {REMEDY}") from error


def check_layout(document: Any, source: str) -> None:
    from jsonschema import Draft202012Validator

    found = document.get("format") if isinstance(document, dict) else None
    if not isinstance(found, int | float):
        raise InputError(f'{source}: is not a vertiplan result: it has no "format" number. {REMEDY}')
    if found > FORMAT:
        raise InputError(
            f"{source}: has format {found}, and this vertiplan reads {FORMAT}. Upgrade vertiplan."
        )
    if "scenario" not in document:
        raise InputError(f'{source}: is not the result of a run: it has no "scenario". {REMEDY}')
    # The scenario has its own reader, with better messages.
    for error in Draft202012Validator(outline_schema({"type": "object"})).iter_errors(document):
        # A later version may add fields to this format, and the stored analysis is never read.
        if error.validator != "additionalProperties" and list(error.absolute_path)[2:3] != ["analysis"]:
            place = ".".join(map(str, error.absolute_path)) or "the top level"
            problem = error.message.replace(repr(error.instance), reprlib.repr(error.instance))
            raise damaged(source, f"{place}: {problem}")


def check_references(result: Result, source: str) -> None:
    """Every mode and place that a plan names must be in its scenario, and a plan must be whole."""
    scenario = result.scenario
    for name, plan in result.modes.items():
        if name not in scenario.modes:
            raise damaged(source, f'modes: "{name}" is not a mode of its scenario')
        planned = plan.status in ("optimal", "feasible")
        if plan.has_plan != planned or (plan.fleet is not None) != planned:
            raise damaged(source, f'modes.{name}: its cost or fleet contradicts its status, "{plan.status}"')
        points = set(scenario.points.ids)
        hubs = points if scenario.modes[name].door_to_door else set(scenario.sites.ids)
        unknown = {hub.id for hub in plan.hubs} - hubs
        unknown |= {end for leg in plan.routes for end in (leg.from_hub, leg.to_hub)} - hubs
        unknown |= {end for leg in plan.repositioning for end in (leg.from_hub, leg.to_hub)} - hubs
        unknown |= {end for route in plan.routes for end in (route.origin, route.destination)} - points
        if unknown:
            raise damaged(source, f'modes.{name}: "{min(unknown)}" is not a place in its scenario')


def damaged(source: str, problem: str) -> InputError:
    return InputError(f"{source}: is damaged at {problem.rstrip('.')}. Restore it, or run the spec again.")


def _finite(text: str) -> float:
    if not math.isfinite(value := float(text)):
        raise ValueError(f"{reprlib.repr(text)} is not a finite number")
    return value


def _whole(text: str) -> int:
    _finite(text)
    return int(text)
