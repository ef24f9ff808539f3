"""Arguments and options that several commands share."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, fields, is_dataclass
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, CallbackParam, Option

from runtime.presentation.messages import warn

_FILE_SUFFIXES = (".csv", ".geojson", ".htm", ".html", ".json", ".lp", ".mps", ".pdf", ".xlsx", ".yaml")


def question_file_name(param: CallbackParam, folder: Path | None) -> Path | None:
    """Checks an option or argument that takes a folder. Any name is a lawful one, so this only warns."""
    if folder is not None and folder.suffix.lower() in _FILE_SUFFIXES and not folder.exists():
        name = param.opts[0] if param.param_type_name == "option" else param.metavar
        outcome = f"{name} takes a folder, so {folder} becomes one, with the files inside it."
        warn([f"{outcome} Did you mean {folder.with_suffix('')}?"])
    return folder


def folder_option(about: str) -> Any:
    return Option(metavar="DIR", help=about, callback=question_file_name)


def _methods() -> tuple[str, ...]:
    from dsl.scenario.options import METHODS

    return METHODS


Spec = Annotated[Path, Argument(metavar="SPEC", help="A scenario in YAML, or a folder with a scenario.yaml.")]
SavedResult = Annotated[Path, Argument(metavar="RESULT", help="A result.json, or its folder.")]
Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Override a spec key, such as modes.*.hubs.max=12."),
]
Modes = Annotated[
    list[str] | None,
    Option("--mode", metavar="NAME", help="Only this mode, by any part of its name or label; repeatable."),
]
Method = Annotated[
    str | None, Option(metavar="M", help="How to solve; auto by default.", autocompletion=_methods)
]
Gap = Annotated[str | None, Option(metavar="G", help="The gap to prove, such as 0.01 or 1%.")]
TimeLimit = Annotated[str | None, Option(metavar="S", help="Seconds for each mode, building included.")]
Json = Annotated[bool, Option("--json", help="Print JSON in place of the table.")]


@dataclass(frozen=True)
class Solving:
    """The options of every command that solves."""

    modes: Modes = None
    settings: Settings = None
    method: Method = None
    gap: Gap = None
    time_limit: TimeLimit = None
    solver: Annotated[
        str | None, Option(metavar="S", help="scip or highs.", autocompletion=lambda: ("scip", "highs"))
    ] = None
    jobs: Annotated[int | None, Option(metavar="N", min=1, help="How many solves run at once.")] = None
    fit: Annotated[
        bool, Option("--fit", help="Fit each queue to the simulation, so that plans hold in it.")
    ] = False
    same_parcels: Annotated[
        str | None,
        Option(metavar="MODE", help="Make every other mode carry the parcels that this one picks."),
    ] = None

    @property
    def all_settings(self) -> list[str]:
        """The solve flags follow the `--set` items as further items, so that the spec's rules check both."""
        from dsl.findings import shown
        from dsl.spec import FlagSetting

        flags = {"method": self.method, "gap": self.gap, "time_limit": self.time_limit, "solver": self.solver}
        given = (
            FlagSetting.of(f"solve.{key}", value, f"--{key.replace('_', '-')} {shown(value)}")
            for key, value in flags.items()
            if value is not None
        )
        return [*(self.settings or ()), *given, *[FlagSetting.of("solve.fit", "true", "--fit")] * self.fit]

    @property
    def arguments(self) -> dict[str, Any]:
        """The options as the functions of `runtime.api` take them."""
        shared = {"modes": self.modes, "jobs": self.jobs, "same_parcels": self.same_parcels}
        return shared | {"settings": self.all_settings}


@dataclass(frozen=True)
class Output:
    """The options that say where an answer goes."""

    out: Annotated[Path | None, folder_option("Save the results in this folder.")] = None
    as_json: Json = False


def with_groups_spread(command: Callable[..., None]) -> Callable[..., None]:
    """Lets a command take a dataclass of options as one parameter, while Typer sees each of its fields."""
    parameters: list[inspect.Parameter] = []
    groups = {}
    for parameter in inspect.signature(command, eval_str=True).parameters.values():
        if isinstance(group := parameter.annotation, type) and is_dataclass(group):
            groups[parameter.name] = group
            parameters += inspect.signature(group).parameters.values()
        else:
            parameters.append(parameter)

    @wraps(command)
    def spread(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(**{field.name: values.pop(field.name) for field in fields(group)})
        command(**values)

    signature = inspect.Signature([one.replace(kind=one.KEYWORD_ONLY) for one in parameters])
    spread.__signature__ = signature  # type: ignore[attr-defined]
    spread.__annotations__ = {one.name: one.annotation for one in parameters}
    return spread
