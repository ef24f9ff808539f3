"""Each method as a `Schedule`."""

from compiler.network import Network
from compiler.schedules.auto import auto_schedule
from compiler.schedules.paper import paper_schedule
from compiler.schedules.schedule import Schedule
from dsl.scenario import SolveOptions


def schedule_for(network: Network, options: SolveOptions) -> Schedule:
    """Raises `InputError` where the method does not suit the mode, the solver or the size."""
    return auto_schedule(network, options) if options.method == "auto" else paper_schedule(network, options)
