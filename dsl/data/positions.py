"""Reads coordinates in whichever form a table has them, as degrees in WGS-84 or as planar km."""

import re
from collections.abc import Collection, Sequence

import numpy as np

from dsl.arrays import Flags, Floats
from dsl.data.plausibility import located, on_earth
from dsl.errors import InputError
from dsl.findings import shown
from dsl.tables.columns import title_words
from dsl.tables.header import Header
from dsl.tables.projections import is_projected, is_wgs84, to_wgs84, unit_km
from dsl.tables.shapes import PAIR, WKT, read_position
from dsl.tables.table import NO_VALUE, Table

Form = tuple[str, ...]  # our columns for one position: two axes, or one of text
DEGREES, PLANAR, GEOMETRY = ("lon", "lat"), ("x", "y"), ("geometry",)
_WIDEST_PROJECTION_M = 20_037_509  # half the equator: no whole number below it is surely not metres
_SCALED_DEGREES = {"microdegrees": 1e6, "e7": 1e7}
_SHIFTED = re.compile(r"(gcj|amap|gaode|高德|腾讯|火星)|bd 09|baidu|百度")


def best_form(header: Header, forms: Sequence[Form]) -> Form | None:
    """The one that the spec maps, or else the first that is most complete. The others are then not read."""

    def claim(form: Form) -> tuple[bool, float]:
        return any(header.source.columns.get(name) for name in form), sum(
            name in header for name in form
        ) / len(form)

    best = max(forms, key=claim)
    found = any(claim(best))
    for name in (name for form in forms if form != best for name in form):
        if not header.source.columns.get(name):
            header.positions.pop(name, None)
    return best if found else None


def holds_positions(cells: Sequence[str], pairs: bool = True) -> bool:
    """Whether most cells are WKT or, with `pairs`, two numbers."""
    filled = [cell for cell in cells if cell.casefold() not in NO_VALUE]
    return 2 * sum(bool(WKT.match(cell) or (pairs and PAIR.fullmatch(cell))) for cell in filled) > len(filled)


def is_geographic(header: Header, form: Form) -> bool:
    return not form[0].endswith("x") or bool(header.source.crs or header.sheet.crs)


def read_positions(
    table: Table, form: Form, required: bool | Flags, blanks: Collection[str] = ("",)
) -> Floats:
    """Rows of (lon, lat), or of (x, y) km where the axes are planar and no reference system is named."""
    crs = table.source.crs or table.sheet.crs
    if len(form) == 1:
        coordinates, own_crs = _from_text(table, form[0], required, blanks)
        crs = crs or own_crs
    else:
        coordinates = _from_axes(table, form, crs, required, blanks)
    if not crs and (system := _SHIFTED.search(title_words(table.titles.get(form[0], "")))):
        code = "GCJ-02" if system[1] else "BD-09"
        advice = table.source.advice(f"crs: {code}", "convert them")
        table.findings.warnings.append(
            f"{table.sheet.name}: the coordinates were read as WGS-84, though a title says "
            f"{shown(system[0])}. If they are in {code}, {advice}."
        )
    if is_wgs84(crs):
        return coordinates
    given = located(coordinates) & coordinates.any(axis=1)  # (0, 0) is an unknown position in any system
    if given.any() and on_earth(coordinates[given]).all() and unit_km(crs, table.sheet.name):
        raise InputError(
            f"{table.sheet.name}: the coordinates look like degrees, and the crs {shown(crs)} is a "
            "projection. The crs is that of the file as it stands: for degrees, give EPSG:4326."
        )
    coordinates[given] = to_wgs84(coordinates[given], crs, table.sheet.name)
    outside = np.flatnonzero(given & ~located(coordinates))
    table.refuse(
        form[0], outside, f"lies outside the crs {shown(crs)}", "Check the crs, and which axis is which."
    )
    coordinates[outside] = np.nan
    step = f"crs: the coordinates of {table.sheet.name} were moved from {shown(crs)} to WGS-84"
    if step not in table.findings.steps:
        table.findings.steps.append(step)
    return coordinates


def scaled_degrees(coordinates: Floats) -> str | None:
    """The unit of whole numbers that are too large for degrees, and for the metres of any projection."""
    given = coordinates[located(coordinates) & coordinates.any(axis=1)]
    if not len(given) or (given % 1).any():
        return None
    middle = np.median(given, axis=0, keepdims=True)
    if np.abs(middle).max() <= _WIDEST_PROJECTION_M:
        return None
    either_way = np.vstack([middle, middle[:, ::-1]])
    return next((unit for unit, scale in _SCALED_DEGREES.items() if on_earth(either_way / scale).any()), None)


def _from_axes(
    table: Table, form: Form, crs: str | None, required: bool | Flags, blanks: Collection[str]
) -> Floats:
    """A reference system has a unit of its own, to which a unit that the table names is converted."""
    size = unit_km(crs, table.sheet.name) if table.column_unit(form[0], "km") else None
    unit = "km" if size else "deg" if form[0].endswith("lon") else None if crs else "km"
    coordinates = np.column_stack([table.numbers(axis, unit, blanks, required, signed=True) for axis in form])
    if unit == "deg" and (scale := scaled_degrees(coordinates)) and not is_projected(crs):
        coordinates /= _SCALED_DEGREES[scale]
        table.findings.warnings.append(
            f"{table.sheet.name}: {' and '.join(table.titles[axis] for axis in form)} were read as {scale}, "
            f"and divided by {_SCALED_DEGREES[scale]:,.0f}. To confirm that, "
            f"{table.source.advice(f'units: {scale}', 'write them as degrees')}."
        )
    return coordinates / (size or 1)


def _from_text(
    table: Table, name: str, required: bool | Flags, blanks: Collection[str]
) -> tuple[Floats, str | None]:
    """Also gives the reference system that extended WKT names."""
    texts = table.texts(name, distinct=True)
    coordinates = np.fromiter(
        (read_position(text) or (np.nan, np.nan) for text in texts), (float, 2), len(texts)
    )
    needed = np.broadcast_to(required, len(texts))
    unread = (
        row
        for row in np.flatnonzero(~located(coordinates)).tolist()
        if needed[row] or not (texts[row].casefold() in blanks or texts[row].upper().endswith("EMPTY"))
    )
    table.refuse(
        name, unread, "is not a position", "Write it as in POINT (114.05 22.54), or as a polygon in WKT."
    )
    first = texts[int(np.argmax(located(coordinates)))]
    if PAIR.fullmatch(first) and _latitude_is_first(table, name, coordinates[located(coordinates)]):
        return coordinates[:, ::-1].copy(), None
    return coordinates, f"EPSG:{shape[1]}" if (shape := WKT.match(first)) and shape[1] else None


def _latitude_is_first(table: Table, name: str, pairs: Floats) -> bool:
    """By their size, or else by the title. Failing both it is, as in most exports."""
    first, second = np.abs(np.median(pairs, axis=0))
    if max(first, second) > 90:
        return bool(first <= 90)
    if named := re.search(
        r"(lat|纬) ?(?:lon|lng|经)|(?:lon|lng|long|经) ?(?:lat|纬)", title_words(table.titles[name])
    ):
        return bool(named[1])
    table.findings.warnings.append(
        f"{table.sheet.name}: {table.titles[name]} was read as latitude, then longitude. "
        'If it is the other way round, add "lon lat" to its title.'
    )
    return True
