"""Holds a solve against the global solver's answer."""

import warnings
from dataclasses import replace
from functools import cache
from unittest import mock

from compiler.schedules import auto
from compiler.tuning import AscentSettings, BranchingSettings, ChoiceSettings, RelaxedSettings, Tuning
from runtime.solving.checking.ledger import Ledger
from runtime.solving.job import Job
from runtime.solving.run import run_job
from runtime.solving.search import Stopped
from tests.oracle.optima import optimum
from tests.oracle.recheck import recheck
from tests.oracle.tiny import MODE, tiny

# The global solver keeps its rows to 1e-6, and a steep queue magnifies that in the cost.
SLACK = 1e-4
# The tuning that makes `auto` take each shortcut on a tiny scenario. Its ascents are short and it soon
# gives up on branching, since that is where the tests' time goes.
_PRICED = Tuning(
    ChoiceSettings(many_pairs=0, price_from=1),
    ascent=AscentSettings(passes=6),
    branching=BranchingSettings(give_up_after=12),
)
# A tiny scenario has few hubs, so this one also stands for a search that does not go by leg.
_PRUNED = replace(_PRICED, ascent=replace(_PRICED.ascent, few_hubs=0), relaxed=RelaxedSettings(prune_from=0))
SHORTCUTS = {
    "none": Tuning(ChoiceSettings(price_few_pairs_from=10**9)),
    "prices": _PRICED,
    "short_lists": replace(_PRICED, ascent=replace(_PRICED.ascent, whole_list=0)),
    "pruning": _PRUNED,
    "hand_over": replace(
        _PRUNED, choice=ChoiceSettings(price_few_pairs_from=1), branching=BranchingSettings(give_up_after=0)
    ),
}


class Unfinished(AssertionError):
    """Nothing that the solver said is false, but it stopped short of the proof."""


@cache
def known(seed, draw=tiny):
    """A tiny scenario and its optimum."""
    scenario = draw(seed)
    return scenario, optimum(scenario, MODE)


def solved(scenario, name=MODE, shortcut="none", seconds=600, tell=lambda news: None, **plans):
    """Solves in this process, without the diagnosis. The time limit only ends an endless loop.

    In place of a shortcut of `auto`, it takes the method "global".
    """
    method = {"method": "global", "solver": "scip"} if shortcut == "global" else {}
    scenario = replace(scenario, solve=replace(scenario.solve, time_limit=seconds, **method))
    with (
        mock.patch.object(auto, "TUNING", auto.TUNING if method else SHORTCUTS[shortcut]),
        mock.patch("runtime.solving.diagnosis.explanation.explain", return_value=()),
        warnings.catch_warnings(action="error", category=RuntimeWarning),
    ):
        return run_job(Job(scenario, name, **plans), tell)


def not_above(amount, ceiling):
    return amount <= ceiling + SLACK * max(abs(ceiling), 1e-2)


def judge(scenario, result, best, name=MODE, **plans):
    """Asserts that the result is sound, and then that it is finished."""
    where = f"{scenario.name}, optimum {best.upper}"
    assert result.status != "infeasible" or best.infeasible, f"wrongly infeasible: {where}"
    for bound in (result.lower_bound, *(step.lower_bound for step in result.iterations)):
        assert bound is None or not_above(bound, best.upper), f"invalid bound {bound}: {where}"
    if result.has_plan:
        recheck(scenario, name, result, **plans)
        assert not best.infeasible and not_above(best.lower, result.cost), f"too cheap {result.cost}: {where}"
    ending = f"{result.status}, {result.stop}, {result.lower_bound} to {result.cost}"
    if result.status != ("infeasible" if best.infeasible else "optimal"):
        raise Unfinished(f"{ending}: {where}")
    assert best.infeasible or result.cost < 1e-9 or result.gap <= scenario.solve.gap + 1e-9


def judge_without_the_best_plan(scenario, best, shortcut, **options):
    """Asserts that the bound rises to the optimum and no further, while every plan seems 5% dearer than that.

    Once the search holds the best plan, its cost caps the bound, and so would hide one that is invalid.
    """
    true_cost = Ledger.cost.func

    def stop_at_the_optimum(news):
        if getattr(news, "step", None) and (news.lower_bound or 0) >= 0.995 * best.lower:
            raise Stopped("finished")

    with mock.patch.object(Ledger, "cost", property(lambda plan: max(true_cost(plan), 1.05 * best.upper))):
        result = solved(scenario, shortcut=shortcut, tell=stop_at_the_optimum, **options)
    assert result.status != "infeasible", f"wrongly infeasible: {scenario.name}"
    bound = result.lower_bound or 0.0
    assert not_above(bound, best.upper), f"invalid bound {bound}: {scenario.name}"
    if bound < 0.995 * best.lower - 1e-6:
        raise Unfinished(f"weak bound {bound}: {scenario.name}, optimum {best.upper}")
