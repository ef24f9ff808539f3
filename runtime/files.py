"""Writes files so that a reader finds the old one or the new one, and never half of either."""

import csv
import io
import math
import os
import re
import tempfile
import uuid
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from dsl import InputError

# What a spreadsheet would run. Those of East Asia also take the full-width signs.
_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")
_SIGNED_NUMBER = re.compile(r"[+-]\d+(\.\d+)?%?")


def prepare_folder(path: Path) -> None:
    """Makes the folder and tries it, so that no solving is spent on a result that cannot be saved."""
    try:
        path.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=path):
            pass
    except OSError as error:
        in_the_way = isinstance(error, FileExistsError | NotADirectoryError)
        reason = "a file is in the way" if in_the_way else error.strerror
        raise InputError(f"{path}: cannot write in this folder ({reason}). Choose another.") from error


def write_atomically(path: Path, content: str | bytes) -> None:
    """Text is written as UTF-8. Missing folders are made, and a symbolic link is written through."""
    data = content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
    target = Path(os.path.realpath(path))
    draft = target.parent / f".{uuid.uuid4().hex}.tmp"
    try:
        if target.exists() and not target.is_file():
            raise InputError(f"{path}: is a folder or a device, where a file should go. Choose another name.")
        target.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}). Choose another place.") from error
    finally:
        with suppress(OSError):
            draft.unlink()


def write_csv(
    path: Path, header: Sequence[str], rows: Iterable[Sequence[object]], for_scripts: bool = False
) -> None:
    """Writes a table that Excel reads as UTF-8 and never runs. None is an empty cell.

    Without a byte-order mark, Excel assumes the system's code page. Many scripts take the mark for part of
    the first column's name, so a table `for_scripts` has it only where the text goes beyond ASCII.
    """
    text = io.StringIO()
    csv.writer(text).writerows([_cell(value) for value in row] for row in (header, *rows))
    mark = "" if for_scripts and text.getvalue().isascii() else "\ufeff"
    write_atomically(path, mark + text.getvalue())


def _cell(value: object) -> str:
    if value is None or (isinstance(value, float) and not math.isfinite(value)):
        return ""
    if isinstance(value, str) and _FORMULA.match(value) and not _SIGNED_NUMBER.fullmatch(value):
        return f"'{value}"
    return str(value).lower() if isinstance(value, bool) else str(value)
