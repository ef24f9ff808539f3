"""How a scenario is to be solved. Times here are in seconds."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

from dsl.keys.kinds import TINY, block, choice, flag, fraction, key, named, quantity, whole

METHODS = (
    "auto", "adaptive", "alternating", "independent", "static", "conic",
    "matheuristic", "matheuristic_median", "two_stage", "global",
)  # fmt: skip


@dataclass(frozen=True)
class RefinementOptions:
    initial_step: Annotated[float, fraction("The first spacing of breakpoints.", minimum=1e-4, maximum=1)] = (
        0.2
    )
    neighbourhood_step: Annotated[
        float, fraction("Their spacing around a plan.", minimum=TINY, maximum=1)
    ] = 0.05
    min_spacing: Annotated[
        float | None, fraction("Their closest spacing.", maximum=1, absent="from the gap")
    ] = None
    step_time_limit: Annotated[float | None, quantity("For each MILP.", "s", minimum=TINY)] = None
    new_sites: Annotated[int, whole("Sites that each round of the matheuristic must bring in.")] = 2
    min_improvement: Annotated[float, fraction("The matheuristic stops on a smaller gain.", maximum=1)] = (
        0.001
    )


@dataclass(frozen=True)
class SolveOptions:
    method: Annotated[str, choice("All but `auto` and `global` are the paper's.", METHODS)] = "auto"
    gap: Annotated[float, fraction("The gap to prove, as (cost − bound) / bound.")] = 0.01
    time_limit: Annotated[float | None, quantity("For each mode, building included.", "s", minimum=TINY)] = (
        None
    )
    solver: Annotated[Literal["scip", "highs"], choice("The MILP solver.", ["scip", "highs"])] = "scip"
    seed: Annotated[int, whole("Seeds the solver and the heuristics.", minimum=0, maximum=2**31 - 1)] = 0
    solver_options: Annotated[
        Mapping[str, Any],
        named(
            "The solver's own parameters, by name.",
            key("A value for the solver.", type=["number", "string", "boolean"]),
            stored_if=lambda options: True,
        ),
    ] = field(default_factory=dict)
    refinement: Annotated[
        RefinementOptions, block("The breakpoints of the paper's methods.", RefinementOptions)
    ] = RefinementOptions()
    fit: Annotated[
        bool,
        flag(
            "Fit the queue of every mode that can be simulated, as `variability: fitted` does for one.",
            stored_if=lambda options: options.fit,
        ),
    ] = False
