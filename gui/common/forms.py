"""Forms made from declared fields, for the options of importers and analyses."""

from collections.abc import Callable, Mapping, Sequence

from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLineEdit,
    QVBoxLayout,
    QWidget,
)

from engine.case.case import Cell
from engine.case.fields import Field, Kind
from engine.case.problems import CaseError
from gui.common.text import default_of, help_of, label, tooltip, written
from gui.common.typed import cell_of

Suggestions = Mapping[str, Sequence[str]]
"""Values to offer in a drop-down, by field name."""


class OptionsForm(QWidget):
    def __init__(self, fields: Sequence[Field], suggestions: Suggestions | None = None) -> None:
        super().__init__()
        self._fields = fields
        self.editors = {field.name: _editor(field, (suggestions or {}).get(field.name, ())) for field in fields}
        form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        form.setVerticalSpacing(3)
        for field in fields:
            self.editors[field.name].setToolTip(tooltip(*help_of(field)))
            form.addRow(label(title_of(field)), self.editors[field.name])
            note = label(field.help, "muted", wrap=True)
            note.setContentsMargins(0, 0, 0, 8)
            form.addRow("", note)

    def values(self) -> dict[str, Cell]:
        """What was entered. A field left blank is absent, so that it takes its default."""
        cells = {field.name: self._value(field) for field in self._fields}
        return {name: cell for name, cell in cells.items() if cell is not None}

    def set_value(self, name: str, value: Cell) -> None:
        editor = self.editors[name]
        if isinstance(editor, QCheckBox):
            editor.setChecked(bool(value))
        elif isinstance(editor, QComboBox):
            editor.setCurrentText(written(value))
        else:
            editor.setText(written(value))

    def _value(self, field: Field) -> Cell:
        editor = self.editors[field.name]
        if isinstance(editor, QCheckBox):
            return editor.isChecked()
        return cell_of(editor.currentText() if isinstance(editor, QComboBox) else editor.text(), field)


def title_of(field: Field) -> str:
    """`power_mw` reads "Power (MW)", and `cost_per_mw` "Cost per MW ($/MW)"."""
    words = field.name.removesuffix(f"_{field.unit.lower()}").capitalize().split("_")
    title = " ".join({"mw": "MW", "mwh": "MWh"}.get(word, word) for word in words)
    return title + (f" ({field.unit})" if field.unit else "")


def _editor(field: Field, suggestions: Sequence[str]) -> QCheckBox | QComboBox | QLineEdit:
    if field.kind is Kind.FLAG:
        tick = QCheckBox()
        tick.setChecked(bool(field.default))
        return tick
    line = QLineEdit(placeholderText="optional" if default_of(field) == "none" else default_of(field))
    if not field.choices and not suggestions:
        return line
    box = QComboBox()
    box.addItems(field.choices or suggestions)
    if not field.choices:
        box.setLineEdit(line)
        box.setCurrentIndex(0 if field.required else -1)
    return box


class OptionsDialog(QDialog):
    """A form with OK and Cancel. If `attempt` raises CaseError, the dialog stays open and says why."""

    def __init__(
        self,
        parent: QWidget,
        title: str,
        help: str,
        form: OptionsForm,
        attempt: Callable[[dict[str, Cell]], object],
        verb: str = "OK",
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setMinimumWidth(560)
        self.form = form
        self.fault = label("", "error", wrap=True)
        self._attempt = attempt
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        buttons.addButton(verb, QDialogButtonBox.ButtonRole.AcceptRole).setDefault(True)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.setSpacing(10)
        for widget in (label(title, scale=1.2), label(help, wrap=True), form, self.fault, buttons):
            layout.addWidget(widget)

    def accept(self) -> None:
        try:
            self._attempt(self.form.values())
        except CaseError as error:
            self.fault.setText("\n".join(map(str, error.problems[:6])))
            self.adjustSize()
        else:
            super().accept()
