"""A result on one page: its verdict, its synopsis with a link to each figure's table, and anything wrong with it."""

from collections.abc import Sequence
from html import escape

from PySide6.QtCore import QUrl, Signal
from PySide6.QtGui import QTextOption
from PySide6.QtWidgets import QFrame, QTextBrowser

from engine.case.problems import Place, Problem, unused_in
from engine.result import Result
from engine.studies.synopsis.composing import synopsis_of
from engine.studies.synopsis.declaration import KEY_FIGURES, Figure, Sentence, SmallTable, Source, Synopsis
from gui.common import theme
from gui.common.background import Latest
from gui.results.verdict import verdict_of

_MOST_ITEMS, _FEW_ROWS = 60, 20_000
_FEW_WARNINGS = 3
"""So few stand before the figures. More would push the figures out of sight."""


class Summary(QTextBrowser):
    """Rich text, so that it can be selected and copied. All of the user's text is escaped."""

    place_activated = Signal(object)
    table_chosen = Signal(object)
    """The Source of a sentence, if that is one of the result's tables."""

    def __init__(self) -> None:
        super().__init__(openLinks=False)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setWordWrapMode(QTextOption.WrapMode.WordWrap)  # Never within a number.
        self.document().setDocumentMargin(14)
        self._shown: tuple[Result, bool] | None = None
        self.places: list[Place | Source] = []
        """Where each link leads."""
        self.anchorClicked.connect(self._follow)
        theme.signals.changed.connect(self._write)
        self._synopsis = Synopsis()
        self._wording = Latest(self)
        self._wording.done.connect(self._show_if_wanted)

    @property
    def ready(self) -> bool:
        return not self._wording.busy

    def show_result(self, result: Result, early: bool = False) -> None:
        """The verdict appears at once. A large result's sentences follow, as they would hold up the window."""
        is_large = sum(map(len, result.tables.values())) > _FEW_ROWS
        self._shown, self._synopsis = (result, early), Synopsis() if is_large else synopsis_of(result)
        self._write()
        if is_large:
            self._wording.run(lambda: (result, synopsis_of(result)))

    def _show_if_wanted(self, worded: tuple[Result, Synopsis]) -> None:
        if self._shown and self._shown[0] is worded[0]:
            self._synopsis = worded[1]
            self._write()

    def _follow(self, link: QUrl) -> None:
        target = self.places[int(link.fragment())]
        if isinstance(target, Place):
            self.place_activated.emit(target)
        elif self._shown and target.table in self._shown[0].tables:
            self.table_chosen.emit(target)
        else:
            self.scrollToAnchor(target.table)

    def _write(self) -> None:
        if not self._shown:
            return
        result, verdict, colours = self._shown[0], verdict_of(*self._shown), theme.current()
        synopsis, self.places = self._synopsis, []
        is_plain = verdict.tone == "good"
        meaning = verdict.meaning if result.solved and not is_plain else ""
        opening = f"{result.message} {meaning}".strip() or ("" if is_plain else verdict.meaning)
        parts = [
            f'<h2 style="color:{getattr(colours, verdict.tone)}; margin:0">{verdict.headline}</h2>',
            f'<p style="color:{colours.muted}; margin:2px 0">{escape(result.case.name)} · {result.seconds:,.1f} s</p>',
            opening and f'<p style="margin:4px 0">{escape(opening)}</p>',
            _section("Not used", [self._linked(problem) for problem in unused_in(result.problems)]),
            _section("What the check found", [escape(violation) for violation in result.violations]),
            _section("Limits that conflict", [self._linked(p) for p in result.problems if p.severity != "warning"]),
            *(_section(section.title, [*map(self._told, section.sentences)]) for section in synopsis.sections),
        ]
        warnings = [self._linked(each) for each in result.problems if each.severity == "warning" and not each.unused]
        tables, warned = [_figures(synopsis.figures), *map(_table, synopsis.tables)], _section("Warnings", warnings)
        parts += [warned, *tables] if len(warnings) <= _FEW_WARNINGS else [*tables, warned]
        if result.verified:
            numbers = (("Objective", result.objective), ("bound", result.bound))
            proved = " · ".join(f"{name} {value:,.2f}" for name, value in numbers if value is not None)
            parts.append(_section("The solve", [*[escape(verdict.meaning)] * is_plain, proved]))
        self.setHtml("".join(parts))

    def _link(self, target: Place | Source, text: str) -> str:
        self.places.append(target)
        style = f"color:{theme.current().accent}; text-decoration:none; white-space:nowrap"
        return f'<a href="#{len(self.places) - 1}" style="{style}">{escape(text)}</a>'

    def _told(self, sentence: Sentence) -> str:
        """One with nothing to trace is a remark on the others."""
        links = [self._link(source, source.title) for source in sentence.sources]
        if sentence.place:
            links.append(self._link(sentence.place, str(sentence.place)))
        if not links:
            return f'<span style="color:{theme.current().muted}">{escape(sentence.text)}</span>'
        return f"{escape(sentence.text)} <small>{' · '.join(links)}</small>"

    def _linked(self, problem: Problem) -> str:
        def link(place: Place) -> str:
            return self._link(place, str(place))

        where = f"{link(problem.place)}: " if problem.place else ""
        also = f" See also {', '.join(map(link, problem.related[:_MOST_ITEMS]))}." if problem.related else ""
        return where + escape(problem.message) + also


def _heading(title: str, anchor: str = "") -> str:
    return f'<h3 style="margin:12px 0 4px 0"><a name="{anchor}">{escape(title)}</a></h3>'


def _section(title: str, items: list[str]) -> str:
    if len(items) > _MOST_ITEMS:
        items = [*items[:_MOST_ITEMS], f"and {len(items) - _MOST_ITEMS:,} more"]
    paragraphs = "".join(f'<p style="margin:0 0 4px 0">{item}</p>' for item in items)
    return paragraphs and _heading(title) + paragraphs


def _cell(html: str, align: str = "left", style: str = "") -> str:
    rule = f"border-bottom:1px solid {theme.current().grid}"
    return f'<td valign="middle" align="{align}" style="padding:3px; {rule}; {style}">{html}</td>'


def _grid(rows: Sequence[Sequence[str]]) -> str:
    cells = "".join(f"<tr>{''.join(row)}</tr>" for row in rows)
    return f'<table width="99%" style="border-collapse:collapse; margin-bottom:8px">{cells}</table>'


def _figures(figures: Sequence[Figure]) -> str:
    """The first stands out, and the parts of a total are set in under it."""
    rows = []
    for index, figure in enumerate(figures):
        weight = "" if index else "font-size:x-large; font-weight:600;"
        label = _cell(escape(figure.quantity.label), style=weight + "padding-left:18px;" * figure.is_part)
        unit = _cell(f"<nobr>{escape(figure.quantity.unit)}</nobr>", style=f"color:{theme.current().muted}")
        rows.append([label, _cell(figure.text, "right", weight), unit])
    return _heading(KEY_FIGURES.title, KEY_FIGURES.table) + _grid(rows) if rows else ""


def _table(table: SmallTable) -> str:
    muted = f"color:{theme.current().muted}"
    sides = ["left" if column.decimals is None else "right" for column in table.columns]
    rows = [[_cell(escape(column.title), side, muted) for column, side in zip(table.columns, sides, strict=True)]]
    rows += [[_cell(escape(text), side) for text, side in zip(row, sides, strict=True)] for row in table.texts()]
    note = table.note and f'<p style="{muted}; margin:0">{escape(table.note)}</p>'
    return _heading(table.title, table.name) + _grid(rows) + note
