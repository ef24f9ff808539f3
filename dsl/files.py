"""Reads a file within a size limit, and works out how its text is encoded."""

import codecs
import re
from contextlib import suppress
from pathlib import Path

from dsl.errors import InputError
from dsl.findings import Findings, nearest, shown
from dsl.limits import MEGABYTE

# UTF-32 goes first, since its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE_BYTES = 20_000
_MOST_RIVALS = 3


def read_bytes(path: Path, limit: int, remedy: str, named_at: str = "", first: int = -1) -> bytes:
    """`remedy` says how to shrink the file, and `named_at` is the place in a spec that asked for it.

    With `first`, it gives only so many bytes.
    """
    file = f"{named_at}: {path}" if named_at else str(path)
    try:
        size = path.stat().st_size
        if not path.is_file():
            raise InputError(f"{file} is a folder or a device. Name a file.")
        if size > limit:
            raise InputError(
                f"{file} is {size / MEGABYTE:,.0f} MB, and the limit is {limit // MEGABYTE} MB. {remedy}"
            )
        with path.open("rb") as content:
            return content.read(first)
    except (FileNotFoundError, NotADirectoryError) as error:
        raise InputError(f"{file} does not exist. {_where_else(path, bool(named_at))}") from error
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f"{file} cannot be read ({reason}). Check its name and permissions.") from error


def _where_else(path: Path, named_in_spec: bool) -> str:
    with suppress(OSError):
        if near := nearest(path.name, (sibling.name for sibling in path.parent.iterdir()), cutoff=0.8):
            return f"Did you mean {shown(near)}?"
    return "A path starts from the folder of the file that names it." if named_in_spec else "Check the path."


def read_text(path: Path, limit: int, remedy: str, findings: Findings, named_at: str = "") -> str:
    content = read_bytes(path, limit, remedy, named_at)
    return content.decode(find_encoding(content, path, findings))


def find_encoding(
    content: bytes, path: Path, findings: Findings, declared: str | None = None, can_declare: bool = False
) -> str:
    """An encoding that decodes all of `content`. A code page is only ever a guess, and is said to be one."""
    marked = next((encoding for mark, encoding in _MARKS if content.startswith(mark)), None)
    if encoding := marked or declared or _unmarked_utf16(content):
        if (position := _first_fault(content, encoding, path)) is None:
            return encoding
        raise _not_valid(content, position, encoding, path)
    if (position := _first_fault(content, "utf-8", path)) is None:
        return "utf-8"
    if _mostly_utf8(content):
        raise _not_valid(content, position, "utf-8", path)
    (example, encoding), *rivals = _readings(content, path).items()
    others = ", ".join(f"{rival} gives {shown(text)}" for text, rival in rivals[:_MOST_RIVALS])
    findings.warnings.append(
        f"{path} is not UTF-8, and was read as {encoding}, which gives {shown(example)}. If that is wrong, "
        f"save the file as UTF-8{', or give the table an `encoding`' * can_declare}"
        + (f": {others}." if others else ".")
    )
    return encoding


def _not_valid(content: bytes, position: int, encoding: str, path: Path) -> InputError:
    line = content.count(b"\n", 0, position) + 1
    return InputError(
        f"{path}:{line}: this line is not valid {encoding}. Mend it, or save the file as UTF-8."
    )


def _mostly_utf8(content: bytes) -> bool:
    """Then a byte has strayed in, and a code page would garble all the rest."""
    text = content[:MEGABYTE].decode("utf-8", "replace")
    return len(text) - len(text.encode("ascii", "ignore")) > 4 * text.count("\ufffd")


def _unmarked_utf16(content: bytes) -> str | None:
    """Commas and digits have a zero byte in UTF-16, always on the same side."""
    even, odd = content[0:2000:2], content[1:2000:2]
    if max(even.count(0), odd.count(0)) <= len(even) / 4:
        return None
    return "utf-16-be" if even.count(0) > odd.count(0) else "utf-16-le"


def _first_fault(content: bytes, encoding: str, path: Path) -> int | None:
    """Decodes in pieces, so that a large file is never held twice."""
    try:
        b"probe".decode(encoding, "ignore")  # refuses codecs that are not for text, such as zlib
    except (LookupError, ValueError) as error:
        raise InputError(
            f"{path}: {shown(encoding)} is not an encoding. Use one such as utf-8, gbk or cp1252."
        ) from error
    decoder = codecs.getincrementaldecoder(encoding)()
    for start in range(0, len(content), MEGABYTE):
        try:
            decoder.decode(content[start : start + MEGABYTE], final=start + MEGABYTE >= len(content))
        except UnicodeError as error:
            return start + getattr(error, "start", 0)
    return None


def _readings(content: bytes, path: Path) -> dict[str, str]:
    """Some words of the file as each code page reads them, and that code page. The likeliest is first."""
    from dsl.code_pages import ranked_code_pages

    lines, size = [], 0
    for line in re.finditer(rb"(?<![^\r\n])[^\r\n\x80-\xff]*+[\x80-\xff][^\r\n]*+", content):
        lines.append(line.group())
        if (size := size + len(line.group())) > _SAMPLE_BYTES:
            break
    sample = b"\n".join(lines)
    readings: dict[str, str] = {}
    for encoding in ranked_code_pages(sample) if b"\0" not in sample else ():
        if readings or _first_fault(content, encoding, path) is None:
            cells = (cell.strip() for cell in re.split(r"[,;\t\n]", sample.decode(encoding)))
            foreign = dict.fromkeys(cell for cell in cells if not cell.isascii())
            readings.setdefault(", ".join(list(foreign)[:3]), encoding)
    if not readings:
        raise InputError(f"{path} is not text in any encoding that is known here. Save it as UTF-8.")
    return readings
