"""Packed, columnar and geographic files read as a plain one does, and others are named."""

import bz2
import gzip
import io
import json
import lzma
import sys
import zipfile
from datetime import UTC, datetime

import numpy as np
import pytest
import shapely

from dsl.findings import Findings
from dsl.geometry import straight_km
from dsl.stored import scenario_to_dict
from dsl.tables.geojson import read_features
from tests.dsl.support import DEMAND, GEOGRAPHIC, POINTS, assert_says, pairs, workbook

DEGREES = [[114.0, 22.5], [114.1, 22.5], [114.0, 22.6]]
# Web Mercator, by its closed form.
METRES = [[6378137 * np.radians(lon), 6378137 * np.arcsinh(np.tan(np.radians(lat)))] for lon, lat in DEGREES]


def zipped(**members):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def parquet(metadata=None, **columns):
    arrow, writer = pytest.importorskip("pyarrow"), pytest.importorskip("pyarrow.parquet")
    writer.write_table(arrow.table(columns, metadata=metadata), content := io.BytesIO())
    return content.getvalue()


def layer(path, name=None):
    raw = pytest.importorskip("pyogrio.raw")
    squares = shapely.to_wkb(shapely.buffer(shapely.points(METRES), 300, cap_style="square"))
    ids = np.array(["A", "B", "C"], dtype=object)
    raw.write(path, squares, [ids], ["Zone"], layer=name, crs="EPSG:3857", geometry_type="Polygon")
    return path


def collection(*geometries, ids="ABC", **members):
    features = [
        {"id": id, "geometry": shapely.geometry.mapping(shape)}
        for id, shape in zip(ids, geometries, strict=True)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


PACKED = {
    "gz": lambda text: gzip.compress(text.encode("utf-16")),
    "bz2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
    "zip": lambda text: zipped(**{"README.txt": "Hello", "__MACOSX/._a.csv": "\0", "data/a.csv": text}),
    "zip of both": lambda _: zipped(**{"d.csv": DEMAND, "p.csv": POINTS}),
    "zipped workbook": lambda text: zipped(book=workbook(a=[line.split(",") for line in text.split()])),
    "json": lambda text: json.dumps(records(text)),
    "json lines": lambda text: "\n".join(map(json.dumps, records(text))),
}


def records(text):
    header, *rows = (line.split(",") for line in text.split())
    return [dict(zip(header, row, strict=True)) for row in rows]


@pytest.mark.parametrize("form", PACKED)
def test_a_packed_table_reads_as_the_plain_one(project, form):
    packed = project.load(points=PACKED[form](POINTS), demand=PACKED[form](DEMAND))
    assert (scenario_to_dict(packed), packed.warnings) == (scenario_to_dict(project.load()), ())


def test_files_of_a_zip_that_fit_alike_are_pointed_out_and_sheet_chooses(project):
    demand = zipped(**{"march.csv": DEMAND, "april.csv": "origin,destination,kg_per_day\nA,B,2\n"})
    assert_says(project.warnings(demand=demand), '"march.csv", "april.csv"', "sheet: NAME")
    assert pairs(project.load("data.demand.sheet=april.csv", demand=demand)) == {("A", "B"): 2}


def test_a_file_that_unpacks_past_the_limit_is_refused(project, monkeypatch):
    monkeypatch.setattr("dsl.tables.source.TABLE_BYTES", 1_000_000)
    for packed in (gzip.compress(b" " * 2_000_000), zipped(a=" " * 2_000_000)):
        assert_says(project.problem(demand=packed), "unpacks past the limit of 1 MB")


@pytest.mark.parametrize(
    ("content", "says"),
    [
        (zipped(**{"mimetype": "", "content.xml": ""}), ["OpenDocument", "CSV or xlsx"]),
        (zipped(**{"xl/workbook.bin": ""}), [".xlsb"]),
        (zipped(**{"doc.kml": ""}), ["KMZ", "ogr2ogr"]),
        (zipped(inner=zipped(a=DEMAND)), ["archive within an archive"]),
        (gzip.compress(DEMAND.encode())[:-12], ["Fetch or save it again"]),
        (b'<?xml version="1.0"?>\n<kml xmlns="k">', ["KML", "ogr2ogr"]),
        (b'<?xml version="1.0"?>\n<Workbook>', ["XML"]),
        (b"<html><table><tr><td>origin", ["web page"]),
        (b"SQLite format 3\0" + bytes(99), ["SQLite", "sqlite3"]),
        (b"ARROW1\0\0", ["Feather", "to_csv"]),
        (b"7z\xbc\xaf\x27\x1c", ["7z", "Unpack it"]),
        (b'{"type": "Topology", "objects": {}}', ["TopoJSON", "ogr2ogr"]),
        (b"version https://git-lfs", ["git lfs pull"]),
    ],
    ids=range(13),
)
def test_a_format_that_is_not_read_is_named_with_the_way_to_convert_it(project, content, says):
    assert_says(project.problem(demand=content), *says)


@pytest.mark.parametrize(
    ("module", "points", "setting", "extra"),
    [
        ("pyarrow.parquet", b"PAR1", "name=a", "parquet"),
        ("pyogrio", b"\x00\x00\x27\x0a", "name=a", "gis"),
        ("pyproj", POINTS, "data.points.crs=EPSG:32650", "gis"),
    ],
)
def test_a_missing_extra_gives_the_line_that_installs_it(
    project, monkeypatch, module, points, setting, extra
):
    monkeypatch.setitem(sys.modules, module, None)
    assert_says(project.problem(setting, points=points), f'pip install "vertiplan[{extra}]"')


def test_parquet_keeps_its_numbers_ids_and_times(project):
    orders = parquet(
        origin=[7, 7, None, 8],
        destination=[8.0, 8.0, 8.0, 7.0],
        kg=[1.234, 2.0, 5.0, 4.0],
        time=[datetime(2024, 3, day, 9, tzinfo=UTC) for day in (1, 1, 1, 2)],
        tags=[["a"], [], None, []],
    )
    scenario = project.load(
        f"data.points={project.folder}/points.csv", points="id,x,y\n7,0,0\n8,9,0\n", orders=orders
    )
    assert pairs(scenario) == {("7", "8"): 1.617, ("8", "7"): 2}
    assert_says(project.problem(demand=orders[:-40]), "not a Parquet file that can be read")


def test_geoparquet_gives_its_geometries(project):
    about = {"geo": json.dumps({"primary_column": "shape", "columns": {"shape": {}}})}
    points = parquet(about, id=["A", "B", "C"], shape=shapely.to_wkb(shapely.points(DEGREES)).tolist())
    assert project.load(points=points).points.coordinates.tolist() == DEGREES


@pytest.mark.parametrize("form", ["zones.shp", "zones.gpkg", "zipped"])
def test_a_projected_layer_of_polygons_gives_a_point_in_each(project, form):
    path = layer(project.folder / ("zones.shp" if form == "zipped" else form))
    if form == "zipped":
        parts = {f"export/{part.name}": part.read_bytes() for part in project.folder.glob("zones.*")}
        path = project.write("all.zip", zipped(**parts))
    points = project.load(f"data.points={{file: {path}, columns: {{id: zone}}}}").points
    assert points.geographic and points.coordinates == pytest.approx(np.array(DEGREES), abs=1e-9)
    outline = shapely.geometry.shape(read_features(path, Findings())[1]["geometry"])
    assert outline.contains(shapely.Point(DEGREES[1])) and outline.area < 1e-4


def test_a_layer_is_chosen_by_name_and_a_broken_shapefile_is_named(project):
    path = layer(layer(project.folder / "city.gpkg", "zones"), "roofs")
    table = f"data.points={{file: {path}, columns: {{id: zone}}}}"
    assert_says(project.warnings(table), '"zones", "roofs"')
    assert project.warnings(table, "data.points.sheet=roofs") == ""
    layer(project.folder / "zones.shp").with_suffix(".shx").unlink()
    assert_says(project.problem(f"data.points={project.folder}/zones.shp"), ".shx")


def test_crs_brings_projected_coordinates_to_degrees(project):
    pytest.importorskip("pyproj")
    rows = list(zip("ABC", METRES, strict=True))
    named = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}}
    for points, settings in (
        ("id,x,y\n" + "".join(f"{id},{x},{y}\n" for id, (x, y) in rows), ["data.points.crs=EPSG:3857"]),
        ("id,the_geom\n" + "".join(f"{id},SRID=3857;POINT({x} {y})\n" for id, (x, y) in rows), []),
        (collection(*shapely.points(METRES), crs=named), []),
    ):
        assert project.load(*settings, points=points).points.coordinates == pytest.approx(np.array(DEGREES))
    assert_says(project.problem("data.points.crs=EPSG:1"), '"EPSG:1" is not known')


@pytest.mark.parametrize(
    ("crs", "shifted"),
    [
        ("GCJ-02", (116.41024449916938, 39.91640428150164)),
        ("BD-09", (116.41662724378733, 39.922699552216216)),
    ],
)
def test_the_shifts_of_chinese_maps_are_undone(project, crs, shifted):
    """The values are those that the coordtransform libraries publish for (116.404, 39.915)."""
    points = "id,lon,lat\nA,{},{}\nB,116.5,39.9\nC,116.4,40\n".format(*shifted)
    found = project.load(f"data.points.crs={crs}", points=points).points.coordinates[0]
    assert straight_km(found, np.array([116.404, 39.915]), True) < 1e-5


def test_a_zone_stands_inside_its_polygon_even_where_the_centroid_does_not(project):
    ring = shapely.Point(114, 22.5).buffer(0.02).difference(shapely.Point(114, 22.5).buffer(0.015))
    islands = shapely.MultiPolygon(
        [shapely.box(114.1, 22.5, 114.12, 22.52), shapely.box(114.2, 22.5, 114.21, 22.51)]
    )
    shapes = [ring, islands, shapely.box(113.99, 22.59, 114.01, 22.61)]
    as_wkt = "id,WKT\n" + "".join(f'{id},"{shape.wkt}"\n' for id, shape in zip("ABC", shapes, strict=True))
    for points in (collection(*shapes), as_wkt):
        found = project.load(points=points).points.coordinates
        assert shapely.contains_xy(shapes, *found.T).all() and found[2] == pytest.approx([114, 22.6])
    assert_says(project.warnings(points=collection(*shapes, islands, ids="ABCB")), 'feature 4: the id "B"')


def test_an_address_is_not_taken_for_a_geometry(project):
    assert project.load(points=GEOGRAPHIC, sites="id,geometry\nA,Point Street 4\n").sites.ids == ("A",)
