"""Messages on standard error, which leave standard output to the answer."""

import logging
import sys
import time
from collections.abc import Iterable

from runtime.text import printable

_QUIET_SECONDS = 2.0


def tell(message: str) -> None:
    print(printable(message), file=sys.stderr)


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        tell(f"warning: {message}")


class ReadingProgress(logging.Handler):
    """Tells what `dsl` logs of slow reading: the first message, and then one every few seconds."""

    _last = -_QUIET_SECONDS

    @classmethod
    def listen(cls) -> None:
        logger = logging.getLogger("dsl")
        logger.setLevel(logging.INFO)
        logger.handlers = [cls()]

    def emit(self, record: logging.LogRecord) -> None:
        if (now := time.monotonic()) - self._last >= _QUIET_SECONDS:
            self._last = now
            tell(record.getMessage())
