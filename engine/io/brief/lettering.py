"""Measuring, wrapping and drawing text exactly as it was typed. Nothing in it is ever read as markup.

Most text is set in the embedded font. A script that needs another font, joins its letters or runs from right to left is
shaped by HarfBuzz and drawn as outlines, with the same text laid unseen over it for searching and copying.
"""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby
from typing import Final, Literal

import uharfbuzz as hb
from reportlab.pdfgen.canvas import Canvas

from engine.case.problems import listed
from engine.io.brief import fonts

INK, MUTED = "#1c2430", "#566172"
CUT = "\N{HORIZONTAL ELLIPSIS}"
"""Ends a text that was shortened."""
NON_ZERO_WINDING: Final = 1
"""PDF's way of filling under which shapes that overlap leave no hole."""

Align = Literal["left", "centre", "right"]

_SHARE = {"left": 0.0, "centre": 0.5, "right": 1.0}
_UNSEEN: Final = 3
"""PDF's mode of text that is neither filled nor stroked."""
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")
_LETTERS = r"\u0590-\u065f\u066a-\u06ef\u06fa-\u08ff\ufb1d-\ufdff\ufe70-\ufefc"
_RIGHT_TO_LEFT = re.compile(rf"([{_LETTERS}](?:[\W\d]*[{_LETTERS}])*)")
"""Hebrew, Arabic and their kin, with the spaces, marks and numbers between their words."""


@dataclass(frozen=True)
class Type:
    """A size, weight and colour of text."""

    size: float = 9
    bold: bool = False
    colour: str = INK

    @property
    def leading(self) -> float:
        return 1.35 * self.size

    def width(self, text: str) -> float:
        return self.size * sum(run.width for run in _runs(text, self.bold))

    def wrap(self, text: str, width: float, most: int) -> list[str]:
        """At most so many lines. A word is broken only if it is longer than a line."""
        rest, lines = _UNPRINTABLE.sub(" ", text).strip(), list[str]()
        while rest and len(lines) < most:
            count = self._fitting(rest, width)
            if count < len(rest) and len(lines) == most - 1:
                return [*lines, rest[: self._fitting(rest, width - self.width(CUT))].rstrip() + CUT]
            if count < len(rest) and (space := rest.rfind(" ", 0, count + 1)) > 0:
                count = space
            lines.append(rest[:count])
            rest = rest[count:].lstrip()
        return lines

    def clip(self, text: str, width: float) -> str:
        return "".join(self.wrap(text, width, 1))

    def _fitting(self, text: str, width: float) -> int:
        """How many of its first characters fit; at least one."""
        low, high = 1, min(len(text), int(5 * width / self.size) + 1)
        if self.width(text[:high]) <= width:
            return high
        while low < high:
            middle = (low + high + 1) // 2
            low, high = (middle, high) if self.width(text[:middle]) <= width else (low, middle - 1)
        return low

    def draw(self, canvas: Canvas, text: str, x: float, baseline: float, align: Align = "left") -> None:
        x -= _SHARE[align] * self.width(text)
        font = fonts.embedded(self.bold)
        canvas.saveState()
        canvas.setFillColor(self.colour)
        words = canvas.beginText(x, baseline)
        words.setFont(font.fontName, self.size)
        for run in _runs(text, self.bold):
            if run.font:
                _draw_outlines(canvas, run, x, baseline, self.size)
                font.admit(run.text)
            natural = font.stringWidth(run.text, 1)
            words.setTextRenderMode(_UNSEEN if run.font else 0)
            words.setHorizScale(100 * run.width / natural if run.width and natural else 100)
            words.textOut(run.text)
            x += self.size * run.width
        canvas.drawText(words)
        canvas.restoreState()


@dataclass(frozen=True)
class _Run:
    text: str
    """From left to right."""
    width: float
    """In ems."""
    font: hb.Font | None = None
    glyphs: tuple[tuple[int, int, int], ...] = ()
    """If it was shaped: each glyph and its place, in the font's units."""


def quoted(names: Sequence[str]) -> str:
    """A few titles, each kept short, for a sentence."""
    return listed((f"\u201c{name if len(name) < 60 else name[:55] + CUT}\u201d" for name in names), 5)


def undrawable(text: str) -> set[str]:
    """The characters that no font on this computer has."""
    unusual = set(_UNPRINTABLE.sub(" ", text)) - fonts.embedded(False).has
    return {each for each in unusual if unicodedata.category(each) != "Cf" and not fonts.file_with(each)}


@lru_cache(maxsize=4096)
def _runs(text: str, bold: bool) -> tuple[_Run, ...]:
    text = _UNPRINTABLE.sub(" ", text)
    if text.isascii():
        return (_Run(text, fonts.embedded(bold).stringWidth(text, 1)),)
    runs: list[_Run] = []
    for index, span in enumerate(_RIGHT_TO_LEFT.split(text)):
        if index % 2 == 0:
            runs += _by_font(span, bold, backwards=False)
            continue
        for place, piece in reversed(list(enumerate(re.split(r"(\d+(?:[.,:]\d+)*)", span)))):
            runs += _by_font(piece, bold, backwards=place % 2 == 0)  # Numbers still run from left to right.
    return tuple(runs)


def _by_font(text: str, bold: bool, backwards: bool) -> list[_Run]:
    def font_of(cluster: str) -> hb.Font | None:
        is_plain = not backwards and cluster in fonts.embedded(bold).has
        return None if is_plain else fonts.outlines_for(cluster[0], bold)

    runs = []
    for font, clusters in groupby(_clusters(text), font_of):
        piece = "".join(clusters)
        runs.append(
            _shaped(piece, font, backwards) if font else _Run(piece, fonts.embedded(bold).stringWidth(piece, 1))
        )
    return runs[::-1] if backwards else runs


def _clusters(text: str) -> Iterator[str]:
    """Each letter with its accents and joiners."""
    cluster = ""
    for character in text:
        if cluster and unicodedata.category(character) not in ("Mn", "Mc", "Me", "Cf"):
            yield cluster
            cluster = ""
        cluster += character
    if cluster:
        yield cluster


def _shaped(text: str, font: hb.Font, backwards: bool) -> _Run:
    buffer = hb.Buffer()
    buffer.add_str(text)
    buffer.guess_segment_properties()
    buffer.direction = "rtl" if backwards else "ltr"
    hb.shape(font, buffer)
    glyphs, x = [], 0
    for glyph, place in zip(buffer.glyph_infos, buffer.glyph_positions, strict=True):
        glyphs.append((glyph.codepoint, x + place.x_offset, place.y_offset))
        x += place.x_advance
    return _Run(text[::-1] if backwards else text, x / font.face.upem, font, tuple(glyphs))


class _Pen:
    """Takes a glyph's outline from HarfBuzz, whose names these are."""

    def __init__(self, canvas: Canvas) -> None:
        self.path, self._at = canvas.beginPath(), (0.0, 0.0)

    def moveTo(self, point: tuple[float, float]) -> None:
        self.path.moveTo(*point)
        self._at = point

    def lineTo(self, point: tuple[float, float]) -> None:
        self.path.lineTo(*point)
        self._at = point

    def curveTo(self, first: tuple[float, float], second: tuple[float, float], end: tuple[float, float]) -> None:
        self.path.curveTo(*first, *second, *end)
        self._at = end

    def qCurveTo(self, control: tuple[float, float], end: tuple[float, float]) -> None:
        first, second = (((x + 2 * control[0]) / 3, (y + 2 * control[1]) / 3) for x, y in (self._at, end))
        self.curveTo(first, second, end)

    def closePath(self) -> None:
        self.path.close()


def _draw_outlines(canvas: Canvas, run: _Run, x: float, baseline: float, size: float) -> None:
    assert run.font
    scale = size / run.font.face.upem
    for glyph, along, up in run.glyphs:
        pen = _Pen(canvas)
        run.font.draw_glyph_with_pen(glyph, pen)
        if pen.path.getCode():
            canvas.saveState()
            canvas.transform(scale, 0, 0, scale, x + scale * along, baseline + scale * up)
            canvas.drawPath(pen.path, stroke=0, fill=1, fillMode=NON_ZERO_WINDING)
            canvas.restoreState()
