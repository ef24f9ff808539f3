"""Imports the libraries that only some formats need."""

from importlib import import_module
from typing import Any

from dsl.errors import InputError


def import_extra(module: str, extra: str, need: str) -> Any:
    """`need` begins the error's sentence, as in `trips.parquet is a Parquet file`."""
    try:
        return import_module(module)
    except ImportError as error:
        raise InputError(f'{need}, which takes an extra. Run: pip install "vertiplan[{extra}]"') from error
