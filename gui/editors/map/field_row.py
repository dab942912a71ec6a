"""One field of the chosen item: its name, its editor, its unit and its problem."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QComboBox, QGridLayout, QLineEdit, QToolButton, QWidget

from engine.case.fields import Field, Kind
from engine.case.problems import Problem
from gui.common import theme
from gui.common.text import help_of, label, tooltip

_UNDO_KEYS = (QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo)


class FieldRow(QWidget):
    entered = Signal(str)
    """The user has finished typing or choosing this text."""
    focused = Signal()

    def __init__(self, column: str, field: Field | None) -> None:
        super().__init__()
        self.field = field
        self.help = [f"{column}:", *(help_of(field) if field else ["A column of your own, which has no effect."])]
        self.line = QLineEdit()
        self.line.setAccessibleName(column)
        self.box: QComboBox | None = None
        if field and (field.refers_to or field.choices or field.kind is Kind.FLAG):
            self.box = QComboBox(editable=True, maxVisibleItems=16, insertPolicy=QComboBox.InsertPolicy.NoInsert)
            self.box.setLineEdit(self.line)
            self.box.setCompleter(None)  # type: ignore[arg-type]  # It would turn a typed B1 into B10.
            self.box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            self.box.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
            self.box.activated.connect(self.finish)
        self.editor = self.box or self.line
        self.editor.installEventFilter(self)
        self.editor.setMinimumWidth(60)
        self.line.editingFinished.connect(self.finish)
        self.profile = QToolButton()
        self.profile.setObjectName("link")
        self.profile.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.fault = label(wrap=True)
        name, unit = label(column + " *" * bool(field and field.required)), label(field.unit if field else "", "muted")
        name.setToolTip(tooltip(*self.help))
        letter = self.fontMetrics().averageCharWidth()
        name.setFixedWidth(max(19 * letter, name.sizeHint().width()))
        unit.setMinimumWidth(8 * letter)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(1)
        for index, widget in enumerate((name, self.editor, unit)):
            grid.addWidget(widget, 0, index)
        grid.addWidget(self.profile, 1, 1, 1, 2, Qt.AlignmentFlag.AlignLeft)
        grid.addWidget(self.fault, 2, 0, 1, 3)
        grid.setColumnStretch(1, 1)
        self.profile.setVisible(bool(field and field.kind is Kind.SERIES))
        self.setFocusProxy(self.editor)
        self._shown = ""
        self._choices: Sequence[str] = ()

    @property
    def is_typing(self) -> bool:
        return self.line.text() != self._shown

    def show_value(self, text: str, default: str, choices: Sequence[str], problems: Sequence[Problem]) -> None:
        """What is being typed stays, unless the cell itself has changed."""
        typed = self.line.text() if self.is_typing and text == self._shown else text
        if self.box and choices != self._choices:
            self._choices = choices
            self.box.clear()
            self.box.addItems(choices)
        if self.box and typed == text:
            self.box.setCurrentIndex(self.box.findText(text))
        if self.line.text() != typed:
            self.line.setText(typed)
            self.line.setCursorPosition(len(typed) if self.editor.hasFocus() else 0)
        self._shown = text
        self.line.setPlaceholderText(default)
        colours = theme.current()
        self.profile.setText("Edit the profile…" if text in choices else "Vary by period…")
        self.fault.setText(" ".join(problem.message for problem in problems[:2]))
        self.fault.setVisible(bool(problems))
        if problems:
            self.fault.setStyleSheet(
                f"color: {colours.warning if problems[0].severity == 'warning' else colours.error}"
            )

    def revert(self) -> None:
        self.line.setText(self._shown)

    def finish(self) -> None:
        if self.is_typing:
            text = self.line.text()
            self.revert()
            self.entered.emit(text)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FocusIn:
            self.focused.emit()
        elif event.type() == QEvent.Type.Wheel:  # It scrolls the panel, and must not change a value on its way.
            event.ignore()
            return True
        elif isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            return any(map(event.matches, _UNDO_KEYS))  # Undo is the case's, not this box's.
        elif isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Escape and self.is_typing:
            self.revert()
            return True
        return False
