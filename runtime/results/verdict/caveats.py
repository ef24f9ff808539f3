"""What a planner must know before acting on the answer."""

from collections.abc import Iterator, Sequence

from dsl.measures import Activity
from dsl.scenario import Mode, Scenario
from runtime.results.analysis.comparison import carrying
from runtime.results.analysis.potential import share_in_reach
from runtime.results.result import ModeResult, Result
from runtime.results.verdict.findings import STOPS
from runtime.text import change, gap, listed, percent

SYNTHETIC = "The demand is synthetic: these figures do not describe real orders."
FIXED_NETWORK = "Hubs and aprons were given, not chosen: bounds and gaps hold for that network only."
_NEAR_REACH = 0.75  # of the demand that the hubs reach; queues grow steeply as service levels pass this
_POOR_FITS = {
    "missed": "Even with a fitted queue, the simulation misses a promise",
    "loose": "The fitted queue is still over 2% off the simulation",
}


def caveats(result: Result) -> Iterator[str]:
    scenario = result.scenario
    if scenario.synthetic:
        yield SYNTHETIC
    if any(plan.fixed_network for plan in result.modes.values()):
        yield FIXED_NETWORK
    if kept := [name for name, plan in result.modes.items() if plan.kept_hubs]:
        yield (
            f"Hubs were kept from an earlier step{_for(kept, result)}: bounds and gaps hold only for plans "
            "that have them."
        )
    yield from _unproven(result)
    yield from _left_out(scenario)
    yield from _grounded(result)
    yield from _near_reach(result)
    if free := [name for name, plan in result.modes.items() if _has_free_hubs(scenario.modes[name], plan)]:
        yield f"Hubs cost nothing{_for(free, result)}, so a network looks cheaper than it is."
    yield from _unfitted(result)


def _unproven(result: Result) -> Iterator[str]:
    by_cause: dict[str, list[str]] = {}
    for name, plan in result.modes.items():
        if plan.status == "feasible":
            cause = f"search {STOPS[plan.stop]}" if plan.stop in STOPS else f"{plan.method} method ended"
            proof = "no proven gap" if plan.gap is None else f"a gap of {gap(plan.gap)}"
            by_cause.setdefault(cause, []).append(f"{proof} for {name}")
        if plan.has_plan and plan.diagnosis:
            yield f"{name}: {plan.diagnosis}"
    for cause, proofs in by_cause.items():
        yield f"The {cause}, with {listed(proofs)}."


def _left_out(scenario: Scenario) -> Iterator[str]:
    if (whole := scenario.before_selection) is None or not whole.kg_per_day:
        return
    # The totals are those of the spec's own table, before any forecast.
    selected = float(scenario.demand.kg_per_day.sum()) / whole.kg_per_day
    pairs = f"{int((scenario.demand.kg_per_day > 0).sum()):,} of {whole.pairs:,} pairs"
    part = percent(1 - selected, 0) if selected < 0.99 else "Under 1%"
    sentence = f"{part} of the kg is left out: only {pairs} are planned."
    if share := scenario.market_share:
        sentence += f" The {percent(share, 0)} to carry is {percent(share * selected, 0)} of all demand."
    yield sentence


def _grounded(result: Result) -> Iterator[str]:
    """Without a fallback, the parcels that stay behind cost nothing."""
    scenario = result.scenario
    for name in () if scenario.fallback else carrying(result.modes):
        idle = (
            one.forecast or ""
            for one in scenario.situations
            if scenario.is_grounded(scenario.modes[name], one)
        )
        if forecasts := list(dict.fromkeys(idle)):
            yield f"{name}: nothing is carried in the {listed(forecasts)} forecast, and that costs nothing."


def _near_reach(result: Result) -> Iterator[str]:
    scenario, share = result.scenario, result.scenario.market_share
    reaches = {
        name: share_in_reach(scenario, scenario.modes[name], plan)
        for name, plan in result.modes.items()
        if share and plan.metrics.get("hubs")
    }
    if near := {name: reach for name, reach in reaches.items() if _NEAR_REACH * reach <= share < reach}:
        limits = listed([f"{percent(reach, 0)} for {name}" for name, reach in near.items()])
        yield (
            f"The {percent(share, 0)} is close to what the hubs reach ({limits}), so a little more may cost "
            "far more, or have no plan."
        )


def _has_free_hubs(mode: Mode, plan: ModeResult) -> bool:
    return bool(plan.metrics.get("hubs")) and not any(
        plan.costs.get(label) and mode.all_measures[term.per].weights.keys() & {Activity.HUB, Activity.APRON}
        for label, term in mode.costs.items()
    )


def _unfitted(result: Result) -> Iterator[str]:
    fits = {name: plan.fit for name, plan in result.modes.items() if plan.fleet}
    if never := [name for name, fit in fits.items() if fit is None]:
        yield f"The queue is not fitted{_for(never, result)}, so fleet and cost may be off. Add --fit."
    by_cause: dict[str, list[str]] = {}
    for name, fit in fits.items():
        if fit is not None and fit.outcome != "fitted":
            by_cause.setdefault(_POOR_FITS.get(fit.outcome, "The queue could not be fitted"), []).append(name)
    for cause, names in by_cause.items():
        ratios = [fit.kg_ratio for name in names if (fit := fits[name]) and fit.kg_ratio is not None]
        furthest = max(ratios, key=lambda ratio: abs(ratio - 1), default=None)
        carried = "" if furthest is None else f" ({change(furthest - 1)} in kg carried)"
        yield f"{cause}{_for(names, result)}{carried}. `plan show` says more."


def _for(names: Sequence[str], result: Result) -> str:
    return "" if len(names) == len(result.modes) else f" for {listed(names)}"
