"""One page of the manual at a time, with its links, pictures and tables."""

from pathlib import Path

from PySide6.QtCore import Qt, QUrl, Signal
from PySide6.QtGui import QColor, QDesktopServices, QImage, QResizeEvent, QTextCursor
from PySide6.QtWidgets import QFrame, QTextBrowser, QTextEdit

from gui.common import theme
from gui.shell.manual.pages import page_at

_MARGIN = 22
_STYLE = """
h1, h2, h3 {{ margin-top: 18px; margin-bottom: 4px; }}
p, li {{ line-height: 118%; }}
p {{ margin-top: 6px; margin-bottom: 6px; }}
a {{ color: {accent}; }}
pre {{ background: {panel}; white-space: pre-wrap; }}
table {{ border-collapse: collapse; margin-top: 6px; margin-bottom: 6px; }}
th, td {{ border: 1px solid {border}; padding: 4px 7px; }}
th {{ background: {panel}; text-align: left; }}
"""

Spot = tuple[Path, str]
"""A page and an anchor on it."""


class Reader(QTextBrowser):
    turned = Signal()

    def __init__(self) -> None:
        super().__init__(openLinks=False)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setAccessibleName("Page")
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)  # Or a page is laid out too wide.
        self.document().setDocumentMargin(_MARGIN)
        self.trail: list[Spot] = []
        """The spots that have been shown, for going back."""
        self._scrolls: list[int] = []
        self._drawn_for = 0
        self.anchorClicked.connect(self._follow)
        theme.signals.changed.connect(self._redraw)

    def open(self, path: Path, anchor: str = "", marked: str = "") -> None:
        """The words of `marked` are highlighted."""
        self._scrolls.append(self.verticalScrollBar().value())
        self.trail.append((path, anchor))
        self._draw()
        self.scrollToAnchor(anchor)
        self._mark(marked.split())
        self.turned.emit()

    def back(self) -> None:
        if len(self.trail) > 1:
            self.trail.pop()
            self._draw()
            self.verticalScrollBar().setValue(self._scrolls.pop())
            self.turned.emit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self.trail and self._drawn_for != self.width() and "<img" in page_at(self.trail[-1][0]).html:
            self._redraw()

    def loadResource(self, kind: int, name: QUrl | str) -> QImage:
        """A picture of this page, no wider than the page. Qt's own scaling makes its text hard to read."""
        picture, ratio = QImage(str(self.trail[-1][0].parent / QUrl(name).path())), self.devicePixelRatioF()
        width = min(picture.width(), self.width() - 3 * _MARGIN)
        picture = picture.scaledToWidth(round(width * ratio), Qt.TransformationMode.SmoothTransformation)
        picture.setDevicePixelRatio(ratio)
        return picture

    def _follow(self, link: QUrl) -> None:
        here = self.trail[-1][0]
        if not link.isRelative():
            QDesktopServices.openUrl(link)
        elif (path := (here.parent / link.path()).resolve() if link.path() else here).is_file():
            self.open(path, link.fragment())

    def _redraw(self) -> None:
        if self.trail:
            scrolled = self.verticalScrollBar().value()
            self._draw()
            self.verticalScrollBar().setValue(scrolled)

    def _draw(self) -> None:
        path, self._drawn_for = self.trail[-1][0], self.width()
        self.setExtraSelections([])
        self.document().setDefaultStyleSheet(_STYLE.format(**vars(theme.current())))
        self.setHtml(page_at(path).html.replace("<p><img", '<p style="line-height:100%"><img'))
        self.document().documentLayout().documentSize()  # Lays all of it out, so that it can be scrolled at once.

    def _mark(self, words: list[str]) -> None:
        marks = []
        for word in words:
            cursor = QTextCursor(self.document())
            while not (cursor := self.document().find(word, cursor)).isNull():
                marks.append(mark := QTextEdit.ExtraSelection())
                mark.cursor = cursor
                mark.format.setBackground(QColor(theme.current().warning_fill))
        self.setExtraSelections(marks)
        # A long section's first match may lie below the screen.
        tops = [top for mark in marks if (top := self.cursorRect(mark.cursor).top()) >= 0]
        if tops and min(tops) > self.viewport().height() - _MARGIN:
            self.verticalScrollBar().setValue(self.verticalScrollBar().value() + min(tops) - self.height() // 3)
