"""The versions of vertiplan and of what it solves with, found without importing any of it."""

import platform
from importlib import metadata


def versions() -> dict[str, str]:
    found = {"python": platform.python_version()}
    for package in ("vertiplan", "cvxpy", "pyscipopt", "highspy", "numpy"):
        try:
            found[package] = metadata.version(package)
        except metadata.PackageNotFoundError:
            found[package] = "unknown"
    return found
