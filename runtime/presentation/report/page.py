"""The parts of a page, and their rendering as HTML that needs nothing but a browser."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from runtime.presentation.grids.grid import Grid
from runtime.results.codec import plain

TILE_SERVER = "https://tile.openstreetmap.org"


@dataclass(frozen=True)
class Prose:
    sentences: Sequence[str]
    tone: Literal["plain", "lead", "warning", "verdict", "caveats"] = "plain"


@dataclass(frozen=True)
class Card:
    """A mode's headline figures, each as its value and what it is."""

    title: str
    colour: str
    about: str | None
    figures: Sequence[tuple[str, str]]
    proof: str
    proven: bool


@dataclass(frozen=True)
class Layer:
    """An entry of a figure's key, which switches the traces whose `legendgroup` is its label.

    The key is HTML, since Plotly's own legend crowds out the chart on a phone or with long names.
    """

    label: str
    swatch: str  # a class of page.css
    colour: str


@dataclass(frozen=True)
class Figure:
    data: Sequence[Mapping[str, Any]]
    layout: Mapping[str, Any]
    layers: Sequence[Layer]


@dataclass(frozen=True)
class Chart:
    title: str
    caption: str
    figure: Figure
    height: int = 280  # pixels


@dataclass(frozen=True)
class Map:
    title: str
    caption: str
    figure: Figure
    colour: str
    aspect: float  # width over height
    middle: tuple[float, float] | None = None  # the lon and lat at its origin, which street tiles need
    hub_view: Mapping[str, Sequence[float]] | None = None  # the axes' ranges, zoomed to the hubs


@dataclass(frozen=True)
class Gallery:
    """Parts that stand side by side where the screen is wide enough."""

    parts: Sequence["Block"]
    across: Literal[2, 3, 4] = 2


@dataclass(frozen=True)
class Stack:
    """Parts that share one place in a gallery, one above the other."""

    parts: Sequence["Block"]


@dataclass(frozen=True)
class Folded:
    """Detail that opens on a click."""

    summary: str
    parts: Sequence["Block"]


Block = Prose | Card | Chart | Map | Grid | Gallery | Stack | Folded


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Page:
    kind: str
    title: str
    subtitles: Sequence[str]
    caveats: Sequence[str]
    sections: Sequence[Section]
    versions: Mapping[str, str] = field(default_factory=dict)


def render(page: Page) -> str:
    """Every value is escaped by the template; only our own assets and plotly.js are put in as they are."""
    from jinja2 import Environment, PackageLoader, StrictUndefined
    from plotly.offline import get_plotlyjs

    environment = Environment(
        loader=PackageLoader("runtime.presentation.report", "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters.update(plain=plain, kind=lambda block: type(block).__name__)
    return environment.get_template("page.html.j2").render(
        page=page, tile_server=TILE_SERVER, plotly_js=get_plotlyjs()
    )
