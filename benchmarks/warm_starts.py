"""Would a sweep gain by starting each point from its neighbour's hubs? CPU seconds, cold and warm."""

import time
from pathlib import Path

from dsl import Scenario, load_scenario
from runtime import ModeResult, solve

SPEC = Path(__file__).parent.parent / "specs" / "shenzhen.yaml"
AXES = {
    "pooling": (12, 10, 8, 6, 4),
    "modes.*.hubs.max": (10, 11, 12, 13, 14),
    "data.demand_scale": (0.5, 0.75, 1, 1.25, 1.5),
}


def timed(scenario: Scenario, mode: str, start: ModeResult | None) -> tuple[ModeResult, float]:
    began = time.process_time()
    result = solve(scenario, [mode], jobs=1, start={mode: start} if start else None)
    return result.modes[mode], time.process_time() - began


def main() -> None:
    modes = [name for name, mode in load_scenario(SPEC).modes.items() if not mode.door_to_door]
    for key, values in AXES.items():
        first, *rest = (load_scenario(SPEC, [f"{key}={value}"]) for value in values)
        for mode in modes:
            neighbour, cold, warm = timed(first, mode, None)[0], 0.0, 0.0
            for scenario in rest:
                cold += timed(scenario, mode, None)[1]
                neighbour, seconds = timed(scenario, mode, neighbour)
                warm += seconds
            print(f"{key:20}{mode:10}cold {cold:5.1f} s   warm {warm:5.1f} s", flush=True)


if __name__ == "__main__":
    main()
