"""The parts of an answer that only some runs have: no plan, a kept network, periods and forecasts."""

from collections.abc import Iterator

from dsl.findings import counted
from dsl.scenario import Scenario
from runtime.results.analysis.situations import forecast_days, sets_fleet, worst_forecast
from runtime.results.result import MeanPlan, ModeResult, Regret, Result
from runtime.text import amount, money, percent

STOPS = {
    "time_limit": "reached its time limit",
    "interrupted": "was interrupted",
    "stalled": "could make no more progress",
    "crashed": "lost its worker",
}


def reasons(result: Result) -> list[str]:
    """Says why each mode without a plan has none."""
    sentences = []
    for name, plan in result.modes.items():
        if plan.status == "infeasible":
            sentences.append(f"{name}: infeasible. {plan.diagnosis or 'No plan meets every rule.'}")
        elif plan.status == "no_plan":
            ending = f"The search {STOPS.get(plan.stop, 'ended')} before it found one; one may still exist."
            sentences.append(f"{name}: no plan. {plan.diagnosis or ending}")
    return sentences


def regrets(result: Result) -> list[str]:
    """Says what keeping the given network costs each mode that has hubs."""
    return [
        f"{name}: {_regret(plan.regret, result.scenario.currency)}"
        for name, plan in result.modes.items()
        if plan.regret is not None and not result.scenario.modes[name].door_to_door
    ]


def unsteady_demand(scenario: Scenario, plan: ModeResult) -> Iterator[str]:
    if (position := sets_fleet(plan)) is not None:
        busiest = plan.situations[position]
        parts = [f"{busiest.period} period"] * (len(scenario.periods) > 1)
        parts += [f"{busiest.forecast} forecast"] * (len(scenario.forecasts) > 1)
        yield f"The {' of the '.join(parts)} sets the fleet."
    if (worst := worst_forecast(plan)) is not None:
        day = forecast_days(plan)[worst]
        sentence = f"The worst forecast is {worst}, at {amount(day.cost)} a day"
        if day.saving is not None:
            sentence += f", {'saving' if day.saving >= 0 else 'losing'} {amount(abs(day.saving), day.cost)}"
        yield f"{sentence}."
    if plan.mean_plan is not None:
        yield _mean_plan(plan.mean_plan)


def _mean_plan(mean: MeanPlan) -> str:
    if mean.status == "no_plan" or mean.fleet is None:
        return "What a plan for mean demand alone would lose was not settled."
    subject = f"A plan for mean demand alone, with {counted(mean.fleet, 'vehicle')},"
    if mean.status == "infeasible":
        return f"{subject} could not carry the share in every forecast."
    if mean.within_gap:
        return f"{subject} would do as well, within the proven gaps."
    return f"{subject} would cost {amount(mean.loss, mean.cost)} a day more."


def _regret(regret: Regret, currency: str | None) -> str:
    if regret.fresh_cost is None:
        return f"no regret can be given, as planning afresh ended as {regret.fresh_status}."
    fresh = f"a fresh plan at {money(regret.fresh_cost, currency)} a day"
    if regret.cost is None:
        return f"the kept network has no plan, against {fresh}."
    low, high = (amount(end, regret.fresh_cost) for end in (regret.low, regret.high))
    return (
        f"keeping the network has a regret of {amount(regret.cost, regret.fresh_cost)} a day "
        f"({percent(regret.share)}) against {fresh}, proven between {low} and {high}."
    ) + " That is within the proven gaps: it may be none." * regret.within_gap
