"""Times `plan validate` among real no-fly zones, and on real roads.

    python -m benchmarks.geography --zones SwissGeozones_ED318_Testdaten.json --roads poa.osm.pbf

The zones are the Swiss Federal Office of Civil Aviation's ED-318 test data, and the roads an OpenStreetMap
extract of Porto Alegre. The places and their demand are synthetic. Exits with 1 if a target is missed.
"""

import argparse
import json
import resource
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np

from benchmarks.comparison.process import measure
from dsl import load_scenario
from dsl.arrays import Floats
from dsl.geography.areas import area_of, km_scale
from dsl.geography.features import read_shapes
from dsl.geography.zones import AvoidedZones
from dsl.stored import scenario_to_dict

MOST_MEGABYTES = 1000
_ZURICH, _PORTO_ALEGRE = (8.54, 47.38), (-51.19, -30.05)
_SHENZHEN = Path(__file__).parent.parent / "specs" / "shenzhen.yaml"  # for its vehicles and modes


class Case(NamedTuple):
    name: str
    places: Floats
    vehicles: dict[str, Any]
    seconds: float  # the target


def zone_cases(file: Path) -> Iterator[Case]:
    """Every site is outside the zones, so that none of the work is spared."""
    shapes = read_shapes({"file": str(file)}, "--zones", geographic=True)
    zones = AvoidedZones(tuple(area_of(*polygon) for polygon in shapes.polygons), _ZURICH[0])
    for side, buffer in ((40, 0), (40, 100), (60, 0)):
        places = _scattered(_ZURICH, side, 1000)
        avoid = [{"file": str(file), "buffer": f"{buffer} m"}]
        name = f"150 sites in {side} by {side} km round Zurich" + (f", {buffer} m buffer" if buffer else "")
        yield Case(name, places[~zones.hold(places)][:150], {"drone": {"avoid": avoid}}, 10)


def road_cases(file: Path) -> Iterator[Case]:
    for profile in ("car", "bike"):
        courier = {"roads": {"file": str(file), "profile": profile}}
        name = f"500 points in Porto Alegre, by {profile}"
        yield Case(name, _scattered(_PORTO_ALEGRE, 9, 500), {"courier": courier}, 15)


def write_spec(case: Case, path: Path) -> Path:
    """Every place is a point and a site, and sends to five others."""
    count, random = len(case.places), np.random.default_rng(0)
    data = {
        "points": [
            {"id": f"P{n}", "lon": lon, "lat": lat} for n, (lon, lat) in enumerate(case.places.tolist())
        ],
        "demand": [
            {"origin": f"P{n}", "destination": f"P{(n + step) % count}", "kg_per_day": 20}
            for n in range(count)
            for step in random.integers(1, count, 5).tolist()
        ],
        **dict.fromkeys(("sites", "backdrop", "busiest_pairs", "busiest_sites")),
    }
    spec = {"extends": str(_SHENZHEN), "name": case.name, "data": data, "vehicles": case.vehicles}
    path.write_text(json.dumps(spec), encoding="utf-8")
    return path


def _scattered(middle: tuple[float, float], side_km: float, count: int) -> Floats:
    km = np.random.default_rng(0).uniform(-side_km / 2, side_km / 2, (count, 2))
    return (middle + km / km_scale(middle[1], geographic=True)).round(6)


def _validates_in_time(name: str, spec: Path, seconds: float) -> bool:
    before = _cpu_seconds()
    run = measure(["validate", str(spec)])
    if run.exit_code:
        sys.exit(run.errors)
    met = run.seconds <= seconds and run.peak_mb <= MOST_MEGABYTES
    print(
        f"{name:58} {run.seconds:5.1f} s ({_cpu_seconds() - before:4.1f} of CPU) {run.peak_mb:4.0f} MB  "
        f"{'within' if met else 'MISSES'} {seconds:g} s and {MOST_MEGABYTES} MB",
        flush=True,
    )
    return met


def _cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main() -> int:
    parser = argparse.ArgumentParser(description="Time `plan validate` with real zones and real roads.")
    parser.add_argument("--zones", type=Path, help="the Swiss ED-318 test data")
    parser.add_argument("--roads", type=Path, help="an OpenStreetMap extract of Porto Alegre")
    arguments = parser.parse_args()
    cases = [
        *(zone_cases(arguments.zones.absolute()) if arguments.zones else ()),
        *(road_cases(arguments.roads.absolute()) if arguments.roads else ()),
    ]
    if not cases:
        parser.error("give --zones, --roads or both")
    met = []
    with TemporaryDirectory() as folder:
        for case in cases:
            spec = write_spec(case, Path(folder, "spec.json"))
            met.append(_validates_in_time(case.name, spec, case.seconds))
            spec.write_text(json.dumps(scenario_to_dict(load_scenario(spec))), encoding="utf-8")
            stored = f"  as a result stores it, in {spec.stat().st_size / 1e6:.2f} MB"
            met.append(_validates_in_time(stored, spec, case.seconds))
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
