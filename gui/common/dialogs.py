"""Questions, messages and file pickers. Every modal dialog goes through `run`."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QFileDialog, QMessageBox, QWidget

from engine.case.problems import Problem

_MOST_LINES = 8
_WORKBOOK, _BRIEF = "Excel workbook (*.xlsx)", "Brief of up to three pages (*.pdf)"
_SUFFIXES = {_WORKBOOK: (".xlsx", ".xlsm"), _BRIEF: (".pdf",)}


def run(dialog: QDialog) -> bool:
    """Show a dialog until it is closed. True if it was accepted."""
    accepted = dialog.exec() == QDialog.DialogCode.Accepted
    dialog.deleteLater()
    return accepted


def ask(
    parent: QWidget, question: str, details: Sequence[str], answers: Sequence[str], cancel: str = "Cancel"
) -> str | None:
    """One of the answers, of which the first is the default, or None for cancel."""
    box = _message(parent, QMessageBox.Icon.Warning, question, details)
    buttons = [box.addButton(answer, QMessageBox.ButtonRole.AcceptRole) for answer in answers]
    box.setDefaultButton(buttons[0])
    box.setEscapeButton(box.addButton(cancel, QMessageBox.ButtonRole.RejectRole))
    run(box)
    return next((a for a, button in zip(answers, buttons, strict=True) if button is box.clickedButton()), None)


def tell(parent: QWidget, heading: str, details: Iterable[Problem | str], *, warning: bool = True) -> None:
    icon = QMessageBox.Icon.Warning if warning else QMessageBox.Icon.Information
    box = _message(parent, icon, heading, [str(detail) for detail in details])
    box.addButton(QMessageBox.StandardButton.Ok)
    run(box)


def _message(parent: QWidget, icon: QMessageBox.Icon, heading: str, details: Sequence[str]) -> QMessageBox:
    lines = list(details[:_MOST_LINES])
    if len(details) > _MOST_LINES:
        lines.append(f"… and {len(details) - _MOST_LINES} more.")
    box = QMessageBox(icon, "Switchyard", "\n".join([heading, "", *lines]).strip(), parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    if len(details) > _MOST_LINES:
        box.setDetailedText("\n".join(details))
    return box


def file_to_open(parent: QWidget, title: str, folder: Path, types: Mapping[str, Sequence[str]]) -> Path | None:
    every = sorted({pattern for patterns in types.values() for pattern in patterns})
    listed = {"All that Switchyard reads": every, **types, "All files": ["*"]}
    filters = ";;".join(f"{name} ({' '.join(patterns)})" for name, patterns in listed.items())
    return _path(QFileDialog.getOpenFileName(parent, title, str(folder), filters)[0])


def folder_to_open(parent: QWidget, title: str, folder: Path) -> Path | None:
    return _path(QFileDialog.getExistingDirectory(parent, title, str(folder)))


def workbook_to_write(parent: QWidget, title: str, suggestion: Path) -> Path | None:
    return _file_to_write(parent, title, suggestion, [_WORKBOOK])


def report_to_write(parent: QWidget, suggestion: Path) -> Path | None:
    """A workbook or a brief, starting with the kind that is suggested."""
    kinds = [_BRIEF, _WORKBOOK] if suggestion.suffix == ".pdf" else [_WORKBOOK, _BRIEF]
    # With no ending in the name box, whichever kind is chosen gives its own.
    return _file_to_write(parent, "Export", suggestion.with_suffix(""), kinds)


def _file_to_write(parent: QWidget, title: str, suggestion: Path, kinds: Sequence[str]) -> Path | None:
    name, chosen = QFileDialog.getSaveFileName(parent, title, str(suggestion), ";;".join(kinds))
    path = _path(name)
    if path is None or any(path.suffix.lower() in _SUFFIXES[kind] for kind in kinds):
        return path
    # The picker asked about overwriting the name as typed, not this one.
    path = path.with_name(path.name + _SUFFIXES[chosen if chosen in kinds else kinds[0]][0])
    return None if path.exists() and not ask(parent, f"{path.name} exists. Replace it?", [], ["Replace"]) else path


def _path(name: str) -> Path | None:
    return Path(name) if name else None
