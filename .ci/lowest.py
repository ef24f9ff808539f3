"""Prints the lowest versions that pyproject.toml admits, as constraints for pip."""

import re
import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
extras = (needs for extra, needs in project["optional-dependencies"].items() if extra != "dev")
for need in (*project["dependencies"], *(need for needs in extras for need in needs)):
    if not (bound := re.match(r"([\w.-]+).*>=([\w.]+)", need)):
        sys.exit(f"pyproject.toml: {need} has no lower bound. Give it the oldest version that works.")
    print(f"{bound[1]}=={bound[2]}")
