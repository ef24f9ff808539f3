"""A result in a few plain sentences, which the terminal, the report and `result.json` all give."""

from dataclasses import dataclass
from typing import Annotated

from runtime.results.codec import About
from runtime.results.result import Result
from runtime.results.verdict.answer import answer
from runtime.results.verdict.caveats import caveats


@dataclass(frozen=True)
class Verdict:
    """The result in words, for people. The wording may change between versions."""

    answer: Annotated[tuple[str, ...], About("short paragraphs, with the conclusion first")]
    caveats: Annotated[tuple[str, ...], About("what the answer rests on")]


def verdict(result: Result) -> Verdict:
    return Verdict(tuple(answer(result.labelled)), tuple(caveats(result.labelled)))
