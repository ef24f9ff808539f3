"""Reads a layer of a Shapefile or a GeoPackage as GeoJSON features."""

import warnings
import zipfile
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import Any

from dsl.errors import InputError
from dsl.findings import Findings, choose_from, listed, shown
from dsl.limits import TABLE_BYTES
from dsl.tables.extras import import_extra
from dsl.tables.formats import File

_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")


def layer_features(
    file: File, layer: str | None, findings: Findings
) -> tuple[list[dict[str, Any]], str | None]:
    """The features, and the reference system that the file names."""
    pyogrio = import_extra("pyogrio", "gis", f"{file.path} is a Shapefile or a GeoPackage")
    import shapely

    try:
        with TemporaryDirectory() as scratch, warnings.catch_warnings(action="ignore"):
            source = _on_disk(file, Path(scratch))
            names = [name for name, geometry in pyogrio.list_layers(source) if geometry]
            chosen = _chosen(names, layer, file, findings)
            about, _, outlines, fields = pyogrio.raw.read(source, layer=chosen, force_2d=True)
            shapes = shapely.from_wkb(outlines, on_invalid="ignore")
    except (RuntimeError, ValueError, OSError, zipfile.BadZipFile) as error:
        raise InputError(
            f"{file.path} is not a Shapefile or a GeoPackage that can be read. Export it again, and keep "
            "a Shapefile's .shx, .dbf and .prj beside it."
        ) from error
    columns = dict(zip(about["fields"], (values.tolist() for values in fields), strict=True))
    features = [
        {
            "type": "Feature",
            "geometry": None if shape is None else shapely.geometry.mapping(shape),
            # An empty number arrives as NaN, which is the one value that differs from itself.
            "properties": {name: cells[row] for name, cells in columns.items() if cells[row] == cells[row]},
        }
        for row, shape in enumerate(shapes)
    ]
    return features, about["crs"]


def _on_disk(file: File, scratch: Path) -> Path:
    """What GDAL can open: a Shapefile needs its other parts beside it."""
    if file.content.startswith(b"PK"):
        for name in file.members():
            part = PurePosixPath(name)
            if part.suffix.lower() in _SHAPEFILE_PARTS:
                (scratch / part.name).write_bytes(file.member(name, TABLE_BYTES).content)
        return scratch
    if file.content.startswith(b"SQLite"):
        (scratch / "layers.gpkg").write_bytes(file.content)
        return scratch / "layers.gpkg"
    return file.path.resolve()


def _chosen(names: list[str], layer: str | None, file: File, findings: Findings) -> str:
    if not names:
        raise InputError(f"{file.path} has no layer with geometries. Export the table as CSV.")
    if layer is not None and layer not in names:
        raise InputError(f"{file.path} has no layer {shown(layer)}. {choose_from(layer, names)}")
    if layer is None and len(names) > 1:
        findings.warnings.append(
            f"{file.path} has the layers {listed(map(shown, names))}, and the first was read. "
            "Keep only one, or in a table choose one with {file: ..., sheet: NAME}."
        )
    return layer or names[0]
