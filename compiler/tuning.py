"""The settings of the method `auto`. They decide how fast it is, and no bound's validity depends on them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from typing import Any, TypeVar

Value = TypeVar("Value")


def setting(default: Value, meaning: str, most: float = math.inf) -> Value:
    """Declares a setting. Its numbers must lie between 0 and `most`."""
    return field(default=default, metadata={"meaning": meaning, "most": most})


@dataclass(frozen=True)
class Settings:
    """A group of settings, which are checked when it is made."""

    def __post_init__(self) -> None:
        for declared in fields(self):
            value, most = getattr(self, declared.name), declared.metadata["most"]
            if not all(0 <= number <= most for number in (value if isinstance(value, tuple) else [value])):
                raise ValueError(f"{declared.name} is {value}, and must lie between 0 and {most}")

    def explained(self) -> Iterator[tuple[str, Any, str]]:
        """Gives each setting's name, value and meaning."""
        return ((one.name, getattr(self, one.name), one.metadata["meaning"]) for one in fields(self))


@dataclass(frozen=True)
class ChoiceSettings(Settings):
    """A small model skips the Lagrangian bound, since the relaxed model's binaries close its gap sooner."""

    many_pairs: int = setting(50, "With fewer pairs, nodes are split on sites alone.")
    price_from: int = setting(100, "With many pairs, a model is priced from this many routes on.")
    price_few_pairs_from: int = setting(2000, "With few pairs, it is priced from this many routes on.")
    coverage_up_to: int = setting(300_000, "The coverage model is built for up to this many routes.")


@dataclass(frozen=True)
class AscentSettings(Settings):
    """The volume algorithm raises the Lagrangian bound in passes, each over working lists of columns."""

    chords: int = setting(11, "A station's routes are valued at this many levels above 0.")
    narrow_chords: int = setting(36, "A node that narrows the levels values them at this many.")
    tangents: int = setting(80, "This many tangents stand for the queueing term.")
    margin: float = setting(0.15, "Routes within this share of a kg's price of paying are listed.")
    empty_legs: int = setting(10, "This many empty legs are listed into each station, and out of it.")
    passes: int = setting(40, "An ascent ends after this many passes.")
    steps: int = setting(30, "A pass takes this many steps.")
    newest_weight: float = setting(0.1, "The latest subgradient has this weight in the running mean.", 1)
    first_step: float = setting(0.3, "The first step goes this share of the way to its aim.")
    longest_step: float = setting(2.0, "No step goes further than this share.")
    shortest_step: float = setting(1e-3, "An ascent ends when its steps are shorter than this share.")
    growth: float = setting(1.1, "A step that could have gone further lengthens the next by this factor.")
    failures: int = setting(5, "Steps shorten after this many in a row have gained nothing.")
    shrinkage: float = setting(0.66, "They shorten by this factor.", 1)
    aim: tuple[float, float] = setting((0.01, 0.15), "A step aims to gain between these shares of the bound.")
    horizon: float = setting(0.01, "A pass is judged as if its target were at most this share away.")
    sweeps: int = setting(2, "The projection of the balance multipliers takes this many sweeps.")


@dataclass(frozen=True)
class HubSearchSettings(Settings):
    """Sets of hubs are rated by their own Lagrangian bound, and improved by swaps."""

    patience: float = setting(0.03, "A rating goes on while a pass gains this share of what is left.")
    swaps: int = setting(4, "This many swaps are rated before a set counts as the best nearby.")
    swap_loss: float = setting(0.005, "A swap that seems to lose this share of the earnings is still rated.")
    least_gain: float = setting(1e-4, "A swap must lower the rating by this share.", 1)
    rough_routes: int = setting(1500, "With this many routes, a rough plan is made before any swap.")
    rough_hubs: int = setting(50, "So it is with this many hubs.")
    mixing: float = setting(0.1, "If this share of the kg is mixed over levels, mean levels get a plan too.")


@dataclass(frozen=True)
class PlanningSettings(Settings):
    """A short series of conservative models makes a true plan on given hubs."""

    radii: tuple[float, ...] = setting(
        (0.3, 0.15, 0.08, 0.04, 0.02), "Levels may move by these shares of their room, model by model."
    )
    settled: float = setting(0.001, "The series ends once its linearisation misses this share of the kg.")
    whole_radius: float = setting(0.25, "Levels may move by this share while the routes are made whole.")
    movable_routes: int = setting(1500, "The routes beyond this many that are least in doubt are held.")
    whole_routes: int = setting(300, "About this many routes are made whole in one model.")
    all_empty_legs_up_to: int = setting(40, "With up to this many hubs, every empty leg is offered.")
    nodes: int = setting(100, "A model gets this many of the solver's nodes.")
    quick_nodes: int = setting(30, "The one that makes routes whole gets this many.")
    thorough_nodes: int = setting(300, "After a relaxed model, it gets this many.")
    level_rounds: int = setting(4, "With the routes fixed, the levels are drawn afresh up to this often.")
    breach_price: float = setting(50.0, "Breaking a rule by its whole size costs this many plans.")


@dataclass(frozen=True)
class BranchingSettings(Settings):
    """Branch and bound divides the choices of hubs, levels and fleet into nodes."""

    root_patience: float = setting(0.1, "The first ascent goes on while a pass gains this share of its aim.")
    thorough_patience: float = setting(0.05, "So does that of the first node, and of one with hubs decided.")
    quick_patience: float = setting(0.6, "So does that of any other node.")
    explore_every: int = setting(4, "One node in this many suggests a set of hubs.")
    plan_every: int = setting(24, "One node in this many is planned within its own levels and fleet.")
    open_preference: float = setting(4.0, "The site to split on is the one with the most x^this × (1 − x).")
    least_fleet_gain: float = setting(
        0.005, "A fleet is split if its fraction costs this share of the bound."
    )
    mixing: tuple[float, float] = setting(
        (0.02, 0.1), "A level is split if mixing saves these shares: with hubs decided, and before."
    )
    give_up_after: int = setting(100, "After this many nodes without progress, the relaxed model takes over.")
    progress: float = setting(0.05, "Progress is a rise of the bound by this share of what is left.")
    relaxed_effort: int = setting(8, "A relaxed model counts as this many nodes.")
    hand_over_up_to: int = setting(100_000, "It takes over only if it would have at most this many routes.")


@dataclass(frozen=True)
class RelaxedSettings(Settings):
    """The relaxed model bounds a node that branching cannot raise."""

    tangents: int = setting(20, "It starts with this many tangents at each station.")
    prune_from: int = setting(1000, "From this many routes on, dear ones are pruned.")
    margin: float = setting(0.15, "A route is dear if it costs this share more than a kg's price.")
    widening: float = setting(3.0, "The margin grows by this factor whenever a pruned route is wanted.")
    widest_margin: float = setting(20.0, "Past this margin nothing is pruned.")
    widest_gap: float = setting(0.03, "However far the plan is from the bound, it is solved to this gap.")


@dataclass(frozen=True)
class Tuning:
    choice: ChoiceSettings = ChoiceSettings()
    ascent: AscentSettings = AscentSettings()
    hub_search: HubSearchSettings = HubSearchSettings()
    planning: PlanningSettings = PlanningSettings()
    branching: BranchingSettings = BranchingSettings()
    relaxed: RelaxedSettings = RelaxedSettings()
