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
    construct_from: int = setting(100_000, "From this many pairs times sites, a plan precedes the bound.")
    coverage_up_to: int = setting(300_000, "The coverage model is built for up to this many routes.")


@dataclass(frozen=True)
class AscentSettings(Settings):
    """The volume algorithm raises the Lagrangian bound in passes, each over working lists of columns."""

    chords: int = setting(11, "A station's routes are valued at this many levels above 0.")
    batch_chords: int = setting(20, "Where legs must fill their batches, they are valued at this many.")
    narrow_chords: int = setting(36, "A node that narrows the levels values them at this many.")
    tangents: int = setting(80, "This many tangents stand for the queueing term.")
    margins: tuple[float, float] = setting(
        (0.1, 0.3),
        "Routes within these shares of a kg's price of paying are listed: in long lists, and short.",
    )
    few_hubs: int = setting(6, "With up to this many hubs, a station keeps only its best legs.")
    few_hubs_up_to: int = setting(30_000_000, "It does so up to this many pairs times sites squared.")
    whole_list: int = setting(
        20_000, "Where legs must fill their batches, up to this many routes are all listed."
    )
    short_list: int = setting(20_000, "A list of routes is short up to about this length.")
    cold_list: int = setting(80_000, "It is short up to this length while it holds back a cold start.")
    few_routes: int = setting(600_000, "A node with fewer routes in all starts as if its list were short.")
    widest_move: float = setting(
        0.5, "However wide the margin, a pass moves a kg's price by at most this share."
    )
    empty_legs: int = setting(10, "This many empty legs are listed into each station, and out of it.")
    passes: int = setting(40, "An ascent ends after this many passes.")
    least_passes: int = setting(3, "Where hubs are still to be chosen, it takes at least this many.")
    work: int = setting(
        1_500_000, "It pauses for a search for plans once its passes have had this many routes."
    )
    batch_work: int = setting(4, "A route counts as this many where legs must fill their batches.")
    slowing: float = setting(
        0.15, "It does so only after a pass that gained less than this share of its aim."
    )
    steps: int = setting(30, "A pass takes this many steps.")
    newest_weight: float = setting(0.22, "The newest slope weighs this times the step's root in the mean.", 1)
    least_weight: float = setting(0.02, "It weighs at least this.", 1)
    size_weight: float = setting(0.05, "It weighs this in the mean size of each multiplier's slope.", 1)
    least_slope: float = setting(0.03, "That size counts as at least this share of the usual one.")
    first_step: float = setting(0.3, "The first step goes this share of the way to its aim.")
    resumed_step: float = setting(0.1, "An ascent that is taken up again starts with at least this share.")
    longest_step: float = setting(2.0, "No step goes further than this share.")
    shortest_step: float = setting(1e-3, "An ascent ends when its steps are shorter than this share.")
    growth: float = setting(1.1, "A step that could have gone further lengthens the next by this factor.")
    failures: int = setting(6, "Steps shorten after this many in a row have gained nothing.")
    shrinkage: float = setting(0.66, "They shorten by this factor.", 1)
    aim: tuple[float, float] = setting((0.01, 0.15), "A step aims to gain between these shares of the bound.")
    horizon: float = setting(0.01, "A pass is judged as if its target were at most this share away.")
    aimless_horizon: float = setting(0.05, "Without a target, it is judged as if that were this share away.")
    sweeps: int = setting(2, "The projection of the balance multipliers takes this many sweeps.")


@dataclass(frozen=True)
class CoreSettings(Settings):
    """Where too many routes would pay, the ascent runs on a core of the sites."""

    routes: int = setting(50_000_000, "It does so from this many routes on, times the share that is carried.")
    hub_share: float = setting(0.1, "At most this share of the sites may open.", 1)
    sites: int = setting(25, "The first core has up to this many sites more than may open.")
    growth: int = setting(8, "Each round adds this many.")
    rounds: int = setting(10, "After this many rounds, all sites that are left are priced.")
    patience: float = setting(0.1, "An ascent goes on while a pass gains this share of its aim.")


@dataclass(frozen=True)
class HubSearchSettings(Settings):
    """Sets of hubs are rated by their own Lagrangian bound, and improved by swaps."""

    patience: float = setting(0.03, "A rating goes on while a pass gains this share of what is left.")
    wide_share: float = setting(0.25, "Swaps from sets that are not the best get this share of the work.", 1)
    width: float = setting(0.1, "Such a set may be rated this share of the bound over the best.")
    swaps: int = setting(4, "This many swaps are rated before a set counts as the best nearby.")
    swap_loss: float = setting(0.005, "A swap that seems to lose this share of the earnings is still rated.")
    enough: float = setting(0.4, "Swaps end once the rating is within this share of the gap of the bound.")
    least_gain: float = setting(0.03, "A swap must lower the rating by this share of the gap.", 1)
    first_level: float = setting(0.8, "The first plan starts from this share of the level cap.", 1)
    kept_share: float = setting(0.75, "Each of its rounds keeps this share of the sites.", 0.99)
    mixing: float = setting(0.1, "If this share of the kg is mixed over levels, mean levels get a plan too.")
    unmixings: int = setting(12, "Then up to this many stations are held high or low, for one more.")


@dataclass(frozen=True)
class PlanningSettings(Settings):
    """A short series of conservative models makes a true plan on given hubs."""

    hurry_from: int = setting(
        500, "From this many stations on, the draft itself is rounded for a first plan."
    )
    models: int = setting(8, "The series has at most this many models with fractional routes.")
    first_radius: float = setting(0.3, "In the first, levels may move by this share of their room.")
    settled: float = setting(0.05, "It ends once a model changes the cost by this share of the gap.")
    pairs_in_doubt: int = setting(300, "A model may change the routes of this many pairs, beside wrong ones.")
    rivals: tuple[int, int] = setting((2, 2), "Each is offered this many first hubs, and last hubs for each.")
    empty_legs: int = setting(6, "Where there are many, this many empty legs enter and leave each station.")
    batch_rounds: int = setting(20, "Under a lead-time cap, legs are chosen in up to this many models.")
    timed_routes: int = setting(1000, "Up to this many fractional routes are rounded one by one instead.")
    roundings: int = setting(3, "If rounding the routes costs much, it is tried this often.")
    whole_radius: float = setting(0.08, "Levels may move by this share while the routes are rounded.")
    exact_routes: int = setting(
        300, "After a relaxed model, up to this many routes are made whole in a MILP."
    )
    exact_radius: float = setting(0.25, "There the levels may move by this share.")
    nodes: int = setting(300, "That MILP gets this many of the solver's nodes.")
    level_rounds: int = setting(4, "With the routes fixed, the levels are drawn afresh up to this often.")
    breach_price: float = setting(200.0, "Breaking a rule by its whole size costs this many plans.")


@dataclass(frozen=True)
class BranchingSettings(Settings):
    """Branch and bound divides the choices of hubs, levels and fleet into nodes."""

    root_patience: float = setting(0.1, "The first ascent goes on while a pass gains this share of its aim.")
    thorough_patience: float = setting(0.05, "So does that of the first node, and of one with hubs decided.")
    quick_patience: float = setting(0.6, "So does that of any other node.")
    explore_every: int = setting(4, "One node in this many suggests a set of hubs.")
    plan_every: int = setting(24, "One node in this many is planned within its own levels and fleet.")
    open_preference: float = setting(2.0, "The site to split on is the one with the most x^this × (1 − x).")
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
    nodes: int = setting(
        1000, "A solve gets this many of the solver's nodes, and four times more if it ran out."
    )
    most_effort: int = setting(10, "That allowance grows up to this often.", 10)
    prune_from: int = setting(1000, "From this many routes on, dear ones are pruned.")
    margin: float = setting(0.15, "A route is dear if it costs this share more than a kg's price.")
    widening: float = setting(3.0, "The margin grows by this factor whenever a pruned route is wanted.")
    widest_margin: float = setting(20.0, "Past this margin nothing is pruned.")
    widest_gap: float = setting(0.03, "However far the plan is from the bound, it is solved to this gap.")


@dataclass(frozen=True)
class Tuning:
    choice: ChoiceSettings = ChoiceSettings()
    ascent: AscentSettings = AscentSettings()
    core: CoreSettings = CoreSettings()
    hub_search: HubSearchSettings = HubSearchSettings()
    planning: PlanningSettings = PlanningSettings()
    branching: BranchingSettings = BranchingSettings()
    relaxed: RelaxedSettings = RelaxedSettings()
