"""Solves scenarios, audits the plans and reports them."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from runtime.planning.api import solve
    from runtime.results.result import ModeResult, Result
    from runtime.results.storage import load_result, save_result

__all__ = ["ModeResult", "Result", "load_result", "save_result", "solve"]

# Imported on first use, so that `plan --help` does not wait for NumPy and the solvers.
_HOMES = {
    "ModeResult": "runtime.results.result",
    "Result": "runtime.results.result",
    "load_result": "runtime.results.storage",
    "save_result": "runtime.results.storage",
    "solve": "runtime.planning.api",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
