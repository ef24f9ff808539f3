"""Makes scenarios, and remembers what each was made from, since a study reads that again with changes."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

from dsl import InputError, Scenario, load_scenario
from dsl.spec import Setting, SpecSource
from dsl.spec.objects import Assignment, as_node
from dsl.stored import scenario_to_dict
from runtime.api.arguments import Settings, Solving, Spec, public
from runtime.api.audience import Audience
from runtime.modes import same_parcels_settings

_SOLVE_KEYS = ("method", "gap", "time_limit", "solver", "fit")


@dataclass(frozen=True)
class Recipe:
    """A spec and its settings."""

    spec: SpecSource
    settings: tuple[Setting, ...] = ()

    def plus(self, *settings: Setting) -> "Recipe":
        return replace(self, settings=(*self.settings, *settings))

    def load(self) -> Scenario:
        scenario = load_scenario(self.spec, self.settings)
        _RECIPES[scenario] = replace(self, spec=self.spec.absolute()) if isinstance(self.spec, Path) else self
        return scenario

    def still_gives(self, scenario: Scenario) -> bool:
        try:
            return scenario_to_dict(load_scenario(self.spec, self.settings)) == scenario_to_dict(scenario)
        except InputError:
            return False


# As a field of the scenario, the raw tables would go to each worker, and an altered copy would keep them.
_RECIPES: WeakKeyDictionary[Scenario, Recipe] = WeakKeyDictionary()


@public
def load(spec: Spec, settings: Settings = None) -> Scenario:
    """Reads and checks a spec and its tables.

    `spec` is a YAML file, a folder with a scenario.yaml, a mapping of the same keys, or a scenario to start
    from. `settings` change it: `{"modes.*.hubs.max": 8}`, or `["modes.*.hubs.max=8"]` as `--set` takes them.
    In either, a pandas DataFrame may stand for a table's file.
    """
    audience = Audience(verbose=False)
    scenario = recipe_for(spec, {"settings": settings}, audience).load()
    audience.warn(scenario.warnings)
    return scenario


def recipe_for(spec: Spec, options: Solving, audience: Audience) -> Recipe:
    recipe = _recipe(spec, audience).plus(*_settings(options.get("settings")), *_solve_settings(options))
    if (leader := options.get("same_parcels")) is None:
        return recipe
    return recipe.plus(*same_parcels_settings(leader, recipe.load().modes))


def scenario_for(spec: Spec, options: Solving, audience: Audience) -> Scenario:
    """A scenario is solved as it was loaded, whatever its files hold now, unless there are `settings`."""
    if not isinstance(spec, Scenario) or options.get("settings"):
        scenario = recipe_for(spec, options, audience).load()
        audience.warn(unheard(scenario.warnings, spec))
        return scenario
    if not options:
        return spec
    changes = recipe_for(_as_mapping(spec), options, audience)
    changed = changes.load()
    audience.warn(
        text for text in changed.warnings if text.startswith(tuple(options))
    )  # each names its source
    leaders = {name: mode.same_pairs_as for name, mode in changed.modes.items()}
    modes = {name: replace(mode, same_pairs_as=leaders[name]) for name, mode in spec.modes.items()}
    scenario = replace(spec, solve=changed.solve, modes=modes)
    if spec in _RECIPES:
        _RECIPES[scenario] = _RECIPES[spec].plus(*changes.settings)
    return scenario


def unheard(warnings: tuple[str, ...], spec: Spec) -> list[str]:
    """Leaves out repeats, and what `load` has already said of a scenario."""
    heard = spec.warnings if isinstance(spec, Scenario) else ()
    return [text for text in dict.fromkeys(warnings) if not any(text.endswith(old) for old in heard)]


def _recipe(spec: Spec, audience: Audience) -> Recipe:
    if isinstance(spec, Mapping):
        return Recipe(as_node(spec, "spec"))
    if not isinstance(spec, Scenario):
        return Recipe(Path(spec))
    recipe = _RECIPES.get(spec)
    if recipe and recipe.still_gives(spec):
        return recipe
    why = "The files of this scenario have changed" if recipe else "This scenario did not come from `load`"
    audience.warn(
        [f"{why}, so changes apply to the data that it had selected. To avoid that, load the spec."]
    )
    return Recipe(as_node(_as_mapping(spec), "scenario"))


def _as_mapping(scenario: Scenario) -> dict[str, Any]:
    """A pooling that all modes share goes back to the top level, where a setting expects it."""
    stored = scenario_to_dict(scenario)
    if len({mode.pooling for mode in scenario.modes.values()}) == 1:
        for mode in stored["modes"].values():
            stored["pooling"] = mode.pop("pooling")
    return stored


def _settings(settings: Settings) -> list[Setting]:
    if not isinstance(settings, Mapping):
        return list(settings or ())
    return [Assignment(str(key), as_node(value, f'settings["{key}"]')) for key, value in settings.items()]


def _solve_settings(options: Mapping[str, Any]) -> list[Setting]:
    """These follow the other settings as further ones, so that the spec's rules check both."""
    with suppress(ValueError):  # text with a unit is for the spec's rules to read
        if (gap := float(options.get("gap", 0))) >= 1:
            raise InputError(
                f'gap is {gap:g}, which is {gap:.0%}. Did you mean "{gap:g}%", or {gap / 100:g}?'
            )
    given = {key: options[key] for key in _SOLVE_KEYS if key in options}
    return [Assignment(f"solve.{key}", as_node(value, f"{key}={value!r}")) for key, value in given.items()]
