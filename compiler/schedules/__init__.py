"""Each method as a `Schedule`."""

from collections.abc import Callable

from compiler.network import Network
from compiler.schedules.auto import auto_schedule
from compiler.schedules.paper import PAPER_METHODS, paper_schedule
from compiler.schedules.schedule import Schedule
from dsl.scenario import SolveOptions

_METHODS: dict[str, Callable[[Network, SolveOptions], Schedule]] = {
    "auto": auto_schedule,
    **dict.fromkeys(PAPER_METHODS, paper_schedule),
}


def schedule_for(network: Network, options: SolveOptions) -> Schedule:
    """Raises `InputError` where the method does not suit the mode, the solver or the size."""
    return _METHODS[options.method](network, options)
