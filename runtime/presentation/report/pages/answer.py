"""A run's answer, in a few plain sentences and a card for each mode."""

from collections.abc import Mapping

from dsl.findings import counted
from runtime.presentation.report.page import Card
from runtime.results.analysis.comparison import Change
from runtime.results.analysis.summary import Analysis
from runtime.results.result import ModeResult, Result
from runtime.text import amount, gap, listed, money, number, percent


def answer(result: Result, analyses: Mapping[str, Analysis]) -> list[str]:
    plans = {name: plan for name, plan in result.modes.items() if analyses[name].dominated_by is not None}
    if not plans:
        planned = any(plan.has_plan for plan in result.modes.values())
        return ["Nothing needs to be carried." if planned else "No mode has a plan. The reasons follow."]
    cheapest = min(plans, key=lambda name: (_cost(plans[name]), _minutes(plans[name])))
    fastest = min(plans, key=lambda name: (_minutes(plans[name]), _cost(plans[name])))
    if len(plans) == 1:
        return [f"{cheapest} has a plan: {_offer(result, cheapest)}"]
    if cheapest == fastest:
        sentences = [f"{cheapest} has both the cheapest plan and the fastest: {_offer(result, cheapest)}"]
    else:
        sentences = [
            f"{cheapest} has the cheapest plan: {_offer(result, cheapest)}",
            f"{fastest} has the fastest: {_offer(result, fastest)}",
        ]
        if trade := _trade_off(analyses[fastest].against[cheapest]):
            sentences.append(f"Against {cheapest}, {fastest} {trade}")
    if close := [name for name, change in analyses[cheapest].against.items() if not change.beyond_gaps]:
        sentences.append(
            f"The proven gaps leave open whether {cheapest} is truly cheaper than {listed(close)}."
        )
    return sentences


def card(name: str, plan: ModeResult, colour: str, currency: str | None) -> Card:
    if not plan.has_plan:
        return Card(name, colour, [], "Infeasible" if plan.status == "infeasible" else "No plan found", False)
    figures = [
        (amount(plan.metrics.get("cost_per_kg")), f"{currency or 'cost'} per kg"),
        (number(plan.metrics.get("lead_time_min")), "min lead time"),
        (number(plan.fleet), "vehicles"),
    ]
    verdict = "No gap proven" if plan.gap is None else f"Proven within {gap(plan.gap)} of the best"
    return Card(name, colour, figures, verdict, plan.status == "optimal")


def _offer(result: Result, name: str) -> str:
    plan, mode, currency = result.modes[name], result.scenario.modes[name], result.scenario.currency
    network = "door to door" if mode.door_to_door else f"through {counted(len(plan.hubs), 'hub')}"
    return (
        f"it carries {percent(plan.metrics.get('market_share'))} of demand {network} with a fleet of "
        f"{number(plan.fleet)}, for {money(plan.cost, currency)} a day or {money(_cost(plan), currency)} "
        f"per kg, in {number(_minutes(plan))} minutes on average."
    )


def _trade_off(change: Change) -> str | None:
    if change.cost_per_kg is None or change.lead_time_min is None:
        return None
    saved, paid = percent(-change.lead_time_min), percent(change.cost_per_kg)
    return f"takes {saved} less time and costs {paid} more per kg."


def _cost(plan: ModeResult) -> float:
    return plan.metrics.get("cost_per_kg") or 0.0


def _minutes(plan: ModeResult) -> float:
    return plan.metrics.get("lead_time_min") or 0.0
