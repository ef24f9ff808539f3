"""Lengths by road, against ones worked out by hand and against a plain search."""

import logging
import pickle
import sys
from itertools import pairwise, product

import numpy as np
import pytest

from dsl import InputError
from dsl.load import load_with_findings
from dsl.stored import scenario_from_dict, scenario_to_dict
from tests.dsl.geography.support import STEP, every_path, length, on_roads, osm, ridden, setting
from tests.dsl.support import GEOGRAPHIC, assert_says

osmium = pytest.importorskip("osmium")

ENDS = [(0, 0), (2, 0)]
DIRECT = [(0, 0), (1, 0), (2, 0)]
LONG_WAY = ([(0, 0), (0, 1), (2, 1), (2, 0)], {})


def steps(scenario):
    """Lengths in steps of the grid."""
    return (ridden(scenario) / STEP).round(4).tolist()


@pytest.mark.parametrize(
    ("tags", "by_car", "by_bike"),
    [
        ({}, (2, 2), (2, 2)),
        ({"oneway": "yes"}, (2, 4), (2, 4)),
        ({"oneway": "-1"}, (4, 2), (4, 2)),
        ({"oneway": "reversible"}, (4, 4), (4, 4)),
        ({"junction": "roundabout"}, (2, 4), (2, 4)),
        ({"oneway": "yes", "oneway:bicycle": "no"}, (2, 4), (2, 2)),
        ({"oneway": "yes", "cycleway": "opposite_lane"}, (2, 4), (2, 2)),
        ({"highway": "motorway"}, (2, 4), (4, 4)),
        ({"highway": "motorway", "oneway": "no"}, (2, 2), (4, 4)),
        ({"highway": "trunk", "motorroad": "yes"}, (2, 2), (4, 4)),
        ({"highway": "primary_link"}, (2, 2), (2, 2)),
        ({"highway": "cycleway"}, (4, 4), (2, 2)),
        ({"highway": "footway", "access": "yes"}, (4, 4), (4, 4)),
        ({"highway": "footway", "bicycle": "yes"}, (4, 4), (2, 2)),
        ({"highway": "construction", "bicycle": "yes"}, (4, 4), (4, 4)),
        ({"access": "private"}, (4, 4), (4, 4)),
        ({"access": "destination"}, (2, 2), (2, 2)),
        ({"access": "no", "bicycle": "yes"}, (4, 4), (2, 2)),
        ({"motor_vehicle": "no"}, (4, 4), (2, 2)),
        ({"vehicle": "no", "motorcar": "agricultural;delivery"}, (2, 2), (4, 4)),
    ],
)
def test_a_way_is_used_as_its_tags_and_the_profile_allow(project, tags, by_car, by_bike):
    file = osm(project, (DIRECT, tags), LONG_WAY)
    for roads, (there, back) in ((file, by_car), ({"file": file, "profile": "bike"}, by_bike)):
        assert steps(on_roads(project, roads, ENDS)) == [[0, there], [back, 0]]


def test_a_place_joins_the_nearest_road_between_its_nodes(project):
    file = osm(project, (DIRECT, {"oneway": "yes"}), LONG_WAY)
    scenario = on_roads(project, file, [(0.2, -0.1), (0.7, 0.2), (0.7, -0.3)], "vehicles.bike.detour=2")
    assert steps(scenario) == [[0, 0.8, 0.9], [5.8, 0, 0.5], [5.9, 0.5, 0]]


def test_a_place_passes_over_islands_and_one_way_traps(project):
    island, trap = ([(0, -0.3), (0.5, -0.3)], {}), ([(2, 0), (2, -0.3)], {"oneway": "yes"})
    scenario = on_roads(project, osm(project, (DIRECT, {}), island, trap), [(0, -0.3), (2, -0.3)])
    assert steps(scenario) == [[0, 2.6], [2.6, 0]]


def test_a_road_is_cut_where_the_extract_lacks_a_node(project):
    file = osm(project, ([(0, 0), (0.5, 0), (1, 0), (1.5, 0), (2, 0)], {}), LONG_WAY, missing=[(1, 0)])
    assert steps(on_roads(project, file, [(0.5, 0), (1.5, 0)])) == [[0, 5], [5, 0]]
    said = "\n".join(
        load_with_findings(project.folder / "spec.yaml", [setting("vehicles.bike.roads", file)])[1].steps
    )
    assert_says(said, "1 road cut at missing nodes", "mean detour by road is 5.00 times")


def test_far_places_get_a_warning(project):
    file = osm(project, ([(0, 0), (4, 0), (4, 4), (0, 4), (0, 0)], {}))
    warnings = "\n".join(on_roads(project, file, [(0, 0), (2, 2), (7, 0)]).warnings)
    assert_says(warnings, "1 place over 0.5 km from the main road", '"B", is 2.2 km')
    assert_says(warnings, "1 place off the extract", '"C", is 3.3 km')


def test_a_zone_closes_the_roads_through_it_and_a_table_row_wins(project):
    file = osm(project, (DIRECT, {}), LONG_WAY)
    zone = setting("vehicles.bike.avoid", [{"centre": [0.01, 0], "radius": "100 m"}])
    row = setting("vehicles.bike.distances", [{"from": "A", "to": "C", "km": 9 * STEP}])
    assert steps(on_roads(project, file, [*ENDS, (0, 1), (1, 0)], zone, row))[0] == [0, 4, 9, np.inf]


def test_a_pbf_file_is_known_by_its_content(project):
    with osmium.SimpleWriter(str(project.folder / "city.osm.pbf")) as writer:
        for item in osmium.FileProcessor(osm(project, (DIRECT, {"oneway": "yes"}), LONG_WAY)):
            writer.add(item)
    file = (project.folder / "city.osm.pbf").rename(project.folder / "download")
    assert steps(on_roads(project, str(file), ENDS)) == [[0, 2], [4, 0]]


@pytest.mark.parametrize("sign", ["", "-"])
def test_ways_may_come_first_and_ids_in_any_order_or_negative(project, sign):
    way = "".join(f'<nd ref="{sign}{node}"/>' for node in (9, 2, 5)) + '<tag k="highway" v="service"/>'
    nodes = "".join(f'<node id="{sign}{id}" lon="{x}" lat="0"/>' for id, x in ((9, 0), (5, 0.02), (2, 0.01)))
    file = project.write("city.osm", f'\ufeff<osm version="0.6"><way id="1">{way}</way>{nodes}</osm>')
    scenario = on_roads(project, str(file), ENDS)
    assert steps(scenario) == [[0, 2], [2, 0]] and not scenario.warnings


def test_a_file_is_read_and_searched_once_for_many_loads(project, caplog):
    file = osm(project, (DIRECT, {}))
    with caplog.at_level(logging.INFO, "dsl"):
        for speed in (10, 20, 30):
            on_roads(project, file, ENDS, f"vehicles.bike.speed={speed}")
    assert caplog.messages == [f"Reading {file}", "Finding ways by road: 2 of 2 places"]


@pytest.mark.parametrize("seed", range(6))
def test_lengths_and_paths_are_those_of_a_plain_search_and_outlive_the_file(project, seed):
    random, nodes = np.random.default_rng(seed), list(product(range(6), repeat=2))
    blocks = [[(x, y) for x in range(6)] for y in range(6)] + [[(x, y) for y in range(6)] for x in range(6)]
    rules = [{}, {"highway": "primary"}, {"oneway": "yes"}, {"oneway": "-1"}]
    ways = [(line[part], rules[random.integers(4)]) for line in blocks for part in (slice(4), slice(3, 6))]
    km = np.where(np.eye(36), 0, np.inf)
    for line, tags in ways:
        for start, end in pairwise(map(nodes.index, line)):
            km[start, end] = np.inf if tags.get("oneway") == "-1" else STEP
            km[end, start] = np.inf if tags.get("oneway") == "yes" else STEP
    for via in range(36):
        km = np.minimum(km, km[:, [via]] + km[via])
    together = np.isfinite(km + km.T)
    stops = random.choice(np.flatnonzero(together[together.sum(axis=1).argmax()]), 6, replace=False)
    scenario = on_roads(project, osm(project, *ways), [nodes[stop] for stop in stops])

    (project.folder / "city.osm").unlink()
    stored = scenario_to_dict(scenario)
    for copy in (scenario, scenario_from_dict(stored), pickle.loads(pickle.dumps(scenario))):
        found = ridden(copy)
        assert found == pytest.approx(km[np.ix_(stops, stops)], rel=1e-5)
        assert (found == ridden(scenario)).all() and scenario_to_dict(copy) == stored
        for cell, path in every_path(copy, "road").items():
            assert length(path, geographic=True) == pytest.approx(found[cell], rel=1e-5)
    assert scenario.modes["road"].vehicle.obeys_triangle_inequality
    assert (found[:, None] <= found[:, :, None] + found + 1e-12).all()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("id,x,y\n", "is not OpenStreetMap data"),
        ('<osm version="0.6"><node id="1" lon="0"', "cannot be read as OpenStreetMap"),
        (b"\0\0\0\x0d\n\tOSMHeader\x18", "cannot be read as OpenStreetMap"),
        ('<osm version="0.6"></osm>', "no roads that a car may use"),
    ],
)
def test_a_bad_file_is_refused(project, content, words):
    file = project.write("city.osm", content)
    assert_says(project.problem(f"vehicles.bike.roads={file}", points=GEOGRAPHIC), "city.osm", words)


def test_roads_that_cannot_serve_are_refused(project):
    roads = f"vehicles.bike.roads={osm(project, (DIRECT, {}))}"
    assert_says(project.problem(roads), "needs points in lon and lat")
    assert_says(project.problem(roads, points=GEOGRAPHIC), "no road within", "for this city")
    assert_says(project.problem("vehicles.bike.roads.profile=bike", points=GEOGRAPHIC), "needs a file")
    with pytest.raises(InputError, match="no way back"):
        on_roads(project, osm(project, (DIRECT, {"oneway": "yes"})), ENDS)


@pytest.mark.parametrize("limit", ["road_reading.OSM_XML_BYTES", "osm.ROAD_SEGMENTS"])
def test_too_large_an_extract_is_refused(project, monkeypatch, limit):
    monkeypatch.setattr(f"dsl.geography.{limit}", 1)
    with pytest.raises(InputError, match="limit.*osmium extract"):
        on_roads(project, osm(project, (DIRECT, {})), ENDS)


def test_without_osmium_the_way_to_install_it_is_given(project, monkeypatch):
    monkeypatch.setitem(sys.modules, "osmium", None)
    with pytest.raises(InputError, match="pip install"):
        on_roads(project, osm(project, (DIRECT, {})), ENDS)


def test_stored_roads_are_refused_if_damaged_or_for_other_places(project):
    stored = scenario_to_dict(on_roads(project, osm(project, (DIRECT, {})), ENDS))
    stored["data"]["points"].append({"id": "New", "lon": 0.01, "lat": 0})
    with pytest.raises(InputError, match='other places than "New"'):
        scenario_from_dict(stored)
    packed = stored["vehicles"]["bike"]["roads"]["packed"]
    for damaged in (packed[:-8], packed[8:], "", "é"):
        stored["vehicles"]["bike"]["roads"]["packed"] = damaged
        with pytest.raises(InputError, match="packed is damaged"):
            scenario_from_dict(stored)
