"""Saves a result as `result.json`, opens it again, and gives that file's JSON Schema."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Literal

from annotated_types import MinLen

from dsl import InputError
from dsl.stored import scenario_from_dict, scenario_to_dict
from runtime.results.analysis.parcel_times import parcel_times
from runtime.results.analysis.summary import Analysis, analyse
from runtime.results.codec import FORMAT, About, Json, RecordFile, decode, encode, schema_of
from runtime.results.result import ModeResult, Result
from runtime.results.verdict import Verdict, verdict

# These have defaults in Python, but a file that lacks one has lost a part of its plan.
_ALWAYS_STORED = (
    *("cost", "lower_bound", "gap", "costs", "fleet"),
    *("hubs", "routes", "repositioning", "metrics", "iterations"),
)


@dataclass(frozen=True)
class _Run:
    """The outcome of a run."""

    format: Annotated[Literal[1], About("the version of this layout")]
    versions: Annotated[Mapping[str, str], About("the version of vertiplan and of each library that solved")]
    modes: Annotated[Mapping[str, ModeResult], MinLen(1), About("each mode that was solved")]


class _ResultFile(RecordFile[Result]):
    """The scenario has a stored form of its own. Analysis and verdict are written for others, never read."""

    def to_dict(self, record: Result) -> Json:
        document = encode(_Run(FORMAT, record.versions, record.modes))
        for name, analysis in analyse(record).items():
            document["modes"][name]["analysis"] = encode(analysis)
        return document | {"verdict": encode(verdict(record)), "scenario": scenario_to_dict(record.scenario)}

    def from_dict(self, document: Json) -> Result:
        run = decode(_Run, document | {"scenario": None})
        try:
            result = Result(scenario_from_dict(document["scenario"]), run.modes, run.versions)
        except InputError as error:
            raise InputError(f"scenario: {error.problems[0]}") from error
        for name, stored in document["modes"].items():
            _check_plan(result, name, stored)
        return replace(result, modes={name: _with_parcel_lead_time(result, name) for name in result.modes})


RESULT_FILE = _ResultFile(Result, "result.json", "scenario", "plan run SPEC --out DIR")


def save_result(result: Result, folder: str | Path) -> Path:
    """Writes `result.json` in the folder, whole or not at all, and returns its path."""
    return RESULT_FILE.save(result, folder)


def load_result(source: str | Path) -> Result:
    """Opens a `result.json`, or the one in a folder. Anything else raises `InputError`."""
    name = RESULT_FILE.name
    if not RESULT_FILE.find(source).exists() and (held := min(Path(source).glob(f"*/{name}"), default=None)):
        raise InputError(
            f"{source} has no {name} of its own. Name a folder inside it, such as {held.parent}. "
            "`plan report` draws a whole sweep or sensitivity study."
        )
    return RESULT_FILE.load(source)


def result_schema() -> Json:
    """Describes every field and metric, with the spec's own schema for the stored scenario."""
    from dsl.schema import spec_schema

    schema = schema_of(_Run)
    mode = schema["properties"]["modes"]["additionalProperties"]
    mode["properties"]["analysis"] = schema_of(Analysis) | {"description": Analysis.__doc__}
    mode["required"] += _ALWAYS_STORED
    schema["properties"]["verdict"] = schema_of(Verdict) | {"description": Verdict.__doc__}
    # Its own `$id` keeps the spec's references pointing into the spec's schema.
    scenario = {
        "$id": "urn:vertiplan:spec",
        "description": "the resolved spec, with the selected data inline",
    }
    schema["properties"]["scenario"] = spec_schema() | scenario
    schema["required"].append("scenario")
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema, "title": "vertiplan result"}


def _with_parcel_lead_time(result: Result, name: str) -> ModeResult:
    """Works it out for a plan that was saved before there was such a metric."""
    plan = result.modes[name]
    if not plan.has_plan or "parcel_lead_time_min" in plan.metrics:
        return plan
    minutes = parcel_times(result.scenario, result.scenario.modes[name], plan).mean
    return replace(plan, metrics={**plan.metrics, "parcel_lead_time_min": minutes})


def _check_plan(result: Result, name: str, stored: Json) -> None:
    """A plan must be whole, and its mode and every place that it names must be in the scenario."""
    scenario, plan = result.scenario, result.modes[name]
    if name not in scenario.modes:
        raise InputError(f'modes: "{name}" is not a mode of its scenario')
    if missing := [key for key in _ALWAYS_STORED if key not in stored]:
        raise InputError(f"modes.{name}.{missing[0]}: it is missing")
    planned = plan.status in ("optimal", "feasible")
    if plan.has_plan != planned or (plan.fleet is not None) != planned:
        raise InputError(f'modes.{name}: its cost or fleet contradicts its status, "{plan.status}"')
    points = set(scenario.points.ids)
    hubs = points if scenario.modes[name].door_to_door else set(scenario.sites.ids)
    unknown = {hub.id for hub in plan.hubs} - hubs
    unknown |= {end for leg in plan.routes for end in (leg.from_hub, leg.to_hub)} - hubs
    unknown |= {end for leg in plan.repositioning for end in (leg.from_hub, leg.to_hub)} - hubs
    unknown |= {end for route in plan.routes for end in (route.origin, route.destination)} - points
    if unknown:
        raise InputError(f'modes.{name}: "{min(unknown)}" is not a place in its scenario')
