"""Files of zones and backdrops, what `plan validate` says of them, and what goes wrong."""

import math

import pytest

from dsl import InputError
from dsl.load import load_with_findings
from dsl.stored import scenario_from_dict, scenario_to_dict
from tests.dsl.geography.support import KM_A_DEGREE, among, box, feature, flown, geojson, polygon, setting
from tests.dsl.support import GEOGRAPHIC, assert_says

ENDS = [(0, 0), (10, 0)]
BOX = polygon(box(4, -1, 6, 1))
ROUND_THE_BOX = 2 + 2 * math.sqrt(17)
HALVES = [polygon(box(4, -1, 6, 0.5))["coordinates"], polygon(box(4, -0.5, 6, 1))["coordinates"]]


@pytest.mark.parametrize(
    "geometry",
    [
        BOX,
        {"type": "Polygon", "coordinates": [[[x, y, 120] for x, y in box(4, -1, 6, 1)]]},
        {"type": "MultiPolygon", "coordinates": HALVES},
        {"type": "GeometryCollection", "geometries": [{"type": "Polygon", "coordinates": c} for c in HALVES]},
    ],
)
def test_every_form_of_a_polygon_is_read(project, geometry):
    scenario = among(project, [geojson(project, feature(geometry))], ENDS)
    assert flown(scenario)[0, 1] == pytest.approx(ROUND_THE_BOX)
    assert not [warning for warning in scenario.warnings if "avoid" in warning]


def test_an_ed318_circle_has_its_radius_in_metres_and_its_english_name(project):
    circle = {"type": "Point", "coordinates": [8.5, 47], "extent": {"subType": "Circle", "radius": 3000}}
    name = [{"text": "Gefängnis", "lang": "de-CH"}, {"text": "Prison", "lang": "en-GB"}]
    file = geojson(project, feature(circle | {"layer": {"upper": 120, "uom": "ft"}}, name=name))
    scenario = among(project, file, [(8.5, 47 + side * 5 / KM_A_DEGREE) for side in (1, -1)], axes="lon,lat")
    assert flown(scenario)[0, 1] == pytest.approx(8 + 6 * math.asin(0.6), rel=0.001)
    assert [area.name for area in scenario.modes["air"].vehicle.avoid.areas] == ["Prison"]


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        ({"type": "prohibited"}, ["a"]),
        ({"type": ["PROHIBITED", "CONDITIONAL"]}, ["a", "b"]),
        ({"reason": "NATURE"}, ["a", "c"]),
        ({"reason": "NATURE", "region": 2}, ["c"]),
    ],
)
def test_where_selects_features(project, where, kept):
    file = geojson(
        project,
        feature(BOX, name="a", type="PROHIBITED", reason=["NOISE", "NATURE"]),
        feature(BOX, name="b", type="CONDITIONAL", region=2),
        feature(BOX, name="c", reason=["NATURE"], region=2.0),
    )
    zones = among(project, [{"file": file, "where": where}], ENDS).modes["air"].vehicle.avoid
    assert [area.name for area in zones.areas] == kept


@pytest.mark.parametrize(
    ("where", "hint"), [({"type": "PROHIBTED"}, "are PROHIBITED"), ({"typ": "PROHIBITED"}, 'mean "type"')]
)
def test_a_where_that_keeps_nothing_says_what_is_there(project, where, hint):
    entry = {"file": geojson(project, feature(BOX, type="PROHIBITED")), "where": where}
    assert_says(project.warnings(setting("vehicles.drone.avoid", [entry])), "avoid[1]", "keeps nothing", hint)


def test_a_bow_tie_is_mended_with_both_halves_and_named(project):
    file = geojson(project, feature(polygon([[4, -1], [6, 1], [6, -1], [4, 1]]), name="Knot"))
    scenario = among(project, [file], ENDS)
    assert flown(scenario)[0, 1] == pytest.approx(ROUND_THE_BOX)
    assert_says(
        "".join(scenario.warnings), "mended 1 invalid polygon", 'feature 1 "Knot"', "self-intersection"
    )


def test_a_line_counts_only_with_a_buffer(project):
    line = {"type": "LineString", "coordinates": [[5, -3], [5, 3]]}
    file = geojson(project, feature(BOX), feature(line, name="Cable"))
    assert_says("".join(among(project, [file], ENDS).warnings), "left out 1 feature", '"Cable"', "buffer")
    assert flown(among(project, [{"file": file, "buffer": "1 m"}], ENDS))[0, 1] == pytest.approx(
        2 * 34**0.5, 1e-3
    )


def test_a_zone_far_from_the_data_gets_a_warning(project):
    zones = [{"centre": [114.05, 22.5], "radius": 1}, {"centre": [116, 22.5], "radius": 1}]
    warnings = project.warnings(setting("vehicles.drone.avoid", zones), points=GEOGRAPHIC)
    assert_says(warnings, "avoid[2] lies 194 km", "[lon, lat]")
    assert "avoid[1]" not in warnings


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ("nowhere.geojson", "does not exist"),
        ({}, "has no file, polygon or centre"),
        ({"centre": [114, 22]}, "no radius"),
        ({"center": [114, 22], "radius": 1}, 'Did you mean "centre"'),
        ({"centre": [114, 22], "radius": "3 kg"}, "radius is"),
        ({"centre": [114], "radius": 1}, "[114] where a position should be"),
        ({"centre": [], "radius": 1}, "where a position should be"),
        ({"centre": [22.5, 114], "radius": 1}, "in the order [lon, lat]"),
        ({"centre": [114, 22], "radius": 1, "polygon": []}, "has both polygon and centre"),
        ({"polygon": box(1, 1, 2, 2), "where": {"a": 1}}, "where, which does not go with polygon"),
        ({"polygon": [[1, 1], [2, 2]]}, "fewer than 3 positions"),
        ({"polygon": [[1, 1], [2, 2], [3, 3]]}, "has no area"),
        ({"polygon": [[1, 1], [2, 2], [3, "x"]]}, '[3, "x"] where a position should be'),
        ({"polygon": [1, 1, 2, 2, 3, 1]}, "1 where a position should be"),
    ],
)
def test_a_bad_zone_is_refused_by_its_place(project, entry, words):
    problem = project.problem(setting("vehicles.drone.avoid", [entry]), points=GEOGRAPHIC)
    assert_says(problem, "vehicles.drone.avoid[1]", words)


@pytest.mark.parametrize(
    ("geometry", "words"),
    [
        ({"type": "Circle", "center": [1, 1]}, "not GeoJSON"),
        ([{"horizontalProjection": BOX}], "not GeoJSON"),
        (7, "not GeoJSON"),
        ({"type": "Point", "coordinates": [1, 1], "extent": {"radius": "wide"}}, "no usable radius"),
        ({"type": "Polygon", "coordinates": [[[0, 0], [1, 1], [math.nan, 0]]]}, "[NaN, 0]"),
    ],
)
def test_a_zone_that_cannot_be_read_is_never_skipped(project, geometry, words):
    file = geojson(project, feature(BOX), feature(geometry, name="Odd"))
    assert_says(project.problem(setting("vehicles.drone.avoid", [file])), 'feature 2 "Odd"', words)


@pytest.mark.parametrize(
    ("limit", "words"),
    [
        ("features.SHAPE_VERTICES", "5 vertices, and the limit is 2"),
        ("zones.ZONE_CORNERS", "4 outward corners, and the limit is 2"),
        ("reading.ROUTED_PLACES", "3 places, and the limit is 2"),
    ],
)
def test_limits_are_refused_by_name(project, monkeypatch, limit, words):
    monkeypatch.setattr(f"dsl.geography.{limit}", 2)
    problem = project.problem(setting("vehicles.drone.avoid", geojson(project, feature(BOX))))
    assert_says(problem, "vehicles.drone.avoid", words)


def test_a_forced_site_inside_a_zone_is_an_error(project):
    zone = {"name": "Stadium", "centre": [0, 8], "radius": 1}
    problem = project.problem(setting("vehicles.drone.avoid", [zone]), sites="id,status\nA,open\nC,open\n")
    assert_says(problem, 'site "C"', 'zone "Stadium"', "Clear its status")


def test_demand_inside_a_couriers_zone_gets_a_warning(project):
    warnings = project.warnings(setting("vehicles.bike.avoid", [{"centre": [0, 8], "radius": 1}]))
    assert_says(warnings, "1 point inside a zone", "0.6% of the demand")


def test_validate_counts_what_zones_changed(project):
    among(project, [], [*ENDS, (5, 0), (0, 5)])
    settings = [setting("vehicles.drone.avoid", [{"polygon": box(4, -1, 6, 1)}]), "vehicles.drone.range=10.1"]
    steps = "\n".join(load_with_findings(project.folder / "spec.yaml", settings)[1].steps)
    assert_says(
        steps,
        "1 zone for drone, closed at every height and hour",
        "air: zones rule out 1 of 4 sites (C)",
        "drone: zones lengthen 2 of 6 legs, by 2.5% on average and at most 0.2 km, "
        "which takes 2 out of range",
    )


def test_a_changed_file_is_read_again(project):
    lengths = [
        flown(among(project, [geojson(project, feature(polygon(box(4, -top, 6, top))))], ENDS))[0, 1]
        for top in (1, 3)
    ]
    assert lengths == pytest.approx([ROUND_THE_BOX, 12])


def test_a_stored_scenario_reads_no_file(project):
    stored = scenario_to_dict(project.load())
    stored["vehicles"]["drone"]["avoid"] = [geojson(project, feature(BOX))]
    with pytest.raises(InputError, match="names a file"):
        scenario_from_dict(stored)


def test_a_backdrop_names_the_sites_that_have_no_name(project):
    file = geojson(
        project,
        feature(polygon(box(-1, -1, 9.75, 9)), code="D1", kind="urban", qh="全市"),
        feature(polygon(box(-1, -1, 1, 1)), code="D2", kind="urban", qh="老城"),
    )
    sites = "id,name,x,y\nA,,,\nB,,,\nC,Depot,,\nD,,30,0\n"
    scenario = project.load(f"data.backdrop={file}", sites=sites)
    assert scenario.sites.names == ("老城", "全市", "Depot", None)  # B is just off the coast
    labelled = project.load(f"data.backdrop={file}", "data.backdrop.label=code", sites=sites)
    assert labelled.sites.names[:2] == ("D2", "D1")
    assert_says(project.problem(f"data.backdrop={file}", "data.backdrop.label=cod"), 'Did you mean "code"')

    stored = scenario_to_dict(scenario)
    assert [area["name"] for area in stored["data"]["backdrop"]] == ["全市", "老城"]
    assert scenario_to_dict(scenario_from_dict(stored)) == stored
