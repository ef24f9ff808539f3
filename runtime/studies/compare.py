"""Sets two results side by side. Fields are named as in the JSON of `plan compare`."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from dsl import Scenario
from dsl.findings import counted
from runtime.modes import chosen_modes, mode_labels
from runtime.results.analysis.comparison import common_share, relative_change
from runtime.results.codec import RecordFile
from runtime.results.result import ModeResult, Result
from runtime.results.verdict.caveats import SYNTHETIC
from runtime.results.viewing import Viewable
from runtime.studies.assumptions import Difference, differences
from runtime.studies.outcomes import hub_names, outcome
from runtime.studies.records import Outcome
from runtime.studies.saved_network import moved_hubs
from runtime.text import brief, listed, percent

_ROUNDING = 1e-6  # relative: the solver's tolerance
_SAME_PARCELS = 0.99  # of the kg


@dataclass(frozen=True)
class Side:
    source: str | None  # the path, as it was given
    name: str
    currency: str | None
    synthetic: bool


@dataclass(frozen=True)
class Shift:
    """How a figure of the best plan moves from A to B."""

    change: float  # between the plans found: B's less A's
    share: float | None  # the same, as a share of A's; None against 0 or less
    low: float  # the least and the most that it can be between the best plans, by their bounds
    high: float
    within_gap: bool  # that range includes 0, so better plans could remove or reverse the change


@dataclass(frozen=True)
class ModeComparison:
    label: str
    a: Outcome | None  # None where that result lacks the mode
    b: Outcome | None
    shifts: Mapping[
        str, Shift
    ]  # `cost`, and `saving` or else `cost_per_kg`; empty where costs do not compare
    hubs_gained: tuple[str, ...] = ()  # these are empty unless both have a plan
    hubs_lost: tuple[str, ...] = ()
    hubs_in_both: tuple[str, ...] = ()
    aprons_changed: tuple[
        tuple[str, int | None, int | None], ...
    ] = ()  # a hub, with its aprons in A and in B


@dataclass(frozen=True)
class Comparison(Viewable):
    a: Side
    b: Side
    assumptions: tuple[Difference, ...]
    modes: Mapping[str, ModeComparison]  # by the name in B, where it has the mode
    hub_names: Mapping[str, str]
    caveats: tuple[str, ...]

    def __repr__(self) -> str:
        facts = [counted(len(self.assumptions), "changed assumption"), counted(len(self.modes), "mode")]
        return brief(self, self.b.name, facts, self.synthetic)

    @property
    def synthetic(self) -> bool:
        return self.a.synthetic or self.b.synthetic


COMPARISON_FILE = RecordFile(Comparison, "comparison.json", "assumptions", "plan compare A B --json")


def compare(
    a: Result, b: Result, modes: Sequence[str] | None = None, sources: Sequence[str | None] = (None, None)
) -> Comparison:
    """Modes are paired by name. Two results of one mode each are paired whatever its names."""
    solved = {name: one.scenario.modes[name] for one in (a, b) for name in one.modes}
    labels, names = mode_labels(solved), chosen_modes(modes, solved)
    in_a, in_b = ([name for name in names if name in one.modes] for one in (a, b))
    pairs = [(name, name) for name in in_a if name in in_b]
    if len(in_a) == len(in_b) == 1:
        pairs = [(in_a[0], in_b[0])]
    compared = {}
    for old, new in pairs:
        label = labels[new] if old == new else f"{labels[old]} to {labels[new]}"
        compared[new] = _paired(label, a, old, b, new)
    for name in names:
        if not any(name in pair for pair in pairs):
            rows = [
                outcome(one.scenario, name, one.modes[name]) if name in one.modes else None for one in (a, b)
            ]
            compared[name] = ModeComparison(labels[name], rows[0], rows[1], {})
    plans = {compared[new].label: (a.modes[old], b.modes[new]) for old, new in pairs}
    sides = [
        Side(source, one.scenario.name, one.scenario.currency, one.scenario.synthetic)
        for source, one in zip(sources, (a, b), strict=True)
    ]
    return Comparison(
        sides[0],
        sides[1],
        differences(a.scenario, b.scenario, pairs),
        compared,
        hub_names(
            [a.scenario, b.scenario], [row for one in compared.values() for row in (one.a, one.b) if row]
        ),
        (*_caveats(a, b, plans), *_moved(compared.values())),
    )


def _paired(label: str, a: Result, old: str, b: Result, new: str) -> ModeComparison:
    before, after = outcome(a.scenario, old, a.modes[old]), outcome(b.scenario, new, b.modes[new])
    if not (before.has_plan and after.has_plan):
        return ModeComparison(label, before, after, {})
    figures = ("cost", "saving" if a.scenario.fallback else "cost_per_kg")
    shifts = {
        name: shift
        for name in (() if _why_costs_differ_in_kind(a.scenario, b.scenario) else figures)
        if (shift := _shift(before, after, name))
    }
    shared = [hub for hub in after.hub_ids if hub in before.hub_ids]
    moved = moved_hubs(shared, a.scenario.sites, b.scenario.sites)
    both = tuple(hub for hub in shared if hub not in moved)
    had, has = ({hub.id: hub.aprons for hub in plan.hubs} for plan in (a.modes[old], b.modes[new]))
    return ModeComparison(
        label,
        before,
        after,
        shifts,
        hubs_gained=tuple(hub for hub in after.hub_ids if hub not in both),
        hubs_lost=tuple(hub for hub in before.hub_ids if hub not in both),
        hubs_in_both=both,
        aprons_changed=tuple((hub, had[hub], has[hub]) for hub in both if had[hub] != has[hub]),
    )


def _shift(a: Outcome, b: Outcome, name: str) -> Shift | None:
    before, after = a.figure(name), b.figure(name)
    if before is None or after is None:
        return None
    (a_low, a_high), (b_low, b_high) = a.proven_range(name), b.proven_range(name)
    low, high = b_low - a_high, b_high - a_low
    slack = _ROUNDING * (before if name == "cost_per_kg" else a.cost or 0.0)
    share = relative_change(after, before) if before > 0 else None
    return Shift(after - before, share, low, high, within_gap=low <= slack and high >= -slack)


def _why_costs_differ_in_kind(a: Scenario, b: Scenario) -> str | None:
    if a.currency and b.currency and a.currency.casefold() != b.currency.casefold():
        return f"A is in {a.currency} and B in {b.currency}, so their costs are not set against each other."
    if bool(a.fallback) != bool(b.fallback):
        return (
            f"Only {'A' if a.fallback else 'B'} has a fallback, so its cost covers all the parcels, and the "
            "other's only those carried. Their costs are not set against each other."
        )
    return None


def _caveats(a: Result, b: Result, pairs: Mapping[str, tuple[ModeResult, ModeResult]]) -> Iterator[str]:
    if a.scenario.synthetic or b.scenario.synthetic:
        yield SYNTHETIC
    if not pairs:
        yield "The results have no mode in common. To compare two, name one of each with --mode."
    if reason := _why_costs_differ_in_kind(a.scenario, b.scenario):
        yield reason
    elif len(named := [one.scenario.currency for one in (a, b) if one.scenario.currency]) == 1:
        yield f"Only one names its currency, so both are taken to be in {named[0]}."
    planned = {label: plans for label, plans in pairs.items() if all(plan.has_plan for plan in plans)}
    for position, side in enumerate("AB"):
        plans = {label: both[position] for label, both in planned.items()}
        if given := [label for label, plan in plans.items() if plan.fixed_network or plan.kept_hubs]:
            yield f"In {side}, hubs were given for {listed(given)}, and its bounds hold only with them."
    if not (a.scenario.fallback or b.scenario.fallback):  # with one, every plan delivers all the parcels
        shares = {label: common_share(plans) for label, plans in planned.items()}
        if unlike := [
            f"{percent(share, 0)} for {label}" for label, share in shares.items() if share < _SAME_PARCELS
        ]:
            yield f"The plans carry different parcels. The kg in common are {listed(unlike)}."


def _moved(modes: Iterable[ModeComparison]) -> Iterator[str]:
    if hubs := sorted({hub for mode in modes for hub in mode.hubs_gained if hub in mode.hubs_lost}):
        yield f"The two put {listed(hubs)} in different places, so each counts as lost and as gained."
