"""The sentences around a run's verdict: the question, the modes, and what simulation says of them."""

from collections.abc import Iterator

from dsl import Scenario
from dsl.findings import counted
from runtime.results.result import Result
from runtime.results.verdict.answer import carry_alike
from runtime.simulation.records import Settings, Simulation
from runtime.text import amount, change, listed, percent

_AGREES_WITHIN = 0.02  # of the kg planned


def scope(scenario: Scenario) -> str:
    """Gives the size of the question in a sentence."""
    pairs, sites = counted(len(scenario.demand), "pair"), counted(len(scenario.sites), "candidate site")
    demand = f"{amount(float(scenario.expected_kg.sum()))} kg a day" + " expected" * bool(scenario.forecasts)
    share = f"at least {percent(scenario.market_share)} to carry"
    if scenario.fallback and not scenario.market_share:
        share = "each mode carries what pays"
    return f"{pairs}, {demand}, {sites}; {share}."


def parcel_notes(result: Result) -> list[str]:
    """Says whose parcels the figures side by side are for, unless they are the same."""
    if result.scenario.fallback:
        return ["A lead time is only that of the parcels that each one carries."]
    return (
        [] if carry_alike(result) else ["The modes carry different parcels: each picks those that suit it."]
    )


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


def disagreements(result: Result, simulation: Simulation | None) -> Iterator[str]:
    """Gives a further caveat if a saved simulation misses a promise, or carries other kg than planned."""
    if simulation is None:
        return
    settings, findings = simulation.settings, []
    is_as_planned = settings.fleet is None and settings.demand_scale == Settings.demand_scale
    for label, mode in result.labelled.scenario.modes.items():
        found = simulation.modes.get(mode.name)
        if found is None or found.simulated is None:
            continue
        planned, carried = result.modes[mode.name].metrics, found.simulated.get("served_kg_per_day")
        excess = carried.mean / (planned["served_kg_per_day"] or 1.0) - 1 if carried else 0.0
        faults = [f"{change(excess)} in kg carried"] * (is_as_planned and abs(excess) > _AGREES_WITHIN)
        faults += [f"{counted(len(found.missed), 'promise')} missed"] * bool(found.missed)
        if faults:
            findings.append(f"{label}, {listed(faults)}")
    if findings:
        conditions = "" if is_as_planned else ", with another fleet or demand,"
        yield f"The saved simulation{conditions} disagrees with the plan: {'; '.join(findings)}."
