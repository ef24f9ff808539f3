"""Plans drone and courier express networks, with audited plans and proven gaps.

    scenario = vertiplan.load("town", {"modes.*.hubs.max": 4})
    result = vertiplan.solve(scenario, gap="1%", time_limit=60)
    result.table("hubs")

Each function does what the `plan` command of its name does. Bad input raises `InputError`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dsl import InputError, Scenario
    from runtime.api.audience import InputWarning
    from runtime.api.files import load_result, report, save_result
    from runtime.api.plans import simulate, solve
    from runtime.api.scenarios import load
    from runtime.api.studies import compare, evaluate, sensitivity, sweep
    from runtime.results.result import ModeResult, Result
    from runtime.simulation.records import Simulation
    from runtime.studies.compare import Comparison
    from runtime.studies.records import Sensitivity, Sweep

    __version__: str

__all__ = [
    "Comparison", "InputError", "InputWarning", "ModeResult", "Result", "Scenario", "Sensitivity",
    "Simulation", "Sweep",
    "compare", "evaluate", "load", "load_result", "report", "save_result", "sensitivity", "simulate", "solve",
    "sweep",
]  # fmt: skip

# Imported on first use, so that `import vertiplan` does not wait for NumPy and the solvers.
_HOMES = {
    "dsl": ("InputError", "Scenario"),
    "runtime.api.audience": ("InputWarning",),
    "runtime.api.files": ("load_result", "report", "save_result"),
    "runtime.api.plans": ("simulate", "solve"),
    "runtime.api.scenarios": ("load",),
    "runtime.api.studies": ("compare", "evaluate", "sensitivity", "sweep"),
    "runtime.results.result": ("ModeResult", "Result"),
    "runtime.simulation.records": ("Simulation",),
    "runtime.studies.compare": ("Comparison",),
    "runtime.studies.records": ("Sensitivity", "Sweep"),
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("runtime.versions").versions()["vertiplan"]
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(home), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
