"""Gives a field a value for each period, without a visit to the Profiles table."""

import re

import numpy as np
from PySide6.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QPlainTextEdit, QWidget

from engine.case.case import Cell, name_of
from engine.case.fields import PROFILES, Table
from engine.case.inputs import Note
from engine.case.periods import period_hours_of
from engine.case.problems import CaseError, Place
from engine.case.references import names_in
from engine.case.values import BadValue
from engine.plots import Axis, Plot, Trace
from gui.charts.plot_view import PlotView
from gui.common.layouts import stack
from gui.common.text import label, written
from gui.common.typed import cell_of, cells_of
from gui.documents.document import Document
from gui.documents.edits import free_name

OWN = "My own values"
SHAPES = {
    "Made-up demand, highest in the evening": {0: 0.5, 4: 0.45, 8: 0.75, 14: 0.7, 18: 1, 19: 1, 24: 0.5},
    "Made-up sun, highest at midday": {5: 0, 8: 0.5, 12: 1, 16: 0.5, 19: 0},
    "Made-up wind, highest at night": {0: 0.9, 3: 1, 14: 0.3, 24: 0.9},
}
"""Shares of the highest value, at some hours of the day. Straight lines join them."""


class ProfileDialog(QDialog):
    def __init__(self, parent: QWidget, document: Document, table: Table, place: Place) -> None:
        super().__init__(parent)
        case, field = document.case, table.field(place.column)
        assert field is not None and place.row is not None
        self._document, self._place, self._axis = document, place, Axis(place.column, field.unit)
        self._periods, profiles = len(case.sheet(PROFILES.name).rows), names_in(case, PROFILES.name)
        cell, item = (case.sheet(place.sheet).get(place.row, column) for column in (place.column, "name"))
        self._old = cell if isinstance(cell, str) and cell in profiles else ""
        wanted = f"{name_of(item)} {place.column.partition('_')[0]}".strip()
        self.name = QLineEdit(self._old or free_name(wanted, profiles))
        self.shape = QComboBox()
        self.shape.addItems([*SHAPES, OWN])
        self.peak = QLineEdit(written(cell) if isinstance(cell, int | float) and cell else "100")
        self.values = QPlainTextEdit(tabChangesFocus=True)
        self.values.setFixedHeight(4 * self.fontMetrics().height() + 10)
        self.plot, self.remark = PlotView(), label("", "muted", wrap=True)
        self.plot.setMinimumHeight(240)
        form = QFormLayout()
        peak = f"Highest value ({field.unit})" if field.unit else "Highest value"
        for text, widget in (
            ("Name", self.name),
            ("Start from", self.shape),
            (peak, self.peak),
            ("Values", self.values),
        ):
            form.addRow(label(text), widget)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        help = "A profile has a value for each period. Type them with spaces between, or paste them from Excel."
        heading = label(f"{place.column} of {name_of(item)}, by period", scale=1.2)
        parts = (heading, label(help, wrap=True), form, self.remark, self.plot, buttons)
        self.setLayout(stack(*parts, gap=8, margins=(12, 12, 12, 12), grow=self.plot))
        self.setWindowTitle("Profile")
        self.setMinimumWidth(640)
        self._shaped = ""
        self.values.textChanged.connect(self._preview)
        self.shape.currentIndexChanged.connect(self._fill)
        self.peak.textChanged.connect(self._fill)
        if self._old:
            self.values.setPlainText("  ".join(map(written, case.sheet(PROFILES.name).column(self._old))))
        else:
            self.shape.setCurrentIndex(2 if "available" in place.column else 0)
            self._fill()

    def accept(self) -> None:
        document, place, name = self._document, self._place, name_of(self.name.text())
        try:
            values = self._read()
            if not name or (name != self._old and name in ("period", *names_in(document.case, PROFILES.name))):
                raise CaseError("Give the profile a name that no other profile has.")
        except CaseError as error:
            self._say(str(error), "error")
            return
        draft = document.draft()
        if self._old:
            draft.rename_columns(PROFILES.name, {self._old: name})
        if not self._periods:
            draft.set_column(PROFILES.name, "period", {row: row + 1 for row in range(len(values))})
        draft.set_column(PROFILES.name, name, dict(enumerate(values)))
        draft.set(place.sheet, place.row or 0, place.column, name)
        if self.shape.currentText() != OWN:
            row = len(draft.case.sheet(Note.sheet).rows)
            draft.write(Note.sheet, [(row, "topic", name), (row, "note", f"{self.shape.currentText()}.")])
        document.commit("Edit profile" if self._old else "Add profile", draft.case, place)
        super().accept()

    def _fill(self) -> None:
        shape, peak = SHAPES.get(self.shape.currentText()), cell_of(self.peak.text(), PROFILES.other_columns)
        self.peak.setEnabled(shape is not None)
        if shape is None:
            return
        try:
            hours = period_hours_of(self._document.case)
        except BadValue:
            hours = 1.0
        times = np.arange(self._periods or max(round(24 / hours), 1)) * hours % 24
        shares = np.interp(times, list(shape), list(shape.values())).round(3).tolist()
        is_number = isinstance(peak, int | float)
        self._shaped = "  ".join(written(share * peak, 9) for share in shares) if is_number else ""
        self.values.setPlainText(self._shaped)

    def _read(self) -> list[Cell]:
        """One value for each period. A shorter run, such as one day's, is repeated if it fits."""
        text = self.values.toPlainText().strip()
        texts = re.split(r"[\t\n;]+", text) if re.search(r"[\t\n;]", text) else [w.rstrip(",") for w in text.split()]
        values = cells_of([each for each in texts if each.strip()], PROFILES.other_columns)
        if bad := [value for value in values if isinstance(value, str)]:
            raise CaseError(f"'{bad[0]}' is not a number. Mend it or take it out.")
        if not values:
            raise CaseError("Enter a value for each period.")
        if self._periods % len(values):
            raise CaseError(f"The case has {self._periods:,} periods, and these are {len(values):,} values.")
        if not self._periods:
            self._say(f"The case will have {len(values):,} period{'s' * (len(values) > 1)}, one for each value.")
        elif len(values) < self._periods:
            self._say(f"These {len(values):,} values repeat, to fill the case's {self._periods:,} periods.")
        else:
            self._say(f"One value for each of the case's {self._periods:,} periods.")
        return values * max(self._periods // len(values), 1)

    def _preview(self) -> None:
        if self.values.toPlainText() != self._shaped:
            self.shape.setCurrentText(OWN)
        try:
            values = np.array(self._read(), dtype=float)
        except CaseError as error:
            self._say(str(error), "error")
            return
        trace = Trace(self._axis.label, np.arange(1.0, len(values) + 1), values, "step")
        self.plot.show_plots([Plot("", Axis("Period"), self._axis, (trace,))])

    def _say(self, text: str, style: str = "muted") -> None:
        self.remark.setText(text)
        self.remark.setObjectName(style)
        self.remark.style().polish(self.remark)
