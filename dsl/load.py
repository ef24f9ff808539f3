"""From a spec to a scenario."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from dsl.advice import advise
from dsl.data.reading import read_data
from dsl.scenario import Scenario
from dsl.spec import read_spec
from dsl.spec.combinations import check_combinations
from dsl.spec.document import Spec
from dsl.spec.parts import build_mode, build_solve_options, build_vehicle
from dsl.spec.validation import validate


def load_scenario(path: str | os.PathLike[str], settings: Sequence[str] = ()) -> Scenario:
    """Reads a spec and its tables. `settings` are `KEY=VALUE` items, as `--set` takes them.

    Raises `InputError` with every problem that it finds.
    """
    return load_with_steps(Path(path), settings)[0]


def load_with_steps(path: Path, settings: Sequence[str] = ()) -> tuple[Scenario, list[str]]:
    """Also gives a line on what each table held, and on what each selection kept."""
    spec = read_spec(path, [settings] if isinstance(settings, str) else settings)
    scenario = build_scenario(spec, default_name=path.stem)
    advise(scenario, spec)
    return replace(scenario, warnings=tuple(dict.fromkeys(spec.findings.warnings))), spec.findings.steps


def build_scenario(spec: Spec, default_name: str) -> Scenario:
    validate(spec)
    check_combinations(spec)
    data, values = read_data(spec), spec.values
    vehicles = {
        name: build_vehicle(name, block, data.distances.get(name, {}))
        for name, block in values["vehicles"].items()
    }
    pooling = values.get("pooling", 1)
    return Scenario(
        name=values.get("name", default_name),
        points=data.points,
        sites=data.sites,
        demand=data.demand,
        market_share=float(values["market_share"]),
        modes={name: build_mode(name, block, vehicles, pooling) for name, block in values["modes"].items()},
        operating_hours=float(values.get("operating_hours", Scenario.operating_hours)),
        pooling_wait=values.get("pooling_wait", Scenario.pooling_wait),
        description=values.get("description"),
        currency=values.get("currency"),
        synthetic=values["data"].get("synthetic", False),
        solve=build_solve_options(values.get("solve", {})),
    )
