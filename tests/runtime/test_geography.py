"""Zones, roads and a backdrop from the spec to the plan, its files and its map."""

import json
import math
import shutil

import numpy as np
import pytest
from typer.testing import CliRunner

from dsl import load_scenario
from runtime import load_result, solve
from runtime.cli.app import app
from runtime.presentation.deliver import deliver_result
from runtime.presentation.report.page import TILE_SERVER
from runtime.studies.fingerprint import mode_fingerprint
from runtime.studies.saved_network import keep_network
from tests.dsl.geography.support import (
    STEP,
    among,
    box,
    feature,
    geojson,
    length,
    osm,
    points,
    polygon,
    ridden,
    setting,
)
from tests.dsl.support import Project
from tests.runtime.presentation.report.browser import CHROMIUM, Browser
from tests.runtime.presentation.samples import SCRIPT, ReadPage, read_csv

ENDS = [(0, 0), (10, 0)]
BY_THE_KM = setting("modes.air.costs", {"flights": {"per": "vehicle_km", "rate": 1}})


@pytest.fixture(scope="module")
def city(tmp_path_factory):
    """A result's folder, whose sources are gone. Drones fly round a zone, and one street is one-way."""
    pytest.importorskip("osmium")
    project, out = Project(tmp_path_factory.mktemp("city")), tmp_path_factory.mktemp("out")
    zone = feature(polygon(box(0.04, -0.01, 0.06, 0.02)), name=SCRIPT)
    districts = [
        feature(polygon(box(x, -0.03, x + 0.07, 0.03)), name=name)
        for x, name in ((-0.02, "West"), (0.05, "East"))
    ]
    direct, back = [(0, 0), (5, 0), (10, 0)], [(10, 0), (10, 2), (0, 2), (0, 0)]
    scenario = project.load(
        setting("vehicles.drone.avoid", geojson(project, zone)),
        setting(
            "vehicles.bike.roads", osm(project, (direct, {"oneway": "yes", "highway": "primary"}), (back, {}))
        ),
        setting("data.backdrop", geojson(project, *districts, name="districts.geojson")),
        BY_THE_KM,
        points=points([(0, 0), (0.1, 0), (0.045, 0)], "lon,lat"),
        demand="origin,destination,kg_per_day\nA,B,100\n",
    )
    shutil.rmtree(project.folder)
    deliver_result(solve(scenario, jobs=2), out, as_json=False)
    return out


def test_a_plan_pays_for_the_way_round(project):
    scenario = among(project, [{"polygon": box(4, -1, 6, 1)}], ENDS, BY_THE_KM, "solve.gap=1e-6")
    plan = solve(scenario, ["air"], jobs=1).modes["air"]
    assert plan.cost == pytest.approx(2 * 50 * (2 + 2 * math.sqrt(17)), rel=1e-5)  # out, and back empty


@pytest.mark.parametrize(
    ("zone", "settings", "words"),
    [
        (box(4, -1, 6, 1), ["vehicles.drone.range=10.1"], "there is a plan without vehicles.drone.avoid"),
        (box(9, -1, 11, 1), [], "there is a plan without vehicles.drone.avoid"),
        (box(-1, -1, 11, 1), [], "rule out 2 of 2 sites"),
    ],
)
def test_the_diagnosis_names_zones_where_they_are_the_cause(project, zone, settings, words):
    plan = solve(among(project, [{"polygon": zone}], ENDS, *settings), ["air"], jobs=1).modes["air"]
    assert plan.status == "infeasible"
    assert "Zones are a cause" in plan.diagnosis and words in plan.diagnosis


def test_zones_are_not_blamed_for_another_cause(project):
    scenario = among(project, [{"polygon": box(4, -1, 6, 1)}], ENDS, "vehicles.drone.range=9")
    diagnosis = solve(scenario, ["air"], jobs=1).modes["air"].diagnosis
    assert "Range is a cause" in diagnosis and "Zones" not in diagnosis


def test_a_site_in_a_zone_is_no_hub_even_for_its_own_parcels(project):
    table = {"points": points([*ENDS, (1, 0)]), "demand": "origin,destination,kg_per_day\nA,A,100\n"}
    zone = setting("vehicles.drone.avoid", [{"centre": [0, 0], "radius": 0.5}])
    rates = setting("modes.air.costs", {"rides": {"per": "access_kg_km", "rate": 1}})
    scenario = project.load(zone, rates, "modes.air.hubs.same_hub_routes=true", **table)
    plan = solve(scenario, ["air"], jobs=1).modes["air"]
    assert [hub.id for hub in plan.hubs] == ["C"]


def test_a_new_zone_is_a_new_problem_and_a_kept_hub_in_it_gets_a_warning(project):
    scenario = among(project, [], ENDS)
    zone = setting("vehicles.drone.avoid", [{"centre": [10, 0], "radius": 1}])
    backdrop = setting("data.backdrop", [{"name": "All", "polygon": box(-1, -1, 11, 1)}])
    spec = project.folder / "spec.yaml"
    plain, drawn, zoned = (
        mode_fingerprint(load_scenario(spec, more), "air") for more in ([], [backdrop], [zone])
    )
    assert plain == drawn != zoned
    kept = keep_network(spec, solve(scenario, ["air"], jobs=1), [zone], ["air"])
    assert "has B inside a zone" in kept.scenario.warnings[-1]


def test_one_way_roads_cost_what_the_same_lengths_cost_as_a_table(project):
    """With a table the solver assumes no triangle inequality, and lists every empty leg."""
    pytest.importorskip("osmium")
    ring = ([(0, 0), (4, 0), (4, 3), (0, 3), (0, 0)], {"oneway": "yes"})
    tables = {
        "points": points([(0, 0), (0.04, 0.001), (0.04, 0.03), (0.001, 0.02)], "lon,lat"),
        "demand": "origin,destination,kg_per_day\nA,B,90\nC,B,40\n",
    }
    rules = setting("modes.road.costs.rides", {"per": "vehicle_km", "rate": 2}), "solve.gap=1e-4"
    by_road = project.load(setting("vehicles.bike.roads", osm(project, ring)), *rules, **tables)
    rows = [{"from": "ABCD"[i], "to": "ABCD"[j], "km": km} for (i, j), km in np.ndenumerate(ridden(by_road))]
    by_table = project.load(setting("vehicles.bike.distances", rows), *rules, **tables)
    one, other = (solve(each, ["road"], jobs=1).modes["road"] for each in (by_road, by_table))
    assert one.cost == pytest.approx(other.cost, rel=2e-4) and one.lower_bound <= other.cost * (1 + 1e-9)


def test_exports_carry_the_bent_paths_and_the_districts_names(city):
    features = json.loads((city / "network.geojson").read_text())["features"]
    lines = {
        (flow["mode"], flow["from"]): item["geometry"]["coordinates"]
        for item in features
        if (flow := item["properties"])["kind"] == "flow"
    }
    assert lines["air", "A"] == [[0, 0], [0.04, -0.01], [0.06, -0.01], [0.1, 0]]
    assert lines["road", "B"] == [[0.1, 0], [0.1, 0.02], [0, 0.02], [0, 0]]
    assert length(np.array(lines["road", "A"]), geographic=True) == pytest.approx(10 * STEP)
    assert [row["name"] for row in read_csv(city / "hubs.csv") if row["mode"] == "air"] == ["West", "East"]


def test_a_saved_result_opens_draws_and_simulates_without_its_sources(city, tmp_path):
    arguments = [
        "simulate",
        str(city),
        "--replications",
        "2",
        "--days",
        "2",
        "--jobs",
        "1",
        "--out",
        str(tmp_path),
    ]
    CliRunner().invoke(app, arguments, catch_exceptions=False)
    simulated = json.loads((tmp_path / "simulation.json").read_text())["modes"]
    assert [mode["skipped"] for mode in simulated.values()] == [None, None]
    assert load_result(city).modes["road"].routes[0].lead_time_min == pytest.approx(10 * STEP / 20 * 60)

    page = ReadPage(tmp_path / "report.html")
    layers = {name: {trace["name"] for trace in page.figures[name]["data"]} for name in ("air", "road")}
    assert {"Districts", "Main roads", "Zones to avoid", "Sites ruled out"} <= layers["air"]
    assert "Zones to avoid" not in layers["road"]
    assert "closed at every height and hour, and rule out 1 site" in page.text


@pytest.mark.skipif(not CHROMIUM, reason="no Chromium on the PATH")
def test_a_map_names_its_hubs_and_fetches_streets_only_when_asked(city):
    layer = "document.querySelector('.tiles')"
    with Browser() as browser:
        browser.open(city / "report.html")
        names = browser.evaluate(
            "[...document.querySelector('.names').querySelectorAll('text')].map(name => name.textContent)"
        )
        assert {"A West", "B East", "West", "East"} <= set(names)
        assert browser.evaluate("window.hacked") is None
        assert browser.evaluate(f"{layer}.children.length") == 0

        # The point A, at 0° and 0°, is a corner of four tiles at every zoom.
        tiles = browser.evaluate(f"tilesInView(document.querySelector('.map .plot'), {layer}.dataset)")
        zoom = int(tiles[0]["url"].split("/")[-3])
        south_east = f"{TILE_SERVER}/{zoom}/{2 ** (zoom - 1)}/{2 ** (zoom - 1)}.png"
        corner = next(tile["matrix"][4:] for tile in tiles if tile["url"] == south_east)
        hubs = browser.evaluate("namesInView(document.querySelector('.map .plot'))")
        assert corner == pytest.approx(next(hub["at"] for hub in hubs if hub["rows"] == ["A West"]), abs=0.5)

        # The switch is tried on pictures within the page, so that no request leaves it.
        picture = "data:image/svg+xml,<svg xmlns='http://www.w3.org/2000/svg' id='{z}-{x}-{y}'/>"
        browser.evaluate(f"{layer}.dataset.address = {json.dumps(picture)}")
        for count, is_credited in ((len(tiles), True), (0, False)):
            browser.evaluate("document.querySelector('[data-streets]').click()")
            assert browser.evaluate(f"{layer}.children.length") == count
            assert browser.evaluate("document.querySelector('.credit').checkVisibility()") == is_credited
        assert browser.requests() == [(city / "report.html").as_uri()]
        assert browser.errors() == []
