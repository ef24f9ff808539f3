"""The one loop that runs every schedule."""

from importlib import import_module

from compiler.schedules.schedule import Step
from runtime.results.result import Stop
from runtime.solving.search import Search, Stopped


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
    # The paper's steps load CVXPY, which `auto` can mostly do without.
    method = import_module("runtime.solving.auto" if search.schedule.tuning else "runtime.solving.paper")
    try:
        method.STEPS[step.name](search)
    finally:
        search.record()
