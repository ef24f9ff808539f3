"""A card for each mode, and one for the fallback, with the figures that the verdict turns on."""

from collections.abc import Mapping

from dsl.scenario import Scenario
from runtime.presentation.report.charts.style import MUTED
from runtime.presentation.report.page import Card
from runtime.results.analysis.fallback import fallback_costs, fallback_times
from runtime.results.result import ModeResult, Result
from runtime.results.verdict.answer import builds_nothing, most_saving
from runtime.text import amount, gap, number


def cards(result: Result, colours: Mapping[str, str]) -> list[Card]:
    scenario = result.scenario
    found = [_card(scenario, name, plan, colours[name]) for name, plan in result.modes.items()]
    if scenario.fallback is None:
        return found
    figures = [
        (amount(sum(fallback_costs(scenario).values())), f"{scenario.currency or 'cost'} a day"),
        (number(fallback_times(scenario).mean), "minutes"),
    ]
    about = "Everything goes by the fallback, and nothing is built."
    return [Card(scenario.fallback.label, MUTED, about, figures, "The baseline", True), *found]


def _card(scenario: Scenario, name: str, plan: ModeResult, colour: str) -> Card:
    about = scenario.modes[name].description
    if not plan.has_plan:
        return Card(
            name, colour, about, [], "Infeasible" if plan.status == "infeasible" else "No plan found", False
        )
    cost = amount(plan.metrics.get("cost_per_kg")), f"{scenario.currency or 'cost'} per kg"
    proof = "No gap proven" if plan.gap is None else f"Proven within {gap(plan.gap)} of its best"
    if scenario.fallback:
        cost = amount(plan.metrics.get("saving"), plan.cost), "saved a day"
        if (most := most_saving(plan)) is not None:
            proof = f"Can save at most {amount(most, plan.cost)}"
    figures = [cost, (number(plan.metrics.get("parcel_lead_time_min")), "minutes")]
    figures.append((number(plan.fleet), "vehicles"))
    return Card(
        name, colour, about, figures[: 1 if builds_nothing(plan) else None], proof, plan.status == "optimal"
    )
