"""The page of one run."""

from collections.abc import Mapping

from runtime.presentation.grids.analysis import analysis_grid, dominance, potential_grids
from runtime.presentation.grids.notes import caveats, fits, regrets, scope, shortfall
from runtime.presentation.grids.plan import change_grids, comparison_grid, hub_grids, place_labels
from runtime.presentation.report.charts.run import (
    bounds_over_time,
    breakdowns,
    lead_time_spread,
    site_potential,
    trade_off,
)
from runtime.presentation.report.charts.style import mode_colours
from runtime.presentation.report.maps.network import network_map
from runtime.presentation.report.maps.projection import lay_flat
from runtime.presentation.report.page import Block, Folded, Gallery, Page, Prose, Section, Stack
from runtime.presentation.report.pages.answer import answer, card
from runtime.presentation.report.pages.assumptions import assumptions
from runtime.presentation.report.pages.simulation import simulation_blocks, simulation_verdicts
from runtime.results.analysis.summary import Analysis, analyse
from runtime.results.result import Result
from runtime.simulation.records import Simulation
from runtime.text import amount, listed

_MODES_IN_HALF_A_PAGE = 4
_MAP_HELP = "Drag to pan, scroll to zoom, and point at anything for details. Click the key to hide a layer."
_GAP_HELP = (
    "The solver keeps its best plan, and a lower bound that no plan's daily cost can be below. "
    "The gap is how far the plan is above that bound. Lead time is reported, not minimised."
)


def run_page(result: Result, simulation: Simulation | None = None) -> Page:
    scenario, analyses, colours = result.scenario, analyse(result), mode_colours(result.modes)
    hubs, bars = hub_grids(result), breakdowns(result)
    sections = [
        Section("The answer", _answer(result, analyses, colours, simulation)),
        Section("Maps", _maps(result, analyses, colours)),
        Section("Hubs", [Gallery(hubs)] if hubs else []),
        Section("Cost and lead time", [Gallery(bars)] if bars else []),
        Section("Analysis", _analysis(result, analyses, colours)),
        Section("Simulation", simulation_blocks(simulation, result, colours) if simulation else []),
        Section("Proof", _proof(result, colours)),
        Section("Assumptions", assumptions(scenario, list(result.modes))),
    ]
    subtitles = [text for text in (scenario.description, scope(scenario)) if text]
    return Page("Network plan", scenario.name, subtitles, caveats(result), sections, result.versions)


def _answer(
    result: Result,
    analyses: Mapping[str, Analysis],
    colours: Mapping[str, str],
    simulation: Simulation | None,
) -> list[Block]:
    cards = [card(name, plan, colours[name], result.scenario.currency) for name, plan in result.modes.items()]
    warnings = [text for name, plan in result.modes.items() if (text := shortfall(name, plan))]
    warnings += simulation_verdicts(simulation) if simulation else []
    against = Stack([*trade_off(result, colours), *change_grids(result)])
    tables: list[Block] = [comparison_grid(result), against]
    return [
        Prose([*answer(result, analyses), *dominance(analyses), *fits(result), *regrets(result)], "lead"),
        *(Prose([text], "warning") for text in warnings),
        Gallery(cards, across=3),
        Gallery(tables) if len(result.modes) <= _MODES_IN_HALF_A_PAGE else Stack(tables),
    ]


def _maps(result: Result, analyses: Mapping[str, Analysis], colours: Mapping[str, str]) -> list[Block]:
    sheet = lay_flat(result.scenario)
    maps = (network_map(result, name, sheet, analyses[name].sites, colours[name]) for name in result.modes)
    return [Prose([_MAP_HELP]), *maps]


def _analysis(result: Result, analyses: Mapping[str, Analysis], colours: Mapping[str, str]) -> list[Block]:
    labels = place_labels(result.scenario.sites)
    sites = {name: analysis.sites for name, analysis in analyses.items() if analysis.sites}
    uniform = [name for name in sites if len({amount(site.greater_kg_per_day) for site in sites[name]}) == 1]
    telling = [name for name in sites if name not in uniform] or uniform
    charts = lead_time_spread(result, colours)
    charts += [site_potential(name, result.modes[name], sites[name], labels) for name in telling]
    blocks: list[Block] = [Gallery([Stack(charts), analysis_grid(analyses)])]
    if uniform:
        blocks.append(Prose([f"For {listed(uniform)}, every site has the same demand within reach."]))
    return [*blocks, Folded("Every site's potential", potential_grids(result, analyses))]


def _proof(result: Result, colours: Mapping[str, str]) -> list[Block]:
    charts = [
        chart
        for name, plan in result.modes.items()
        for chart in bounds_over_time(name, plan, colours[name], result.scenario.currency)
    ]
    return [Prose([_GAP_HELP]), Gallery(charts, across=3)] if charts else []
