"""Tells whether a file is still the one that was read."""

from pathlib import Path
from typing import NamedTuple

from dsl.errors import InputError
from dsl.spec.document import KeyPath, Spec


class FileStamp(NamedTuple):
    path: Path
    version: tuple[int, ...]  # empty for a file that is missing, which its reader will say


def stamp_of(spec: Spec, path: KeyPath, file: str) -> FileStamp:
    if spec.root is None:
        raise InputError(
            f"{spec.place(*path)} names a file, where a stored scenario holds its content. "
            "Solve the spec again."
        )
    try:
        status = Path(file).stat()
    except (OSError, ValueError):
        return FileStamp(Path(file), ())
    return FileStamp(Path(file), (status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns))
