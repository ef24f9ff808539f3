"""Holds `auto` to the global solver on many more random scenarios than the tests have time for.

    python -m tests.oracle.explore 1000 1100
    python -m tests.oracle.explore 1042 1043 --draw unsteady --shortcut prices --traceback

It prints each run that is wrong or unfinished, and exits with 1 if one is wrong. The optima are kept in
pytest's cache, so a second run over the same seeds costs only `auto`'s time.
"""

import argparse
import sys
import traceback
from collections import Counter

from tests.helpers import ROOT
from tests.oracle import optima
from tests.oracle.exact import solve_exactly
from tests.oracle.extended import extended, unsteady, zoned
from tests.oracle.stressed import median, rented, timed
from tests.oracle.tiny import MODE, tiny
from tests.oracle.trials import SHORTCUTS, Unfinished, judge, judge_without_the_best_plan, solved

DRAWS = {draw.__name__: draw for draw in (tiny, extended, unsteady, zoned, timed, rented, median)}
CACHE = ROOT / ".pytest_cache" / "optima.json"


def outcome_of(scenario, best, shortcut, options):
    try:
        if options.blind:
            judge_without_the_best_plan(scenario, best, shortcut, seconds=options.seconds)
        else:
            judge(scenario, solved(scenario, shortcut=shortcut, seconds=options.seconds), best)
    except Exception as error:  # noqa: BLE001 - a crash is a finding too, and the other seeds go on
        outcome = "unfinished" if isinstance(error, Unfinished) else "wrong"
        print(f"{outcome}: {scenario.name}, {shortcut}: {error!r}", flush=True)
        if options.traceback:
            traceback.print_exc()
        return outcome
    return "right"


def outcomes(options, found):
    for seed in range(options.first, options.end):
        for scenario in (DRAWS[name](seed) for name in options.draw):
            key = optima.digest(scenario, MODE)
            try:
                best = found[key] = found.get(key) or solve_exactly(scenario, MODE, seconds=options.seconds)
            except TimeoutError:
                yield "too hard for the oracle"
                continue
            if not (options.blind and best.infeasible):
                yield from (outcome_of(scenario, best, shortcut, options) for shortcut in options.shortcut)


def parsed():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("first", type=int, help="the first seed")
    parser.add_argument("end", type=int, help="the seed after the last")
    parser.add_argument("--draw", nargs="+", choices=DRAWS, default=[*DRAWS])
    parser.add_argument("--shortcut", nargs="+", choices=[*SHORTCUTS, "global"], default=[*SHORTCUTS])
    parser.add_argument("--seconds", type=float, default=10, help="the limit of each solve")
    parser.add_argument("--blind", action="store_true", help="hide the best plan, whose cost caps the bound")
    parser.add_argument("--traceback", action="store_true")
    return parser.parse_args()


if __name__ == "__main__":
    options, counts = parsed(), Counter()
    found = optima.read(CACHE) if CACHE.exists() else {}
    try:
        for outcome in outcomes(options, found):
            counts[outcome] += 1
    finally:
        CACHE.parent.mkdir(exist_ok=True)
        optima.store(found, CACHE)
        print(", ".join(f"{count} {outcome}" for outcome, count in counts.most_common()))
    sys.exit(counts["wrong"] > 0)
