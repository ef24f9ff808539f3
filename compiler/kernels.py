"""The innermost loops run in C where the package was installed with a compiler at hand.

Each has a twin in NumPy, which gives the same answers more slowly.
"""

from importlib import import_module
from types import ModuleType

import numpy as np

from dsl.scenario import Floats

try:
    COMPILED: ModuleType | None = import_module("compiler._kernels")
except ImportError:
    COMPILED = None


def min_plus(left: Floats, right: Floats) -> Floats:
    """Gives `min_k left[i,k] + right[k,j]`, the cheapest way from `i` to `j` in two steps."""
    left, right = np.ascontiguousarray(left, dtype=float), np.ascontiguousarray(right, dtype=float)
    least = np.full((len(left), right.shape[1]), np.inf)
    if COMPILED:
        COMPILED.min_plus(left, right, least)
        return least
    for between, onward in enumerate(right):
        np.minimum(least, left[:, between, None] + onward, out=least)
    return least
