"""Exit codes, and the messages that go with them."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, NoReturn

import typer

from runtime.presentation.messages import tell

if TYPE_CHECKING:
    from runtime.results.result import ModeResult
    from runtime.studies.records import Outcome

OK, FAULT, BAD_INPUT, NO_PLAN, INTERRUPTED = 0, 1, 2, 3, 130


def finish(interrupted: bool, answers: "Iterable[ModeResult | Outcome]") -> NoReturn:
    if interrupted:
        raise typer.Exit(INTERRUPTED)
    raise typer.Exit(OK if all(answer.has_plan for answer in answers) else NO_PLAN)


@contextmanager
def exit_codes() -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except Exception as error:
        from dsl import InputError
        from runtime.execution.errors import WorkerLost

        if isinstance(error, WorkerLost):
            tell(str(error))
            sys.exit(FAULT)
        if not isinstance(error, InputError):
            raise  # a fault of ours: its traceback is what a bug report needs
        for problem in error.problems:
            tell(problem)
        sys.exit(BAD_INPUT)
