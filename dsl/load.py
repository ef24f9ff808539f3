"""Turns a spec into a scenario."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from dsl.advice import advise, check_fallback
from dsl.capital import with_daily_rates
from dsl.data.reading import read_data
from dsl.findings import Findings
from dsl.geography import read_geography
from dsl.geography.effects import check_effects
from dsl.scenario import Scenario
from dsl.schema import SCENARIO, VEHICLES
from dsl.spec import Setting, SpecSource, read_spec
from dsl.spec.combinations import check_combinations
from dsl.spec.document import Spec
from dsl.spec.layers import spec_file
from dsl.spec.nodes import Node
from dsl.spec.validation import validate


def load_scenario(path: str | os.PathLike[str] | Node, settings: Sequence[Setting] = ()) -> Scenario:
    """Reads a spec, or a folder's scenario.yaml. `settings` are `KEY=VALUE` items, as `--set` takes them.

    Raises `InputError` with every problem that it finds.
    """
    return load_with_findings(path if isinstance(path, Node) else Path(path), settings)[0]


def load_with_findings(source: SpecSource, settings: Sequence[Setting] = ()) -> tuple[Scenario, Findings]:
    """Also gives what reading found: what each table held, and what each selection kept."""
    spec = read_spec(source, [settings] if isinstance(settings, str) else settings)
    scenario = build_scenario(spec, default_name=_default_name(source))
    advise(scenario, spec)
    return replace(scenario, warnings=tuple(dict.fromkeys(spec.findings.warnings))), spec.findings


def _default_name(source: SpecSource) -> str:
    return "scenario" if isinstance(source, Node) else spec_file(source).stem


def build_scenario(spec: Spec, default_name: str) -> Scenario:
    validate(spec)
    check_combinations(spec)
    data, values = read_data(spec), spec.values
    for name, vehicle in values["vehicles"].items():
        vehicle["distances"] = data.distances.get(name, {})
    for mode in values["modes"].values():
        mode.setdefault("pooling", spec.get("pooling"))
    for name, demand in data.forecasts.items():
        values["forecasts"][name]["demand"] = demand
    sites, backdrop = read_geography(spec, data.points, data.sites)
    scenario = SCENARIO.build(
        values,
        VEHICLES.build(values["vehicles"], {}),
        name=default_name,
        points=data.points,
        sites=sites,
        demand=data.demand,
        synthetic=spec.get("data", "synthetic"),
        market_share=0.0,
        before_selection=data.before_selection,
        backdrop=backdrop,
    )
    check_effects(scenario, spec)
    if scenario.fallback:
        check_fallback(scenario, spec)
    return with_daily_rates(scenario)
