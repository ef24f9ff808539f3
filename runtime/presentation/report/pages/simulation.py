"""The part of a run's page that shows its saved simulation."""

from collections.abc import Mapping

from runtime.modes import mode_labels
from runtime.presentation.exports.tables import hub_places
from runtime.presentation.grids.plan import place_labels
from runtime.presentation.grids.simulation import conditions, mode_grids, situation_grids
from runtime.presentation.report.charts.levels import simulated_levels
from runtime.presentation.report.page import Block, Folded, Gallery, Prose
from runtime.results.result import Result
from runtime.simulation.records import Simulation


def simulation_blocks(simulation: Simulation, result: Result, colours: Mapping[str, str]) -> list[Block]:
    blocks: list[Block] = [Prose([conditions(simulation.settings)])]
    if simulation.interrupted:
        blocks.append(Prose(["The simulation was interrupted, so it is not complete."], "warning"))
    labels = mode_labels(result.scenario.modes)
    for name, mode in ((labels[name], mode) for name, mode in simulation.modes.items()):
        if mode.skipped:
            blocks.append(Prose([f"{name} is not simulated. {mode.skipped}"]))
            continue
        figures, *by_hub = mode_grids(name, mode)
        places = place_labels(hub_places(result.labelled.scenario, name))
        blocks.append(Gallery([figures, *simulated_levels(name, mode.hubs, places, colours[name])]))
        blocks += situation_grids(name, mode)
        if mode.missed:
            blocks.append(Prose([f"! Missed: {miss.message}" for miss in mode.missed], "warning"))
        blocks.append(Prose([text for text in (mode.advice, *mode.notes) if text]))
        blocks.append(Folded(f"Each hub of {name}", by_hub))
    return blocks
