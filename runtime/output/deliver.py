"""Hands a solved result over: to disk first, then to the terminal."""

import sys
from pathlib import Path

from runtime.results.json_text import json_text
from runtime.results.result import Result
from runtime.results.storage import result_to_dict, save_result


def deliver(result: Result, out: Path | None, as_json: bool) -> None:
    try:
        if out is not None:
            save_result(result, out)
    finally:  # a full disk must not cost the answer too
        show(result, as_json)


def show(result: Result, as_json: bool) -> None:
    if as_json:
        sys.stdout.write(json_text(result_to_dict(result), ascii_only=True))
    else:
        from runtime.output.table import print_result

        print_result(result)
