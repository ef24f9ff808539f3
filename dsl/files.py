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
_CODE_PAGES = ("gb18030", "cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "cp949", "cp950")
_SAMPLE_BYTES = 200_000


def read_bytes(path: Path, limit: int, remedy: str, named_at: str = "") -> bytes:
    """`remedy` says how to shrink the file, and `named_at` is the place in a spec that asked for it."""
    file = f"{named_at}: {path}" if named_at else str(path)
    try:
        size = path.stat().st_size
        if not path.is_file():
            raise InputError(f"{file} is a folder or a device. Name a file.")
        if size > limit:
            raise InputError(
                f"{file} is {size / MEGABYTE:,.0f} MB, and the limit is {limit // MEGABYTE} MB. {remedy}"
            )
        return path.read_bytes()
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


def find_encoding(content: bytes, path: Path, findings: Findings, declared: str | None = None) -> str:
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
    encoding, example = _code_page(content, path)
    findings.warnings.append(
        f"{path} is not UTF-8, and was read as {encoding}, which gives {shown(example)}. If that is wrong, "
        "save the file as UTF-8, or give the table an `encoding`."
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


def _code_page(content: bytes, path: Path) -> tuple[str, str]:
    """The likeliest code page, and a line of the file as it reads in that."""
    lines, size = [], 0
    for line in re.finditer(rb"(?<![^\r\n])[^\r\n\x80-\xff]*+[\x80-\xff][^\r\n]*+", content):
        lines.append(line.group())
        if (size := size + len(line.group())) > _SAMPLE_BYTES:
            break
    sample = b"\n".join(lines)[: 2 * _SAMPLE_BYTES]
    if b"\0" not in sample:
        for encoding in (_by_shape(sample) or _by_statistics(sample), *_CODE_PAGES):
            if encoding and _first_fault(content, encoding, path) is None:
                words = re.findall(r"[^,;\t]+", lines[0].decode(encoding, "replace"))
                return encoding, next((word.strip() for word in words if not word.isascii()), "")
    raise InputError(f"{path} is not text in any encoding that is known here. Save it as UTF-8.")


def _by_shape(sample: bytes) -> str | None:
    """A few place names are too little for statistics, but the commonest code pages have a shape."""
    runs = re.findall(rb"[\x80-\xff]+", sample)
    within_words = re.search(rb"[a-z][\x80-\xff]{1,2}[a-z]", sample)
    with suppress(UnicodeError):
        characters = re.sub(r"[\x00-\x7f]", "", sample.decode("gb18030"))
        everyday = len(characters.encode("gb2312", "ignore")) / 2
        # Read as Chinese, Cyrillic words turn into the rarer half of the everyday characters.
        rare = sum(lead >= 0xD8 for lead in characters.encode("gb2312", "ignore")[::2])
        chinese = everyday >= 0.8 * len(characters) and rare <= max(2, everyday / 2)
        if chinese and (max(map(len, runs)) > 2 or not within_words):
            return "gb18030"
    with suppress(UnicodeError):
        # Read as Western, Polish and Czech letters turn into signs such as a superscript 3.
        if max(map(len, runs)) <= 3 and not re.search(r"[a-z][³¹¿¥£][a-z]", sample.decode("cp1252")):
            return "cp1252"
    cyrillic = all(re.fullmatch("[А-ЯЁ]?[а-яё]*", run.decode("cp1251", "replace")) for run in runs)
    return "cp1251" if cyrillic else None


def _by_statistics(sample: bytes) -> str | None:
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=list(_CODE_PAGES)).best()
    return best.encoding if best else None
