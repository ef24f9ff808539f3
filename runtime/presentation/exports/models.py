"""Writes a model as MPS and LP files that any solver reads."""

import re
import tempfile
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np
import scipy.sparse as sp

from compiler.formulations.matrices import MatrixForm
from runtime.files import write_atomically
from runtime.solving.backends import scip

_LONGEST_NAME = 200  # the formats allow 255
# What a reader of LP files would take for a number or a keyword.
_MISREAD = re.compile(
    r"(?i)[\d.]|e\d|inf|nan|(obj|min|max|minimi[sz]e|maximi[sz]e|m..imum|s\.?t\.?|bounds?|free|end|sos|semis?"
    r"|gen(erals?)?|int(egers?)?|bin(ary|aries)?)$"
)


def export(name: str, form: MatrixForm, stem: Path) -> list[Path]:
    form = _with_constant_column(form)
    columns, rows = (distinct(map(_solver_name, names)) for names in form.names())
    loaded, _ = scip.load(form, (columns, rows))
    loaded.setProbName(name)
    written = []
    with tempfile.TemporaryDirectory() as scratch:
        for suffix in (".mps", ".lp"):
            draft = Path(scratch, f"model{suffix}")
            loaded.writeProblem(str(draft), verbose=False)
            written.append(stem.with_name(stem.name + suffix))
            write_atomically(written[-1], _for_any_reader(draft.read_text(encoding="ascii"), columns[0]))
    return written


def _for_any_reader(text: str, column: str) -> str:
    """GLPK refuses MPS that states its sense, which is the default anyway, and LP with an empty objective."""
    text = re.sub(r"(?m)^OBJSENSE\s+MIN\s*\n", "", text, count=1)
    return re.sub(r"(?m)^ Obj:[ +0]*\n(?=Subject to)", f" Obj: 0 {column}\n", text, count=1)


def _with_constant_column(form: MatrixForm) -> MatrixForm:
    """Adds a column fixed at 1, where that is needed to carry the constant cost or to fill empty rows.

    Readers disagree on the sign of a constant in MPS, and GLPK reads neither it nor an empty row in LP.
    """
    empty = (abs(form.matrix).sum(axis=1) == 0).astype(float)
    if not (form.offset or empty.any()):
        return form
    columns, rows = form.names()
    return replace(
        form,
        cost=np.append(form.cost, form.offset),
        offset=0.0,
        matrix=sp.hstack([form.matrix, sp.csr_array(empty[:, None])], format="csr"),
        rhs=form.rhs + empty,
        lower=np.append(form.lower, 1.0),
        upper=np.append(form.upper, 1.0),
        integer=np.append(form.integer, False),
        branch_first=np.append(form.branch_first, False),
        names=lambda: ([*columns, "one"], rows),
    )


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
    plain = re.sub(r"[^\w(),.]", "_", spelled)[:_LONGEST_NAME]
    return f"_{plain}" if _MISREAD.match(plain) else plain
