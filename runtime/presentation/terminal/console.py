"""Prints grids and sentences at any width. Users' text is never read as markup."""

import io
import sys
import textwrap
from collections.abc import Iterable, Iterator, Sequence

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from runtime.presentation.grids.grid import Grid, Row
from runtime.text import printable

_GUTTER = 3  # between columns
_INDENT = 2
_WIDEST_LABEL = 30
_NARROWEST_LABEL = 18  # labels fold down to this, if the columns then fit one table
_WIDEST_HEADING = 13  # longer ones fold, unless there is room to spare
_WIDEST_PHRASE = 16  # likewise, in the cells of a wordy grid


def open_console(stderr: bool = False) -> Console:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name that the terminal cannot encode
    return Console(highlight=False, markup=False, emoji=False, stderr=stderr)


def open_page(title: str, subtitles: Sequence[str], caveats: Sequence[str] = ()) -> Console:
    """Opens the console, and prints the lines that every answer starts with."""
    console = open_console()
    print_text(console, title, "bold")
    print_lines(console, subtitles)
    print_lines(console, caveats, "yellow")
    return console


def print_text(console: Console, text: str, style: str = "") -> None:
    console.print(Text(printable(text), style))


def print_lines(console: Console, lines: Iterable[str], style: str = "") -> None:
    for line in lines:
        print_text(console, line, style)


def print_paragraph(console: Console, lines: Sequence[str], style: str = "") -> None:
    if lines:
        console.print()
    print_lines(console, lines, style)


def print_bullets(console: Console, lines: Sequence[str], style: str = "") -> None:
    table = Table.grid()
    table.add_column(width=_INDENT)
    table.add_column(overflow="fold")
    for line in lines:
        table.add_row("-", _text(line), style=style)
    if lines:
        console.print(table)


def print_grid(console: Console, grid: Grid) -> None:
    """Figures are never cut short: columns that do not fit go on in a further table."""
    console.print()
    if grid.title:
        print_text(console, grid.title, "bold")
    labels = [_width(row.label) + _INDENT * (row.kind == "part") for row in grid.rows]
    widest = console.width // 2 if grid.wordy else min(_WIDEST_LABEL, console.width // 2)
    label_width = min(max(_width(grid.corner), *labels, 1), widest)
    spare = console.width - sum(_least_width(grid, column) + _GUTTER for column in range(len(grid.columns)))
    if spare >= _NARROWEST_LABEL:
        label_width = min(label_width, spare)
    room = console.width - label_width
    for count, widths in enumerate(_pages(grid, room)):
        if count:
            console.print()
        console.print(_table(grid, label_width, widths))
    print_lines(console, grid.notes, "dim")


def _pages(grid: Grid, room: int) -> Iterator[dict[int, int]]:
    """Yields the width of each column, by position, for as many tables as it takes."""
    page: dict[int, int] = {}
    for column in range(len(grid.columns)):
        width = max(1, min(_least_width(grid, column), room - _GUTTER))
        if page and _taken(page) + _GUTTER + width > room:
            yield _widened(page, grid, room)
            page = {}
        page[column] = width
    yield _widened(page, grid, room)


def _least_width(grid: Grid, column: int) -> int:
    cells = [_width(row.cells[column]) for row in grid.rows if row.cells]
    if grid.wordy:
        cells = [min(width, _WIDEST_PHRASE) for width in cells]
    folded = textwrap.wrap(grid.columns[column], _WIDEST_HEADING, break_on_hyphens=False)
    return max([0, *(min(_width(line), _WIDEST_HEADING) for line in folded), *cells])


def _widened(page: dict[int, int], grid: Grid, room: int) -> dict[int, int]:
    """Shares the spare room among the columns whose heading or phrases would fold."""
    lines = [grid.columns, *(row.cells for row in grid.rows if row.cells)]
    whole = {column: max(_width(line[column]) for line in lines) for column in page}
    folded = [column for column, width in page.items() if whole[column] > width]
    spare = max(0, room - _taken(page)) // max(1, len(folded))
    return page | {column: min(whole[column], page[column] + spare) for column in folded}


def _taken(page: dict[int, int]) -> int:
    return sum(page.values()) + _GUTTER * len(page)


def _table(grid: Grid, label_width: int, widths: dict[int, int]) -> Table:
    table = Table(box=box.HORIZONTALS, show_edge=False, pad_edge=False, border_style="dim")
    table.add_column(_text(grid.corner), width=label_width, overflow="fold")
    for column, width in widths.items():
        table.add_column(
            _text(grid.columns[column]),
            width=width,
            justify="left" if grid.wordy else "right",
            overflow="fold",
        )
    for row in grid.rows:
        if row.starts_group:
            table.add_section()
        cells = [_text(row.cells[column]) for column in widths] if row.cells else []
        table.add_row(_label(row), *cells, style="bold" if row.kind == "key" else None)
    return table


def _label(row: Row) -> Padding | Text:
    return Padding.indent(_text(row.label), _INDENT) if row.kind == "part" else _text(row.label)


def _text(text: str) -> Text:
    return Text(printable(text))


def _width(text: str) -> int:
    return cell_len(printable(text))
