"""Runs the tests that ask the global solver, and stores the optima that they used.

With `--afresh` it finds each one again, which takes some minutes. Do that after a change to the exact model.
"""

import sys

import pytest

from tests.helpers import ROOT
from tests.oracle import optima

if __name__ == "__main__":
    if "--afresh" in sys.argv:
        optima.stored().clear()
    users = [str(ROOT / "tests" / folder) for folder in ("compiler", "runtime/solving")]
    outcome = pytest.main(["-q", *users])
    # A test that failed may not have asked for all that it needs.
    optima.store(optima.stored() | optima.asked if outcome else optima.asked)
    sys.exit(outcome)
