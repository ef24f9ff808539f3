"""Who hears of the work: a program, which gets only Python warnings, or a person at a terminal."""

import inspect
import re
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import takewhile

from runtime.presentation.messages import warn
from runtime.text import printable

# The layers beneath name what is wrong by its flag. These are the arguments that stand for the flags.
_ARGUMENTS = {"mode": "modes", "set": "settings", "key": "keys"} | {
    flag: flag.replace("-", "_")
    for flag in (
        *("vary", "steps", "network", "out", "jobs", "scheduler", "same-parcels"),
        *("fleet", "days", "warm-up", "demand-scale", "replications"),
    )
}
_FLAG = re.compile(rf"`plan [^`]*`|(?<![\w\"/-])--({'|'.join(_ARGUMENTS)})(?![\w-]| folder of)")


class InputWarning(UserWarning):
    """Input that was used, but may not mean what its author meant."""


@dataclass
class Terminal:
    """Asks for progress and the answer to be printed. A command passes one as `verbose`."""

    as_json: bool = False
    trace: bool = False
    figures: Sequence[str] | None = None  # the columns of a sweep to print
    interrupted: bool = False  # a study sets this, since its record does not say


class Audience:
    def __init__(self, verbose: bool | Terminal) -> None:
        self.quiet = not verbose
        self.is_command = isinstance(verbose, Terminal)
        self.terminal = verbose if isinstance(verbose, Terminal) else Terminal()

    def warn(self, messages: Iterable[str]) -> None:
        if self.is_command:
            warn(messages)
            return
        for message in messages:
            warnings.warn(printable(in_python_terms(message)), InputWarning, stacklevel=_callers_level())

    def note_interruption(self, interrupted: bool) -> None:
        """A program must not take what Ctrl-C left for a finished answer. A command has its exit code."""
        self.terminal.interrupted = interrupted
        if interrupted and not self.is_command:
            self.warn(["Interrupted: this is what had been found so far."])


def in_python_terms(message: str) -> str:
    """Names arguments where the message names flags. A whole command in backticks stays as it is."""
    return _FLAG.sub(lambda found: _ARGUMENTS[found[1]] if found[1] else found[0], message)


def _callers_level() -> int:
    modules = (frame.frame.f_globals.get("__name__", "") for frame in inspect.stack(0))
    return len(list(takewhile(lambda name: name.startswith("runtime."), modules)))
