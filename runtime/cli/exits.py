"""Exit codes, and the messages that go with them."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from runtime.text import printable

if TYPE_CHECKING:
    from runtime.results.result import Result

OK, FAULT, BAD_INPUT, NO_PLAN, INTERRUPTED = 0, 1, 2, 3, 130


def exit_code(result: Result) -> int:
    if result.interrupted:
        return INTERRUPTED
    return OK if all(mode.has_plan for mode in result.modes.values()) else NO_PLAN


@contextmanager
def exit_codes() -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except Exception as error:
        from dsl import InputError

        if not isinstance(error, InputError):
            raise  # a fault of ours: its traceback is what a bug report needs
        for problem in error.problems:
            print(printable(problem), file=sys.stderr)
        sys.exit(BAD_INPUT)
