"""The sections of a brief as blocks, each of a known height and never split between pages."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from reportlab.pdfgen.canvas import Canvas

from engine.io.brief import charts
from engine.io.brief.content import Charts, Facts, Figures, Prose, Section, Table
from engine.io.brief.lettering import CUT, MUTED, Align, Type
from engine.plots import Plot
from engine.studies.synopsis.declaration import Figure

LEFT, WIDTH = 48, 499
ACCENT, RULE = "#0b5c8f", "#d5dae1"
BODY, SMALL, NOTE = Type(9.5), Type(8), Type(8, colour=MUTED)
_HEADING, _HEADER = Type(11, bold=True, colour=ACCENT), Type(8, bold=True)
_GUTTER, _WIDEST_CELL, _NARROWEST_CELL = 10, 300, 80


@dataclass(frozen=True)
class Block:
    height: float
    draw: Callable[[Canvas, float], None]
    """Takes the height of its top on the page."""
    keeps_next: bool = False
    is_cut: bool = False
    """Whether some of its text was shortened."""


@dataclass(frozen=True)
class Cell:
    text: str
    type: Type
    left: float = 0
    width: float = WIDTH
    align: Align = "left"


def row(cells: Sequence[Cell], most_lines: int, above: float = 0, below: float = 3, rule: str = "") -> Block:
    """Texts side by side, with a rule of that colour under them if one is given."""
    wrapped = [cell.type.wrap(cell.text, cell.width, most_lines) for cell in cells]
    pairs = list(zip(cells, wrapped, strict=True))
    height = above + max(cell.type.leading * len(lines) for cell, lines in pairs) + below

    def draw(canvas: Canvas, top: float) -> None:
        for cell, lines in pairs:
            x = LEFT + cell.left + cell.width * (cell.align == "right")
            for index, line in enumerate(lines):
                cell.type.draw(canvas, line, x, top - above - cell.type.size - index * cell.type.leading, cell.align)
        if rule:
            canvas.setStrokeColor(rule)
            canvas.setLineWidth(0.5)
            canvas.line(LEFT, top - height, LEFT + max(cell.left + cell.width for cell in cells), top - height)

    return Block(height, draw, is_cut=any(line.endswith(CUT) for lines in wrapped for line in lines[-1:]))


def heading(title: str) -> Block:
    return replace(row([Cell(title, _HEADING)], 1, above=10), keeps_next=True)


def note(text: str, most_lines: int = 3) -> Block:
    return row([Cell(text, NOTE)], most_lines, above=2, below=1)


class Setting:
    """A section in type, which can be had with any number of its first items."""

    def __init__(self, section: Section) -> None:
        self.section, body = section, section.body
        self._head = [heading(section.title), *([replace(note(section.note), keeps_next=True)] if section.note else [])]
        self._foot = [note(section.footnote, 4)] if section.footnote else []
        self._items: list[Block] = []
        self.columns_left_out: Sequence[str] = ()
        match body:
            case Prose():
                self._items = [_paragraph(text, body.bullets) for text in body.items[: section.most]]
            case Facts():
                self._items = [replace(_fact(*fact), keeps_next=True) for fact in body.items[: section.most]]
            case Charts():
                self._items = [
                    Block(charts.height_of(plot), partial(_chart, plot)) for plot in body.items[: section.most]
                ]
            case Table():
                rows = body.items[: section.most]
                widths = _column_widths(body.headers[: len(body.is_number)], rows or body.items[:1])
                self.columns_left_out = body.headers[len(widths) :]
                self._head.append(_cells(body, body.headers, widths, _HEADER, MUTED))
                self._items = [_cells(body, cells, widths, SMALL, RULE) for cells in rows]

    def blocks(self, count: int) -> list[Block]:
        body = self.section.body
        items = _figures(body.items[:count]) if isinstance(body, Figures) else self._items[:count]
        return [*self._head, *items[:-1], replace(items[-1], keeps_next=bool(self._foot)), *self._foot]


def _chart(plot: Plot, canvas: Canvas, top: float) -> None:
    charts.draw_chart(canvas, plot, LEFT, top, WIDTH)


def _paragraph(text: str, bullet: bool) -> Block:
    if bullet:
        return row([Cell("\N{BULLET}", BODY, 2, 10), Cell(text, BODY, 12, WIDTH - 12)], 6, below=2)
    return row([Cell(text, BODY)], 16, below=5)


def _fact(label: str, text: str) -> Block:
    return row([Cell(label, SMALL, 0, 125), Cell(text, SMALL, 135, WIDTH - 135)], 4, 1.5, 1.5, RULE)


def _figures(figures: Sequence[Figure]) -> list[Block]:
    """In two columns, parted where no total loses its parts."""
    starts = [index for index, figure in enumerate(figures) if index and not figure.is_part]
    half = min([*starts, len(figures)], key=lambda index: abs(2 * index - len(figures) - 0.5))
    width = WIDTH / 2 - 12

    def cells(index: int, left: float) -> Iterator[Cell]:
        figure = figures[index]
        type, indent = NOTE if figure.is_part else SMALL if index else _HEADER, 10 * figure.is_part
        room = min(type.width(figure.text) + 1, width / 2)
        yield Cell(figure.quantity.title, type, left + indent, width - indent - room - 6)
        yield Cell(figure.text, type, left + width - room, room, "right")

    lines: list[list[Cell]] = [[] for _ in range(max(half, len(figures) - half))]
    for index in range(len(figures)):
        lines[index if index < half else index - half] += cells(index, 0 if index < half else WIDTH - width)
    return [replace(row(line, 2, 1, 1), keeps_next=True) for line in lines]


def _column_widths(headers: Sequence[str], rows: Sequence[Sequence[str]]) -> list[float]:
    """Of the first columns, as many as fit. Headers and long texts wrap before a column is left out."""
    wants, needs = [], []
    for index, header in enumerate(headers):
        cells = max(SMALL.width(cells[index][:200]) for cells in rows) + 1
        word = max(map(_HEADER.width, header[:200].split()), default=0) + 1
        wants.append(min(max(cells, _HEADER.width(header[:200]) + 1), _WIDEST_CELL))
        needs.append(min(max(cells, word, _HEADER.width(header[:200]) / 2.4), _NARROWEST_CELL * (1 if index else 1.5)))
    while sum(needs) + _GUTTER * (len(needs) - 1) > WIDTH:
        del wants[-1], needs[-1]
    spare, wanted = WIDTH - _GUTTER * (len(needs) - 1) - sum(needs), sum(wants) - sum(needs)
    share = min(1, spare / wanted) if wanted > 0 else 0
    return [need + share * (want - need) for need, want in zip(needs, wants, strict=True)]


def _cells(table: Table, texts: Sequence[str], widths: Sequence[float], type: Type, rule: str) -> Block:
    cells = [
        Cell(text, type, sum(widths[:index]) + _GUTTER * index, width, "right" if is_number else "left")
        for index, (text, width, is_number) in enumerate(zip(texts, widths, table.is_number, strict=False))
    ]
    return replace(row(cells, 4 if type is _HEADER else 3, 1.5, 1.5, rule), keeps_next=True)
