"""What many tests share."""

import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"
TOWN = ROOT / "tests" / "data" / "town" / "scenario.yaml"  # synthetic

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the public cases are not beside the checkout")


def plan(*arguments, **options):
    """Runs the command as a user would."""
    command = [sys.executable, "-m", "runtime.cli", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False, **options)
