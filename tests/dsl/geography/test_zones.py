"""Lengths round zones, against ones worked out by hand and against a plain search."""

import math
import pickle
from itertools import combinations

import numpy as np
import pytest
import shapely

from dsl.geometry import legs, ruled_out, straight_km
from dsl.stored import scenario_from_dict, scenario_to_dict
from tests.dsl.geography.support import KM_A_DEGREE, among, box, every_path, flown, length, setting

ENDS = [(0, 0), (10, 0)]
BOX = {"polygon": box(4, -1, 6, 1)}
ROUND_THE_BOX = 2 + 2 * math.sqrt(17)
CUP = [[2, -2], [6, -2], [6, 2], [2, 2], [2, 1], [5, 1], [5, -1], [2, -1]]  # open to the west


def round_a_circle(distance, radius):
    """Between two places on opposite sides, each `distance` from the centre."""
    return 2 * math.sqrt(distance**2 - radius**2) + 2 * radius * math.asin(radius / distance)


@pytest.mark.parametrize(
    ("zones", "places", "km"),
    [
        pytest.param([BOX], ENDS, ROUND_THE_BOX, id="a box"),
        pytest.param(BOX, ENDS, ROUND_THE_BOX, id="not in a list"),
        pytest.param([{"polygon": box(4, 1, 6, -1)}], ENDS, ROUND_THE_BOX, id="clockwise"),
        pytest.param([BOX], [(0, 1), (10, 1)], 10, id="along an edge"),
        pytest.param([BOX], [(4, 0), (6, 0)], 4, id="from edge to edge"),
        pytest.param([BOX], [(4, -1), (6, 1)], 4, id="from corner to corner"),
        pytest.param([{"polygon": CUP}], [(4, 0), (10, 0)], 5**0.5 + 1 + 4 + 20**0.5, id="out of a cup"),
        pytest.param([{"polygon": CUP}], ENDS, 8**0.5 + 4 + 20**0.5, id="past a cup"),
        pytest.param(
            [{"polygon": box(4, -1, 6, 0)}, {"polygon": box(4, 0, 6, 1)}],
            ENDS,
            ROUND_THE_BOX,
            id="a shared border",
        ),
        pytest.param(
            [{"polygon": box(4, -1, 6, 0)}, {"polygon": box(4, 1e-9, 6, 1)}], ENDS, ROUND_THE_BOX, id="a slit"
        ),
        pytest.param([BOX, {"polygon": box(5, -3, 7, 0)}], ENDS, ROUND_THE_BOX, id="an overlap"),
        pytest.param(
            [BOX, *({"polygon": box(4, side * 0.5, 6, side * 30)} for side in (1, -1))],
            ENDS,
            2 + 2 * math.hypot(4, 30),
            id="zones that are met only on the way round",
        ),
        pytest.param([BOX | {"holes": [box(4.2, -0.5, 5.8, 0.5)]}], [(4.5, 0), (5.5, 0)], 1, id="in a hole"),
        pytest.param(
            [BOX | {"holes": [box(4.2, -0.5, 5.8, 0.5)]}], [(5, 0), (10, 0)], math.inf, id="out of a hole"
        ),
        pytest.param(
            [{"polygon": box(-5, -5, 15, 5), "holes": [box(-1, -3, 11, 3)]}, BOX],
            ENDS,
            ROUND_THE_BOX,
            id="an island",
        ),
        pytest.param(
            [{"polygon": [[0, 0], [3, 0], [3, 1], [2, 1], [2, 2], [1, 2], [1, 3], [0, 3]]}],
            [(-1, 2), (2.5, 1)],
            2**0.5 + 1 + 2**0.5 + 1.25**0.5,
            id="past one bay and into the next",
        ),
        pytest.param([BOX], [(5, 0), (10, 0)], math.inf, id="from inside"),
    ],
)
def test_lengths_are_those_worked_out_by_hand(project, zones, places, km):
    assert flown(among(project, zones, places)) == pytest.approx(np.array([[0, km], [km, 0]]), rel=1e-12)


@pytest.mark.parametrize("radius", [0.1, 2, 4.9])
def test_the_way_round_a_circle_is_never_short_and_hardly_long(project, radius):
    km = flown(among(project, [{"centre": [5, 0], "radius": radius}], ENDS))[0, 1]
    assert 1 <= km / round_a_circle(5, radius) < 1.001


@pytest.mark.parametrize(("lon", "lat"), [(114, 22.5), (10, 70), (180, -17)])
def test_a_circle_and_a_buffer_are_round_on_the_globe(project, lon, lat):
    east = 5 / KM_A_DEGREE / math.cos(math.radians(lat))
    places = [(lon - east, lat), ((lon + east + 180) % 360 - 180, lat)]
    for zone in ({"radius": "3000 m"}, {"radius": "1 km", "buffer": "2000 m"}):
        scenario = among(project, [{"centre": [lon, lat], **zone}], places, axes="lon,lat")
        assert flown(scenario)[0, 1] == pytest.approx(round_a_circle(5, 3), rel=0.002)
        assert np.abs(every_path(scenario, "air")[0, 1]).max() <= 180


def test_a_buffer_rounds_the_corners(project):
    km = flown(among(project, [BOX | {"buffer": "500 m"}], ENDS))[0, 1]
    turn = math.atan2(1, 4) + math.asin(0.5 / math.sqrt(17))
    assert km == pytest.approx(2 + 2 * (math.sqrt(17 - 0.25) + 0.5 * turn), rel=0.0005)


def test_detour_range_and_time_follow_the_way_round(project):
    scenario = among(project, [BOX], ENDS, "vehicles.drone.detour=1.2")
    km, minutes = legs(scenario.modes["air"].vehicle, scenario.sites, scenario.sites)
    assert (km[0, 1], minutes[0, 1]) == pytest.approx((1.2 * ROUND_THE_BOX, 1.2 * ROUND_THE_BOX * 60 / 54))
    assert flown(among(project, [BOX], ENDS, "vehicles.drone.range=10.1"))[0, 1] == math.inf


def test_a_table_row_wins_but_opens_no_zone(project):
    rows = [{"from": "A", "to": end, "km": 7} for end in "BC"]
    scenario = among(project, [BOX], [*ENDS, (5, 0)], setting("vehicles.drone.distances", rows))
    assert flown(scenario)[0].tolist() == [0, 7, math.inf]
    assert every_path(scenario, "air")[0, 1].tolist() == [[0, 0], [10, 0]]


def test_a_site_is_ruled_out_only_for_modes_whose_vehicles_avoid_it(project):
    by_bike = {
        "network": "hub_and_spoke",
        "vehicle": "bike",
        "access": {"vehicle": "bike"},
        "costs": {"wages": {"per": "vehicle", "rate": 1}},
    }
    fed_by_air = by_bike | {"access": {"vehicle": "drone"}}
    more = setting("modes.bikes", by_bike), setting("modes.fed", fed_by_air)
    scenario = among(project, [BOX], [*ENDS, (5, 0), (4, 0)], *more)
    lost = {
        name: ruled_out(scenario.modes[name], scenario.sites).tolist() for name in ("air", "bikes", "fed")
    }
    assert lost == {"air": [0, 0, 1, 0], "bikes": [0, 0, 0, 0], "fed": [0, 0, 1, 0]}
    assert not scenario.modes["air"].vehicle.obeys_triangle_inequality
    assert scenario.modes["bikes"].vehicle.obeys_triangle_inequality


def test_zones_far_out_of_the_way_are_not_stored(project):
    scenario = among(project, [BOX | {"name": "near"}, {"polygon": box(4, 8, 6, 9), "name": "far"}], ENDS)
    assert [zone["name"] for zone in scenario_to_dict(scenario)["vehicles"]["drone"]["avoid"]] == ["near"]


def random_zones(random, on_a_grid):
    """Boxes on a grid touch and line up in every way. Stars are concave, and overlap anyhow."""
    for _ in range(random.integers(2, 8)):
        if on_a_grid:
            corner = random.integers(0, 9, 2)
            yield np.array(box(*corner, *(corner + random.integers(1, 4, 2))), dtype=float)
        else:
            angles = (np.arange(8) + random.uniform(0, 0.9, 8)) * np.pi / 4
            rays = random.uniform(0.3, 3, (8, 1)) * np.column_stack([np.cos(angles), np.sin(angles)])
            yield random.uniform(0, 10, 2) + rays


def plain_search(forbidden, vertices, places, geographic):
    """Floyd and Warshall's, over every line between two vertices or places that stays out."""
    nodes = np.vstack([places, vertices])
    km = straight_km(nodes[:, None], nodes[None], geographic)
    pairs = np.array(list(combinations(range(len(nodes)), 2)))
    one, other = pairs[shapely.intersects(forbidden, shapely.linestrings(nodes[pairs]))].T
    km[one, other] = km[other, one] = np.inf
    for via in range(len(nodes)):
        km = np.minimum(km, km[:, [via]] + km[via])
    return km[: len(places), : len(places)]


@pytest.mark.parametrize("seed", range(24))
def test_no_path_enters_a_zone_and_none_is_longer_than_a_plain_search_gives(project, seed):
    random, on_a_grid, geographic = np.random.default_rng(seed), seed % 2, seed % 4 > 1
    origin, unit = ((114, 22.5), 1 / 128) if geographic else ((0, 0), 1)
    rings = [origin + unit * ring for ring in random_zones(random, on_a_grid)]
    places = origin + unit * (random.integers(0, 11, (9, 2)) if on_a_grid else random.uniform(0, 10, (9, 2)))
    zones = [{"polygon": ring.tolist()} for ring in rings]
    scenario = among(project, zones, places, axes="lon,lat" if geographic else "x,y")

    forbidden = shapely.union_all([shapely.Polygon(ring) for ring in rings]).buffer(-1e-7 * unit)
    shapely.prepare(forbidden)
    km = flown(scenario)
    assert km == pytest.approx(plain_search(forbidden, np.vstack(rings), places, geographic), rel=1e-7)
    for (start, end), path in every_path(scenario, "air").items():
        if start != end and np.isfinite(km[start, end]):
            assert not forbidden.intersects(shapely.LineString(path))
            assert length(path, geographic) == pytest.approx(km[start, end])
    stored = scenario_to_dict(scenario)
    for copy in (scenario_from_dict(stored), pickle.loads(pickle.dumps(scenario))):
        assert flown(copy) == pytest.approx(km, rel=1e-12)
        assert scenario_to_dict(copy) == stored
