"""Prices a saved network under a new spec, against the best network for that spec."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from dsl import InputError
from runtime.planning.api import leaders_first, solve_despite_crashes
from runtime.results.result import Iteration, ModeResult, Regret, Result
from runtime.results.storage import RESULT_FILE, save_result
from runtime.studies.records import Outcome
from runtime.studies.saved_network import KeptNetwork, rule_broken

FRESH_FOLDER = "fresh"
_ROUNDING = 1e-6  # relative: the solver's tolerance


@dataclass(frozen=True)
class Evaluation:
    kept: Result  # each mode carries its regret
    fresh: Result | None  # None if Ctrl-C came first

    @property
    def interrupted(self) -> bool:
        return self.kept.interrupted or self.fresh is None or self.fresh.interrupted

    def save_fresh(self, out: Path) -> Path | None:
        return None if self.fresh is None else save_result(self.fresh, out / FRESH_FOLDER)


def evaluate(
    network: KeptNetwork, jobs: int | None = None, progress: Callable[[str, Iteration], None] | None = None
) -> Evaluation:
    scenario = network.scenario
    solved = solve_despite_crashes(
        scenario, network.modes, jobs=jobs, progress=progress, network=network.plans, mean_plan=False
    )
    kept = {name: replace(plan, fixed_network=True) for name, plan in solved.modes.items()}
    if solved.interrupted:
        return Evaluation(replace(solved, modes=kept), None)

    # A mode that no kept hub bears on is its own fresh optimum.
    free = {
        name: plan
        for name, plan in solved.modes.items()
        if network.plans.keys().isdisjoint(leaders_first(scenario, name))
    }
    fresh = solve_despite_crashes(
        scenario, network.modes, jobs=jobs, progress=progress, solved=free, mean_plan=False
    )
    for name, plan in kept.items():
        if name in free:
            loss = no_regret(plan)
        else:
            # A follower of a kept network carries other pairs than its fresh twin, and may do so for less.
            same_rules = network.plans.keys().isdisjoint(leaders_first(scenario, name)[:-1])
            same_rules = same_rules and rule_broken(scenario, name, network.plans[name]) is None
            # A fitted queue is fitted to each network apart, so their two models differ.
            same_rules = same_rules and not (plan.fit and plan.fit.variability)
            loss = regret(plan, fresh.modes[name], same_rules)
        kept[name] = replace(plan, regret=loss)
    return Evaluation(replace(solved, modes=kept), fresh)


def protect_saved(saved: Path, out: Path) -> None:
    """Refuses a folder in which the evaluation would overwrite the plan that it evaluates."""
    file = RESULT_FILE.find(saved).resolve()
    if file in ((out / RESULT_FILE.name).resolve(), (out / FRESH_FOLDER / RESULT_FILE.name).resolve()):
        raise InputError(f"--out: {out} holds the saved network, which would be lost. Choose another folder.")


def regret(kept: ModeResult | Outcome, fresh: ModeResult, same_rules: bool = True) -> Regret:
    """Gives the kept network's cost less the best network's, and the range that both bounds leave for it.

    Under the same rules a fresh plan could have chosen the kept network, so the regret is not negative.
    """
    unknown = Regret(fresh.status, fresh.cost, fresh.lower_bound, None, None, None, None, False)
    if kept.cost is None or fresh.cost is None:
        return unknown
    floor = 0.0 if same_rules else -fresh.cost  # no cost is negative
    cost = max(floor, kept.cost - fresh.cost)
    low = max(floor, (kept.lower_bound or 0.0) - fresh.cost)
    high = max(cost, kept.cost - (fresh.lower_bound or 0.0))
    share = cost / fresh.cost if fresh.cost else None if cost else 0.0
    slack = _ROUNDING * fresh.cost
    within_gap = bool(low <= slack and high >= -slack)
    return replace(unknown, cost=cost, share=share, low=low, high=high, within_gap=within_gap)


def no_regret(plan: ModeResult) -> Regret:
    zero = 0.0 if plan.has_plan else None
    return Regret(plan.status, plan.cost, plan.lower_bound, zero, zero, zero, zero, False)
