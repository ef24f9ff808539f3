"""Messages on standard error, which leave standard output to the answer."""

import sys
from collections.abc import Iterable

from runtime.text import printable


def tell(message: str) -> None:
    print(printable(message), file=sys.stderr)


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        tell(f"warning: {message}")
