import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from plotly.graph_objects import Figure

from dsl.geometry import straight_km
from runtime import save_result
from runtime.presentation.report import write_report
from runtime.presentation.report.maps import network
from runtime.presentation.report.maps.projection import lay_flat
from runtime.results.verdict.caveats import SYNTHETIC
from runtime.text import gap
from tests.runtime.presentation.samples import (
    AIR,
    GROUNDED,
    ROAD,
    SCRIPT,
    TERM,
    ReadPage,
    flowing,
)


@pytest.fixture(scope="module")
def page(awkward_folder):
    return ReadPage(awkward_folder / "report.html")


def layer(figure, name):
    return [trace for trace in figure["data"] if trace.get("legendgroup", "").startswith(name)]


def test_the_answer_comes_first_with_gaps_diagnosis_and_the_synthetic_note(awkward, page):
    opening = page.text.partition("Drag to pan")[0]
    assert SYNTHETIC in opening and f"{awkward.modes[AIR].cost:,.0f}" in opening
    assert f"Proven within {gap(awkward.modes[ROAD].gap)} of its best" in opening
    assert flowing(f"{GROUNDED}: infeasible. {awkward.modes[GROUNDED].diagnosis}") in opening


def test_hubs_and_assumptions_are_tables(page):
    assert f"Hubs to build for {AIR} Hub Lon Lat Aprons Level" in page.text
    for row in (
        "Speed 54 km/h 50 km/h 24 km/h",
        "Most hubs 3 - 3",
        "Least share to carry 45%",
        "71.67 per vehicle",
    ):
        assert row in page.text.replace("24 km/h 50 km/h", "50 km/h 24 km/h")


def test_every_figure_is_there_and_valid_for_plotly(page):
    charts = {
        "Cost terms",
        "Lead time",
        "Spread of lead times",
        f"Sites by potential: {AIR}",
        f"Bounds over time: {AIR}",
    }
    assert charts | {AIR, ROAD, GROUNDED} <= page.figures.keys()
    for figure in page.figures.values():
        assert Figure(figure).data  # which refuses a setting that Plotly does not know


def test_names_stay_text_and_nothing_is_fetched(page):
    assert SCRIPT in page.text and TERM in page.text
    assert not {"img", "b", "iframe"} & {tag for tag, _ in page.tags}
    addresses = [value for _, tag in page.tags for key, value in tag.items() if key in ("src", "href")]
    assert all(address.startswith(("#", "data:")) for address in addresses)


def test_the_bars_add_up_to_the_cost_and_the_lead_time(awkward, page):
    plan = awkward.modes[AIR]
    for title, total in (("Cost terms", plan.cost), ("Lead time", plan.metrics["parcel_lead_time_min"])):
        assert sum(trace["x"][0] or 0 for trace in page.figures[title]["data"]) == pytest.approx(total)


def test_a_maps_hubs_are_sized_by_volume_and_its_empty_trips_dashed(awkward, page):
    plan, drawn = awkward.modes[AIR], page.figures[AIR]
    volumes = [
        sum(route.kg_per_day for route in plan.routes if hub.id in (route.from_hub, route.to_hub))
        for hub in plan.hubs
    ]
    areas = np.square(layer(drawn, "Open hubs")[0]["marker"]["size"])
    assert areas / areas.max() == pytest.approx(np.sort(volumes)[::-1] / max(volumes), abs=0.02)
    empty = layer(drawn, "Empty trips")[0]
    assert empty["line"]["dash"] != "solid"
    assert empty["x"].count(None) == len(
        {frozenset((trips.from_hub, trips.to_hub)) for trips in plan.repositioning}
    )
    assert len(layer(drawn, "Other candidates")[0]["x"]) == len(awkward.scenario.sites) - len(plan.hubs)


@pytest.mark.parametrize("shift", [(0, 0), (66, -40), (-100, 47)], ids=["Shenzhen", "antimeridian", "arctic"])
def test_a_map_is_to_scale_anywhere(awkward, shift):
    def moved(places):
        return replace(places, coordinates=(places.coordinates + shift + 180) % 360 - 180)

    scenario = replace(
        awkward.scenario, points=moved(awkward.scenario.points), sites=moved(awkward.scenario.sites)
    )
    flat = lay_flat(scenario).points
    for (one, here), (other, there) in itertools.combinations(
        zip(flat, scenario.points.coordinates, strict=True), 2
    ):
        assert math.dist(flat[one], flat[other]) == pytest.approx(straight_km(here, there, True), abs=0.002)


def test_a_map_that_leaves_out_links_says_so(awkward, monkeypatch):
    monkeypatch.setattr(network, "MOST_LINKS", 1)
    drawn = network.network_map(awkward, ROAD, lay_flat(awkward.scenario), (), "red")
    assert "The busiest 1 are drawn" in drawn.caption


def test_a_page_is_the_same_from_memory_and_from_the_file(awkward, awkward_folder, tmp_path):
    again = ReadPage(write_report(save_result(awkward, tmp_path)))
    first = ReadPage(awkward_folder / "report.html")
    assert (again.text, again.figures) == (first.text, first.figures)
