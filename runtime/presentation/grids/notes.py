"""What a reader must know before trusting the figures."""

from dsl import Scenario
from dsl.findings import counted
from runtime.results.result import ModeResult, Regret, Result
from runtime.text import amount, gap, money, percent

SYNTHETIC = "The demand is synthetic: these figures do not describe real orders."
FIXED_NETWORK = "Hubs and aprons were given, not chosen: bounds and gaps hold for that network only."
_STOPS = {
    "time_limit": "reached its time limit",
    "interrupted": "was interrupted",
    "stalled": "could make no more progress",
    "crashed": "lost its worker",
}


def scope(scenario: Scenario) -> str:
    """Gives the size of the question in a sentence."""
    pairs, sites = counted(len(scenario.demand), "pair"), counted(len(scenario.sites), "candidate site")
    demand, share = amount(float(scenario.demand.kg_per_day.sum())), percent(scenario.market_share)
    return f"{pairs}, {demand} kg a day, {sites}; at least {share} to carry."


def caveats(result: Result) -> list[str]:
    notes = [SYNTHETIC] if result.scenario.synthetic else []
    if any(plan.fixed_network for plan in result.modes.values()):
        notes.append(FIXED_NETWORK)
    return notes


def regrets(result: Result) -> list[str]:
    """Says what keeping the given network costs each mode that has hubs."""
    return [
        f"{name}: {_regret(plan.regret, result.scenario.currency)}"
        for name, plan in result.modes.items()
        if plan.regret is not None and not result.scenario.modes[name].door_to_door
    ]


def fits(result: Result) -> list[str]:
    """Says how the fit went for each mode whose queue was to be fitted."""
    notes = []
    for name, plan in result.modes.items():
        if fit := plan.fit:
            model = (
                f" Its status and gap are for a variability of {fit.variability:g}." if fit.kg_ratio else ""
            )
            notes.append(f"{name}: {fit.note}{model}")
    return notes


def shortfall(name: str, plan: ModeResult) -> str | None:
    """Says why a mode has no plan, or has a plan without the proof asked for."""
    stop = _STOPS.get(plan.stop)
    if plan.status == "infeasible":
        return f"{name} is infeasible. {plan.diagnosis or 'No plan meets all of its constraints.'}"
    if plan.status == "no_plan":
        reason = plan.diagnosis or f"The search {stop or 'ended'} before it found one; one may still exist."
        return f"{name} has no plan. {reason}"
    if plan.status == "optimal":
        return plan.diagnosis and f"{name}: {plan.diagnosis}"
    proof = "no gap is proven" if plan.gap is None else f"it is proven within {gap(plan.gap)} of the best"
    cause = f"the search {stop}" if stop else f"the {plan.method} method ended"
    return f"{name} has a plan, but {cause}; {proof}. {plan.diagnosis or ''}".rstrip()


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
