"""Measures the analysis, the result file and the report of a saved run.

    python -m benchmarks.report RESULT [--picture docs/images/map.png]

Exits with 1 if the page is over 10 MB, or takes Chromium over 5 s to draw.
"""

import argparse
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from runtime import load_result, save_result
from runtime.presentation.report import write_report
from runtime.results.analysis.summary import analyse
from tests.runtime.presentation.report.browser import CHROMIUM, Browser

MOST_MEGABYTES, MOST_SECONDS = 10, 5
_REPEATS = 3


def main() -> int:
    parser = argparse.ArgumentParser(description="Measure the analysis and the report of a saved run.")
    parser.add_argument("result", type=Path, help="a result.json, or its folder")
    parser.add_argument("--picture", type=Path, help="also save the first map, as a PNG")
    arguments = parser.parse_args()
    source = arguments.result
    if not CHROMIUM:
        parser.error("Chromium is not on the PATH")
    result = load_result(source)
    routes = sum(len(plan.routes) for plan in result.modes.values())
    print(f"{len(result.scenario.demand):,} pairs, {len(result.scenario.sites):,} sites, {routes:,} routes")
    with tempfile.TemporaryDirectory() as folder:
        page = Path(folder) / "report.html"
        steps: dict[str, Callable[[], object]] = {
            "analyse": lambda: analyse(result),
            "save, analysis included": lambda: save_result(result, folder),
            "load": lambda: load_result(folder),
            "load and write the page": lambda: write_report(source, page),
        }
        for name, step in steps.items():
            print(f"{name}: {statistics.median(_seconds(step) for _ in range(_REPEATS)):.3f} s")
        megabytes = page.stat().st_size / 1e6
        drawing = statistics.median(_drawing_seconds(page) for _ in range(_REPEATS))
        if arguments.picture:
            with Browser() as browser:
                browser.open(page)
                arguments.picture.write_bytes(browser.picture(".map"))
    print(f"page: {megabytes:.1f} MB, drawn in {drawing:.1f} s")
    return int(megabytes > MOST_MEGABYTES or drawing > MOST_SECONDS)


def _seconds(step: Callable[[], object]) -> float:
    started = time.perf_counter()
    step()
    return time.perf_counter() - started


def _drawing_seconds(page: Path) -> float:
    """From the start of loading to the last figure, in a new browser with nothing cached."""
    with Browser() as browser:
        milliseconds = browser.open(page)
        if errors := browser.errors():
            sys.exit(f"The page has errors: {errors}")
    return milliseconds / 1000


if __name__ == "__main__":
    sys.exit(main())
