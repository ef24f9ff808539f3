"""Times the readers: order logs of growing length, a whole city's spec, and its stored form.

Run `python -m benchmarks.reading`. Each case runs in a fresh process, so that its time includes the imports
and its memory is its own. The exit code is 1 where a target is missed.
"""

import json
import resource
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np

_ROOT = Path(__file__).parent.parent
_ORDERS_AT_ONCE = 50_000


class Case(NamedTuple):
    name: str
    path: Path
    seconds: float  # the targets
    megabytes: float = 1000


def write_log(path: Path, orders: int, european: bool) -> None:
    """A made-up log of 30 days, with the further columns that real exports have."""
    random = np.random.default_rng(0)
    with path.open("w", encoding="utf-8") as file:
        text = "order,time,origin_lon,origin_lat,destination_lon,destination_lat,kg,customer,price,status\n"
        for first in range(0, orders, _ORDERS_AT_ONCE):
            ends = random.normal(
                [114.05, 22.62] * 2, [0.12, 0.06] * 2, (min(_ORDERS_AT_ONCE, orders - first), 4)
            )
            for n, (a, b, c, d) in enumerate(ends.tolist(), start=first):
                day = f"{n % 30 + 1:02}/01/2024" if european else f"2024-01-{n % 30 + 1:02}"
                text += (
                    f"{n},{day} {n % 24:02}:{n % 59:02}:{n % 53:02},{a:.6f},{b:.6f},{c:.6f},{d:.6f},"
                    f"{n % 47 / 10 + 0.1:.1f},客户{n % 9973},{n % 997 / 7:.2f},delivered\n"
                )
            file.write(text.translate(str.maketrans(",.", ";,")) if european else text)
            text = ""


def cases(folder: Path) -> Iterator[Case]:
    from dsl import load_scenario
    from dsl.stored import scenario_to_dict
    from runtime.projects.generate import generate_project

    shenzhen = _ROOT / "specs" / "shenzhen.yaml"
    yield Case("specs/shenzhen.yaml", shenzhen, 0.25)
    large = generate_project(folder / "large", points=1700, sites=400, pairs=68_000)
    yield Case("68,000 pairs", large, 2)
    (stored := folder / "stored.json").write_text(json.dumps(scenario_to_dict(load_scenario(large))))
    yield Case("68,000 pairs, stored", stored, 2)
    for orders, european in ((100_000, False), (1_000_000, False), (1_000_000, True)):
        write_log(folder / "log.csv", orders, european)
        data = {"orders": "log.csv", "points": None, "sites": None, "demand": None}
        (spec := folder / "log.yaml").write_text(json.dumps({"extends": str(shenzhen), "data": data}))
        yield Case(f"{orders:,} orders" + (", decimal commas" if european else ""), spec, 15)


def read(path: Path) -> None:
    """The measured process. NumPy is already imported, as it is in any run."""
    start = time.process_time()
    from dsl import load_scenario
    from dsl.stored import scenario_from_dict

    if path.suffix == ".json":
        scenario_from_dict(json.loads(path.read_text()))
    else:
        load_scenario(path)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(json.dumps([time.process_time() - start, peak / 1e6]))


def main() -> int:
    missed = False
    with TemporaryDirectory() as folder:
        for case in cases(Path(folder)):
            command = [sys.executable, "-m", "benchmarks.reading", str(case.path)]
            seconds, megabytes = json.loads(subprocess.check_output(command, cwd=_ROOT))
            met = seconds <= case.seconds and megabytes <= case.megabytes
            missed |= not met
            target = f"{'within' if met else 'MISSES'} {case.seconds:g} s and {case.megabytes:g} MB"
            print(f"{case.name:34} {seconds:6.2f} CPU s {megabytes:5.0f} MB  {target}", flush=True)
    return int(missed)


if __name__ == "__main__":
    if sys.argv[1:]:
        read(Path(sys.argv[1]))
    else:
        sys.exit(main())
