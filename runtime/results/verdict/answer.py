"""What to build, what it costs and saves, how fast parcels arrive, and how sure that is.

A mode's label may be singular or plural, so no verb here agrees with one.
"""

import shlex
from collections.abc import Iterable, Iterator, Mapping

from dsl.findings import counted
from dsl.scenario import Fallback, Scenario
from runtime.results.analysis.comparison import carrying, changes, common_share, price, undercuts
from runtime.results.analysis.fallback import fallback_times
from runtime.results.analysis.parcel_times import parcel_times
from runtime.results.analysis.potential import share_in_reach
from runtime.results.result import ModeResult, Result
from runtime.results.verdict.findings import reasons, regrets, unsteady_demand
from runtime.text import amount, gap, listed, money, number, percent

Plans = Mapping[str, ModeResult]

_ALIKE = 0.9  # plans with this share of their kg in common carry the same parcels, near enough


def answer(result: Result) -> list[str]:
    plans = ranked(result)
    if not plans:
        return reasons(result)
    if fallback := result.scenario.fallback:
        is_named = fallback.label != Fallback.label
        paragraphs = _against_fallback(result, plans, fallback.label if is_named else "the fallback")
    else:
        paragraphs = _against_each_other(result, carrying(plans))
    return [*regrets(result), *paragraphs, *reasons(result)]


def ranked(result: Result) -> dict[str, ModeResult]:
    """Gives the modes that have a plan, with the cheapest first."""
    plans = [(name, plan) for name, plan in result.modes.items() if plan.has_plan]
    return dict(sorted(plans, key=lambda entry: price(entry[1]) or 0.0))


def most_saving(plan: ModeResult) -> float | None:
    """Gives the saving that no plan of the mode can exceed."""
    baseline = plan.metrics.get("baseline_cost")
    return None if baseline is None or plan.lower_bound is None else baseline - plan.lower_bound


def builds_nothing(plan: ModeResult) -> bool:
    return not (plan.fleet or plan.routes or plan.metrics.get("hubs"))


def carry_alike(result: Result) -> bool:
    """Tells whether the plans carry the same parcels, by `same_pairs_as` or of their own accord."""
    plans, modes = carrying(result.modes), result.scenario.modes
    leaders = [name for name in plans if modes[name].same_pairs_as not in plans]
    return len(leaders) < 2 or common_share(plans.values()) >= _ALIKE


def _against_fallback(result: Result, plans: Plans, fallback: str) -> Iterator[str]:
    scenario, (name, best) = result.scenario, next(iter(plans.items()))
    baseline = best.metrics.get("baseline_cost")
    if builds_nothing(best):
        is_proven = all(plan.status in ("optimal", "infeasible") for plan in result.modes.values())
        advice = "Build nothing" if is_proven else "No plan that pays was found, but one may exist"
        advice = "The kept network carries nothing" if best.fixed_network or best.kept_hubs else advice
        yield f"{advice}: sending everything by {fallback} costs {money(baseline, scenario.currency)} a day."
        yield _most_saving(result)
        return

    yield _conclusion(result, name, fallback)
    yield (
        f"All the parcels then cost {amount(best.cost)} a day, against {amount(baseline)} if all go by "
        f"{fallback}.{_investment(best)}"
    )
    if best.routes:
        share, direct = best.metrics.get("market_share"), fallback_times(scenario, best).mean
        yield (
            f"It carries {percent(share)} of the kg, {_speed(scenario, name, best)}. "
            f"By {fallback}, those parcels would travel for {number(direct)} minutes."
        )
    if sentences := [*_borne_out([best]), *unsteady_demand(scenario, best)]:
        yield " ".join(sentences)
    others = [f"{other}: {_in_short(plan)}." for other, plan in plans.items() if other != name]
    yield " ".join([*others, _most_saving(result)])


def _conclusion(result: Result, name: str, fallback: str) -> str:
    best = result.modes[name]
    close = [
        other
        for other, plan in result.modes.items()
        if other != name and plan.status != "infeasible" and not undercuts(best, plan)
    ]
    saving = best.metrics.get("saving") or 0.0
    if any(plan.fixed_network or plan.kept_hubs for plan in result.modes.values()):
        opening = "Of the kept networks, the cheapest is"
    elif saving <= 0:
        opening = f"No plan found beats {fallback}. The nearest is"
    else:
        opening = "The best plan found is" if close else "The best choice is"
    change = f"{'saves' if saving > 0 else 'loses'} {money(abs(saving), result.scenario.currency)} a day"
    doubt = f" The proven gaps leave open whether {listed(close)} could do better." * bool(close)
    return f"{opening} {name}, with {_network(best)}: it {change}.{doubt}"


def _most_saving(result: Result) -> str:
    possible = {name: plan for name, plan in result.modes.items() if plan.status != "infeasible"}
    if unbounded := [name for name, plan in possible.items() if plan.lower_bound is None]:
        return f"Nothing is proven about how much {listed(unbounded)} could save."
    baseline = max(plan.metrics.get("baseline_cost") or 0.0 for plan in possible.values())
    most = baseline - min(plan.lower_bound or 0.0 for plan in possible.values())
    kept = " on the kept hubs" * any(plan.fixed_network or plan.kept_hubs for plan in possible.values())
    limit = f"more than {amount(most)} a day" if most > 0 else "anything"
    return f"It is proven that no plan{kept} saves {limit}."


def _borne_out(plans: Iterable[ModeResult]) -> list[str]:
    """The caveats speak of the plans whose queue is not fitted."""
    ratios = [plan.fit.kg_ratio if plan.fit and plan.fit.outcome == "fitted" else None for plan in plans]
    off = [abs(ratio - 1) for ratio in ratios if ratio is not None]
    return [f"Simulated kg are within {percent(max(off))} of plan."] if len(off) == len(ratios) else []


def _investment(plan: ModeResult) -> str:
    capital, years = plan.metrics.get("capital"), plan.metrics.get("payback_years")
    if not capital:
        return ""
    if years is None:
        return f" The capital of {amount(capital)} never pays back."
    time = f"{number(years, 1)} years" if years >= 1 else counted(max(1, round(365 * years)), "day")
    return f" The capital of {amount(capital)} pays back in {time}."


def _in_short(plan: ModeResult) -> str:
    if builds_nothing(plan):
        return "no plan that pays" + " was found" * (plan.status != "optimal")
    saving, minutes = plan.metrics.get("saving") or 0.0, plan.metrics.get("parcel_lead_time_min")
    change = f"a {'saving' if saving > 0 else 'loss'} of {amount(abs(saving), plan.cost)}"
    return f"{change} with {_network(plan)}" + f", in {number(minutes)} minutes" * (minutes is not None)


def _against_each_other(result: Result, plans: Plans) -> Iterator[str]:
    scenario = result.scenario
    if not plans:
        yield "Nothing needs to be carried."
        return
    if len(plans) > 1:
        yield _ranking(result, plans) if carry_alike(result) else _unlike(scenario, plans)
    for name, plan in plans.items():
        cost = f"{money(plan.cost, scenario.currency)} a day ({amount(price(plan))} a kg)"
        share = percent(plan.metrics.get("market_share"))
        yield f"{name}: {_network(plan)}, {cost} for {share} of the kg, {_speed(scenario, name, plan)}."
    gaps = [plan.gap for plan in plans.values() if plan.gap is not None]
    if len(gaps) == len(plans):
        whose = "Each cost" if len(plans) > 1 else "Its cost"
        proof = f"{whose} is proven within {gap(max(gaps))} of the least for that mode."
        yield " ".join([proof, *_borne_out(plans.values())])
    name, cheapest = next(iter(plans.items()))
    if sentences := list(unsteady_demand(scenario, cheapest)):
        yield " ".join([f"For {name}:"] * (len(plans) > 1) + sentences)


def _unlike(scenario: Scenario, plans: Plans) -> str:
    # The others can most likely carry the parcels of the mode that reaches the least.
    leader = min(plans, key=lambda name: share_in_reach(scenario, scenario.modes[name], plans[name]))
    return (
        "These plans do not show which mode is better, since each picks the parcels that suit it: only "
        f"{percent(common_share(plans.values()), 0)} of the kg is common to them. To compare like with like, "
        f"add --same-parcels {shlex.quote(leader)}, or give the spec a fallback."
    )


def _ranking(result: Result, plans: Plans) -> str:
    cheapest = next(iter(plans))
    fastest = min(plans, key=lambda name: plans[name].metrics.get("parcel_lead_time_min") or 0.0)
    close = [name for name, change in changes(plans, cheapest).items() if not change.beyond_gaps]
    if close:
        cost = f"the proven gaps leave open which of {listed([cheapest, *close])} is cheapest per kg"
    else:
        cost = f"the cheapest per kg is {cheapest}"
    speed = f"The fastest is {fastest}."
    if fastest == cheapest and not close:
        speed = "It is also the fastest."
    elif fastest != cheapest and (trade := changes(plans, fastest)[cheapest]).cost_per_kg:
        saved, paid = percent(-(trade.parcel_lead_time_min or 0.0), 0), percent(trade.cost_per_kg, 0)
        speed = f"The fastest is {fastest}: {saved} less time than {cheapest}, for {paid} more per kg."
    return f"On the same parcels, {cost}. {speed}"


def _network(plan: ModeResult) -> str:
    hubs, vehicles = int(plan.metrics.get("hubs") or 0), counted(plan.fleet or 0, "vehicle")
    return f"{counted(hubs, 'hub')} and {vehicles}" if hubs else vehicles


def _speed(scenario: Scenario, name: str, plan: ModeResult) -> str:
    times = parcel_times(scenario, scenario.modes[name], plan)
    in_time = percent(times.share_within_two_hours)
    return f"in {number(times.mean)} minutes on average ({in_time} within two hours)"
