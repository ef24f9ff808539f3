"""Writes a model as MPS and LP files that any solver reads."""

import re
import tempfile
from collections.abc import Iterable
from pathlib import Path

from compiler.formulations.matrices import MatrixForm
from runtime.files import write_atomically
from runtime.solving.backends import scip

_LONGEST_NAME = 200  # the formats allow 255


def export(name: str, form: MatrixForm, stem: Path) -> list[Path]:
    columns, rows = (distinct(map(_solver_name, names)) for names in form.names())
    loaded, _ = scip.load(form, (columns, rows))
    loaded.setProbName(name)
    written = []
    with tempfile.TemporaryDirectory() as scratch:
        for suffix in (".mps", ".lp"):
            draft = Path(scratch, f"model{suffix}")
            loaded.writeProblem(str(draft), verbose=False)
            written.append(stem.with_name(stem.name + suffix))
            write_atomically(written[-1], draft.read_bytes())
    return written


def file_stems(modes: Iterable[str]) -> list[str]:
    return distinct(re.sub(r"[^\w&-]", "_", mode)[:60] for mode in modes)


def distinct(names: Iterable[str]) -> list[str]:
    """Numbers the names that would clash, even where case is ignored."""
    taken: set[str] = set()
    result = []
    for position, name in enumerate(names):
        result.append(f"{name}~{position}" if name.casefold() in taken else name)
        taken.add(name.casefold())
    return result


def _solver_name(name: str) -> str:
    """The formats take ASCII alone, and give spaces and operators a meaning."""
    spelled = re.sub(r"[^\x00-\x7f]", lambda match: f"u{ord(match.group()):04x}", name)
    return re.sub(r"[^\w(),.]", "_", spelled)[:_LONGEST_NAME]
