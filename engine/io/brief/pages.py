"""Fitting a brief into its pages, and saying what did not fit."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from functools import lru_cache
from typing import BinaryIO

from reportlab.lib.pagesizes import A4
from reportlab.pdfgen.canvas import Canvas

from engine.io.brief import fonts
from engine.io.brief.blocks import LEFT, NOTE, WIDTH, Block, Cell, Setting, note, row
from engine.io.brief.content import Brief, Charts, Section, Table
from engine.io.brief.lettering import CUT, MUTED, Type, quoted, undrawable
from engine.plots import Plot
from engine.version import __version__

MOST_PAGES = 3
_TOP, _BOTTOM = A4[1] - 44, 56
_TONES = {"good": ("#d9f0e6", "#00563f"), "caution": ("#fdf3cf", "#6b4b00"), "bad": ("#c00000", "#ffffff")}
_note = lru_cache(maxsize=256)(note)


def draw_brief(brief: Brief, file: BinaryIO) -> None:
    font = fonts.embedded(False).fontName  # Without it, the file would name a font that it does not hold.
    canvas = Canvas(file, pagesize=A4, initialFontName=font, lang="en")  # type: ignore[arg-type]
    canvas.setTitle(brief.title.encode(errors="replace").decode()[:200])
    canvas.setSubject(brief.subtitle.encode(errors="replace").decode()[:200])
    canvas.setAuthor("")
    canvas.setCreator(f"Switchyard {__version__}")
    pages = _fitted(brief)
    for number, page in enumerate(pages, 1):
        top = _TOP
        for block in page:
            block.draw(canvas, top)
            top -= block.height
        _draw_margins(canvas, brief, f"page {number} of {len(pages)}")
        canvas.showPage()
    canvas.save()


def _fitted(brief: Brief) -> list[list[Block]]:
    """Sections grow in turns while there is room. Those that may be left out come last, the shortest first."""
    opening, settings = _opening(brief), [Setting(section) for section in brief.sections if section.body.items]
    boxes = _boxes_note(brief)

    def paged(counts: Mapping[Setting, int]) -> list[list[Block]]:
        blocks = [*opening, *(block for each in settings if counts[each] for block in _section(each, counts[each]))]
        return _paged([*blocks, *_closing(counts, any(block.is_cut for block in blocks)), *boxes])

    counts = dict.fromkeys(settings, 0)

    def grow(setting: Setting, most: int, fewest: int = 1) -> None:
        most = min(most, len(setting.section.body.items))
        tries = range(most, max(counts[setting], min(fewest, most) - 1), -1)
        counts[setting] = next((n for n in tries if len(paged(counts | {setting: n})) <= MOST_PAGES), counts[setting])

    needed = [each for each in settings if each.section.least]
    for quota in (lambda s: 1, lambda s: s.least, lambda s: (s.least + s.most) // 2, lambda s: s.most):
        for each in needed:
            grow(each, quota(each.section))
    for each in sorted(
        (each for each in settings if each not in needed), key=lambda each: len(each.section.body.items)
    ):
        grow(each, each.section.most, fewest=each.section.most)
    return paged(counts)


def _paged(blocks: Sequence[Block]) -> list[list[Block]]:
    pages: list[list[Block]] = [[]]
    room = _TOP - _BOTTOM
    for group in _kept_together(blocks):
        if sum(block.height for block in group) > room:
            pages.append([])
            room = _TOP - _BOTTOM
        pages[-1] += group
        room -= sum(block.height for block in group)
    return pages


def _kept_together(blocks: Sequence[Block]) -> Iterator[list[Block]]:
    """No group is taller than half a page, unless one block is."""
    group: list[Block] = []
    for block in blocks:
        if group and (not group[-1].keeps_next or sum(b.height for b in group) + block.height > (_TOP - _BOTTOM) / 2):
            yield group
            group = []
        group.append(block)
    yield group


def _opening(brief: Brief) -> list[Block]:
    ground, ink = _TONES[brief.tone]
    verdict = row([Cell(brief.verdict, Type(9.5, bold=True, colour=ink), 8, WIDTH - 16)], 6, 6, 6)

    def banner(canvas: Canvas, top: float) -> None:
        canvas.setFillColor(ground)
        canvas.roundRect(LEFT, top - verdict.height, WIDTH, verdict.height, 3, stroke=0, fill=1)
        verdict.draw(canvas, top)

    title = row([Cell(brief.title, Type(18 if len(brief.title) < 90 else 12, bold=True))], 4, below=1)
    return [title, row([Cell(brief.subtitle, Type(10, colour=MUTED))], 3, below=8), replace(verdict, draw=banner)]


def _section(setting: Setting, count: int) -> list[Block]:
    blocks, omissions = setting.blocks(count), []
    if rest := _left_out(setting.section, count):
        omissions.append(rest)
    if columns := setting.columns_left_out:
        omissions.append(f"the column{'s' * (len(columns) > 1)} {quoted(columns)}")
    if not omissions:
        return blocks
    return [
        *blocks[:-1],
        replace(blocks[-1], keeps_next=True),
        _note(f"Left out for space: {', and '.join(omissions)}.", 4),
    ]


def _left_out(section: Section, count: int) -> str:
    body = section.body
    rest = len(body.items) - count + (body.unlisted if isinstance(body, Table) else 0)
    which = f" ({quoted([plot.title for plot in body.items[count:]])})" if isinstance(body, Charts) else ""
    return f"{rest:,} more {section.noun}{'s' * (rest > 1)}{which}" if rest else ""


def _closing(counts: Mapping[Setting, int], is_cut: bool) -> list[Block]:
    sentences = []
    if whole := [each.section.title for each, count in counts.items() if not count]:
        sentences.append(f"Left out for space: {quoted(whole)}.")
    if is_cut:
        sentences.append(f"Text that ends in {CUT} was shortened for space.")
    sentences.append("This is a brief. The full results and every input are in Switchyard's Excel report.")
    return [_note(" ".join(sentences), 6)]


def _boxes_note(brief: Brief) -> list[Block]:
    def texts(item: object) -> Iterator[str]:
        if isinstance(item, str):
            yield item
        elif isinstance(item, tuple | list):
            yield from (text for part in item for text in texts(part))
        elif isinstance(item, Plot):
            yield from texts([item.title, item.x.names, item.y.names, [trace.name for trace in item.traces]])

    said = [brief.title, brief.subtitle, *(section.body.items[: section.most] for section in brief.sections)]
    if not undrawable("".join(texts(said))):
        return []
    return [_note("A box stands for a character that no font on the computer had. It can still be copied from here.")]


def _draw_margins(canvas: Canvas, brief: Brief, page: str) -> None:
    stamp = f"Switchyard {__version__}, {datetime.now():%Y-%m-%d}, {page}"
    NOTE.draw(canvas, NOTE.clip(brief.case_name, WIDTH - NOTE.width(stamp) - 20), LEFT, 36)
    NOTE.draw(canvas, stamp, LEFT + WIDTH, 36, "right")
    if brief.alarm:
        alarm = Type(8.5, bold=True, colour=_TONES["bad"][0])
        alarm.draw(canvas, alarm.clip(brief.alarm, WIDTH), LEFT, _TOP + 7)
