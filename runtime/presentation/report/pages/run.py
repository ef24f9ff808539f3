"""The page of one run."""

from collections.abc import Mapping

from runtime.presentation.grids.analysis import analysis_grid, dominance, potential_grids
from runtime.presentation.grids.comparison import change_grids, comparison_grid
from runtime.presentation.grids.notes import disagreements, fits, scope
from runtime.presentation.grids.plan import hub_grids, place_labels
from runtime.presentation.grids.situations import forecast_grids, situation_grids
from runtime.presentation.report.charts.day import day_charts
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
from runtime.presentation.report.pages.assumptions import assumptions
from runtime.presentation.report.pages.cards import cards
from runtime.presentation.report.pages.simulation import simulation_blocks
from runtime.results.analysis.summary import Analysis, analyse
from runtime.results.result import Result
from runtime.results.verdict import verdict
from runtime.simulation.records import Simulation
from runtime.text import amount, listed

_COLUMNS_IN_HALF_A_PAGE = 4
_MAP_HELP = "Drag to pan, scroll to zoom, and point at anything for details. Click the key to hide a layer."
_GAP_HELP = (
    "The solver keeps its best plan, and a lower bound that no plan's daily cost can be below. "
    "The gap is how far the plan is above that bound; with a fallback, as a share of the network's cost or "
    "saving. Lead time is reported, not minimised."
)


def run_page(saved: Result, simulation: Simulation | None = None) -> Page:
    result = saved.labelled
    scenario, analyses, colours = result.scenario, analyse(result), mode_colours(result.modes)
    hubs, bars = hub_grids(result), breakdowns(result)
    sections = [
        Section("The answer", [_verdict(saved, simulation), *_comparison(result, colours)]),
        Section("Maps", _maps(result, analyses, colours)),
        Section("Hubs", [Gallery(hubs)] if hubs else []),
        Section("The day", _day(result, colours)),
        Section("Cost and lead time", [Gallery(bars)] if bars else []),
        Section("Analysis", _analysis(result, analyses, colours)),
        Section("Simulation", simulation_blocks(simulation, saved, colours) if simulation else []),
        Section("Proof", _proof(result, colours)),
        Section("Assumptions", assumptions(result)),
    ]
    kind = "Network plan" + ", on synthetic demand" * scenario.synthetic
    subtitles = [text for text in (scenario.description, scope(scenario)) if text]
    return Page(kind, scenario.name, subtitles, [], sections, result.versions)


def _verdict(result: Result, simulation: Simulation | None) -> Block:
    found = verdict(result)
    answer, caveats = Prose(found.answer, "verdict"), [*found.caveats, *disagreements(result, simulation)]
    return Gallery([answer, Prose(caveats, "caveats")]) if caveats else answer


def _comparison(result: Result, colours: Mapping[str, str]) -> list[Block]:
    table = comparison_grid(result)
    tables: list[Block] = [table, Stack([*trade_off(result, colours), *change_grids(result)])]
    return [
        Gallery(cards(result, colours), across=4),
        Gallery(tables) if len(table.columns) <= _COLUMNS_IN_HALF_A_PAGE else Stack(tables),
    ]


def _day(result: Result, colours: Mapping[str, str]) -> list[Block]:
    grids, scenario = [*situation_grids(result), *forecast_grids(result)], result.scenario
    forecasts = dict.fromkeys(one.forecast for one in scenario.situations if len(scenario.periods) > 1)
    charts = [chart for forecast in forecasts for chart in day_charts(result, forecast, colours)]
    return [Gallery([*charts, *grids])] if grids else []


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
    blocks.append(Prose(dominance(result, analyses)))
    if uniform:
        blocks.append(Prose([f"For {listed(uniform)}, every site has the same demand within reach."]))
    return [*blocks, Folded("Every site's potential", potential_grids(result, analyses))]


def _proof(result: Result, colours: Mapping[str, str]) -> list[Block]:
    charts = [
        chart
        for name, plan in result.modes.items()
        for chart in bounds_over_time(name, plan, colours[name], result.scenario.currency)
    ]
    return [Prose([_GAP_HELP, *fits(result)]), Gallery(charts, across=3)] if charts else []
