"""The one loop that runs every schedule."""

from collections.abc import Callable

from compiler.schedules.schedule import Step
from runtime.results.result import Stop
from runtime.solving.auto import STEPS as AUTO_STEPS
from runtime.solving.paper import STEPS as PAPER_STEPS
from runtime.solving.search import Search, Stopped

_STEPS: dict[str, Callable[[Search], None]] = {**AUTO_STEPS, **PAPER_STEPS}


def run_schedule(search: Search) -> Stop:
    schedule = search.schedule
    try:
        for step in schedule.opening:
            _run(search, step)
        while schedule.each_round:
            search.check()
            search.rounds += 1
            search.tightened = False
            for step in schedule.each_round:
                _run(search, step)
            if not search.tightened:
                break
        search.check()
    except Stopped as stopped:
        return stopped.reason
    except KeyboardInterrupt:
        return "interrupted"
    return "stalled" if schedule.each_round else "finished"


def _run(search: Search, step: Step) -> None:
    search.check()
    search.step = step.name
    try:
        _STEPS[step.name](search)
    finally:
        search.record()
