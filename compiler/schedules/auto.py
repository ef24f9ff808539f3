"""The schedule of `auto`, which picks its techniques from the model's size and shape."""

from compiler.network import Network
from compiler.schedules.schedule import SMALLEST_GAP, Schedule, Step
from dsl.scenario import SolveOptions


def auto_schedule(network: Network, options: SolveOptions) -> Schedule:
    return Schedule(
        method="auto",
        opening=(),
        each_round=(
            Step("relaxed", "bound the cost with the tight relaxed model"),
            Step("conservative", "make a true plan on the relaxed model's hubs"),
            Step("refine", "cut off the relaxed model's solution"),
        ),
        breakpoints=(0.0, float(network.level_cap.max(initial=0.0))),
        refinement="split bands and add tangents around the levels; add binaries for pairs served in part",
        gap=max(options.gap, SMALLEST_GAP),
        time_limit=options.time_limit,
    )
