"""Tells a file's format by its content, unpacks it, and names those that are not read."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO, Literal

from dsl.errors import InputError
from dsl.files import read_bytes
from dsl.findings import choose_from
from dsl.limits import MEGABYTE

Format = Literal["text", "json", "workbook", "parquet", "layers", "archive"]

_AS_TABLE, _UNPACK = "Save the table as CSV or xlsx.", "Unpack it, and name the file inside."
_AS_GEOJSON = "Convert it, as with `ogr2ogr out.geojson FILE`, or export it from QGIS as GeoJSON."
_IN_A_SPREADSHEET = "Open it in a spreadsheet, and save the table as CSV or xlsx."
_FROM_PANDAS = "Load it where it was made, and save it as CSV, as with pandas' `to_csv`."
_UNREAD = (
    (rb"\xd0\xcf\x11\xe0", "an old .xls workbook, or one with a password", "Save it as xlsx, without one."),
    (rb"%PDF", "a PDF", "Ask for the table behind it, as CSV or xlsx."),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*", "a picture", "Give the table as CSV or xlsx."),
    (rb"SQLite format", "an SQLite database", "Export the table, as with `sqlite3 -header -csv FILE QUERY`."),
    (rb".{4}Standard (?:Jet|ACE)", "an Access database", "Export the table as CSV or xlsx."),
    (rb".{8}DUCK", "a DuckDB database", "Export the table as CSV or Parquet."),
    (rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|.{257}ustar", "a 7z, RAR, Zstandard or tar archive", _UNPACK),
    (rb"ARROW1|FEA1", "an Arrow or Feather file", _FROM_PANDAS),
    (rb"\x89HDF|CDF[\x01\x02]", "an HDF5, OMX or NetCDF file", _FROM_PANDAS),
    (rb"\x93NUMPY|\x80[\x02-\x05]", "a NumPy or pickle file", _FROM_PANDAS),
    (rb"Obj\x01|ORC[\x00-\x1f]", "an Avro or ORC file", _FROM_PANDAS),
    (rb"MATLAB \d|RD[XA]\d\n|X\n\x00|\$FL[23]|<stata_dta>", "a MATLAB, R, SPSS or Stata file", _FROM_PANDAS),
    (
        rb"[\x03\x30\x83\x8b].[\x01-\x0c][\x01-\x1f].{3}\x00",
        "a dBase table",
        "Name the .shp beside it, or save it as CSV.",
    ),
    (rb"fgb\x03", "a FlatGeobuf file", _AS_GEOJSON),
    (rb".{4,8}OSMHeader", "an OpenStreetMap extract", "Give it as a vehicle's `roads`, not as a table."),
    (rb"\s*(?=<).*<(?:kml|gpx|osm|\w+:FeatureCollection)\b", "a KML, GPX, GML or OSM file", _AS_GEOJSON),
    (rb"(?i:\s*<(?:!doctype|html|table|meta|head))", "a web page", _IN_A_SPREADSHEET),
    (rb"\s*<\?xml", "an XML file", _IN_A_SPREADSHEET),
    (rb"version https://git-lfs", "a Git LFS pointer", "Fetch the file itself with `git lfs pull`."),
)
_UNREAD_ZIPS = (
    (r"xl/workbook\.bin", "an .xlsb workbook", _AS_TABLE),
    (r"content\.xml", "an OpenDocument file", _AS_TABLE),
    (r"Index/.*\.iwa", "a Numbers file", "Export it as CSV or xlsx."),
    (r"(?:word|ppt)/.*\.xml", "a Word or PowerPoint file", f"Copy the table into a spreadsheet. {_AS_TABLE}"),
    (r"doc\.kml|.*\.gdbtable", "a KMZ file or a geodatabase", _AS_GEOJSON),
)
_COMPRESSED = {rb"\x1f\x8b": gzip.open, rb"BZh[1-9]1AY": bz2.open, rb"\xfd7zXZ": lzma.open}
_NOT_DATA = re.compile(
    r"(?i)(?:^|/)(?:__MACOSX/|\.|readme|licen[cs]e)|/$|\.(?:pdf|md|html?|docx?|xml|png|jpg)$"
)


@dataclass(frozen=True)
class File:
    path: Path  # as messages name it; that of an archive's member goes on from the archive's
    content: bytes

    @property
    def format(self) -> Format:
        """The content decides, not the name: exports often call a CSV file .xls."""
        start = self.content[:2000].removeprefix(codecs.BOM_UTF8)
        if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            return self._zip_format()
        if start.startswith(b"PAR1"):
            return "parquet"
        if start.startswith(b"\x00\x00\x27\x0a") or re.match(rb"(?s)SQLite format.{55}GP", start):
            return "layers"
        for signature, what, remedy in _UNREAD:
            if re.match(signature, start, re.DOTALL):
                raise self._unread(what, remedy)
        is_json = re.match(rb"\s*(?:\{|\[\s*\{)", start)
        return "json" if is_json or self.path.suffix.lower() in (".geojson", ".json") else "text"

    def members(self, wanted: str | None = None) -> list[str]:
        """The files of a zip archive that may hold data, or the one that is wanted."""
        names = [name for name in self._names() if not _NOT_DATA.search(name)]
        if not names:
            raise InputError(f"{self.path} holds no table. Name a CSV or xlsx file, or an archive with one.")
        if wanted is None:
            return names
        if chosen := [name for name in names if wanted in (name, PurePosixPath(name).name)]:
            return chosen[:1]
        raise InputError(f'{self.path} holds no file "{wanted}". {choose_from(wanted, names)}')

    def member(self, name: str, limit: int) -> "File":
        with _unpacking(self.path), zipfile.ZipFile(io.BytesIO(self.content)) as archive:
            path = self.path / name.lstrip("/")
            file = _decompressed(File(path, _within(archive.open(name), limit, path)), limit)
        if file.content.startswith(b"PK") and file.format == "archive":
            raise InputError(f"{file.path} is an archive within an archive. {_UNPACK}")
        return file

    def _names(self) -> list[str]:
        with _unpacking(self.path), zipfile.ZipFile(io.BytesIO(self.content)) as archive:
            return archive.namelist()

    def _zip_format(self) -> Format:
        names = self._names()
        for pattern, what, remedy in _UNREAD_ZIPS:
            if any(re.fullmatch(pattern, name) for name in names):
                raise self._unread(what, remedy)
        if any(name.startswith("xl/") for name in names):
            return "workbook"
        return "layers" if any(name.lower().endswith(".shp") for name in names) else "archive"

    def _unread(self, what: str, remedy: str) -> InputError:
        return InputError(f"{self.path} is {what}, which is not read. {remedy}")


def open_file(path: Path, limit: int, remedy: str, named_at: str = "") -> File:
    """The limit holds for the file, and for what it unpacks to."""
    return _decompressed(File(path, read_bytes(path, limit, remedy, named_at)), limit)


def _decompressed(file: File, limit: int) -> File:
    for signature, opener in _COMPRESSED.items():
        if re.match(signature, file.content):
            with _unpacking(file.path):
                return File(file.path, _within(opener(io.BytesIO(file.content)), limit, file.path))  # type: ignore[operator]
    return file


def _within(stream: IO[bytes], limit: int, path: Path) -> bytes:
    with stream:
        content = stream.read(limit + 1)
    if len(content) > limit:
        raise InputError(
            f"{path} unpacks past the limit of {limit // MEGABYTE} MB. Keep fewer rows or columns."
        )
    return content


@contextmanager
def _unpacking(path: Path) -> Iterator[None]:
    try:
        yield
    except RuntimeError as error:  # zipfile's word for a password, or for a method that it lacks
        raise InputError(f"{path} has a password, or an unusual compression. {_UNPACK}") from error
    except (zipfile.BadZipFile, zlib.error, lzma.LZMAError, OSError, EOFError, ValueError) as error:
        raise InputError(
            f"{path} is not a workbook or an archive that can be read. Fetch or save it again."
        ) from error
