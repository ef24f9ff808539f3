"""Copies one of the shipped specs into a project, with the specs that it extends and their data."""

from collections.abc import Iterator
from pathlib import Path

import yaml

from dsl import InputError
from dsl.findings import nearest, shown
from runtime.projects.project import SPEC_FILE, write_project
from runtime.text import listed

# A wheel has them beside this file, where setup.py puts them. A clone has them at its top.
_PACKED = Path(__file__).with_name("specs")
SPECS = _PACKED if _PACKED.is_dir() else Path(__file__).parents[2] / "specs"


def example_names() -> list[str]:
    return sorted(spec.stem for spec in SPECS.glob("*.yaml"))


def copy_example(name: str, folder: Path, overwrite: bool = False) -> Path:
    """The example becomes the folder's scenario.yaml, and its other files keep their names."""
    names = example_names()
    if (stem := name.removesuffix(".yaml")) not in names:
        guess = f"Did you mean {shown(near)}? " if (near := nearest(stem, names)) else ""
        raise InputError(f"--example: there is no {shown(name)}. {guess}The examples are {listed(names)}.")
    spec = SPECS / f"{stem}.yaml"
    files = {file.relative_to(SPECS).as_posix(): file for file in _files_named_by(spec)} | {SPEC_FILE: spec}
    return write_project(
        folder, {place: file.read_bytes().decode() for place, file in files.items()}, overwrite
    )


def _files_named_by(spec: Path) -> Iterator[Path]:
    shipped = set(SPECS.rglob("*.*"))
    for token in yaml.scan(spec.read_bytes()):
        if isinstance(token, yaml.ScalarToken) and (file := spec.parent / token.value) in shipped:
            yield file
            if file.suffix == ".yaml":
                yield from _files_named_by(file)
