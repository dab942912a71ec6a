"""From typed or pasted text to cells."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime

from PySide6.QtCore import QLocale

from engine.case.case import Cell
from engine.case.fields import Field, Kind

_NUMERIC = (Kind.NUMBER, Kind.INTEGER, Kind.SERIES, Kind.PERIOD)
_SPACES = " \u00a0\u202f'\u2019"
_NUMBERS = {
    mark: re.compile(
        rf"[+-]?(?:(?:[1-9]\d{{0,2}}(?:[{other}{_SPACES}]\d{{3}})+|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}
_UNGROUP = {mark: str.maketrans(mark, ".", other + _SPACES) for mark, other in (".,", ",.")}


def takes_numbers(field: Field | None) -> bool:
    return field is not None and field.kind in _NUMERIC


def _number(text: str, mark: str) -> float | None:
    text = text.replace("\u2212", "-")
    if not _NUMBERS[mark].fullmatch(text):
        return None
    value = float(text.translate(_UNGROUP[mark]))
    return value if math.isfinite(value) else None


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark that some of the texts prove, if they agree."""
    marks: set[str] = set()
    for text in texts:
        if "," in text or "." in text:
            fits = [mark for mark in ".," if _NUMBERS[mark].fullmatch(text.strip().rstrip("% ").lstrip("\u2212"))]
            marks.update(fits if len(fits) == 1 else ())
    return marks.pop() if len(marks) == 1 else None


def cell_of(text: str, field: Field | None, mark: str | None = None) -> Cell:
    """The cell for some text. What cannot be read stays text, for the checks to explain.

    Either decimal mark will do. Where both would fit, as in `1,234`, `mark` decides. Without one, the computer's own
    decimal mark is taken as such, and the other is left in the text.
    """
    text = text.strip()
    if not text or field is None or not takes_numbers(field):
        return text or None
    if field.kind is Kind.PERIOD and text[4:5] == "-":
        with suppress(ValueError):
            stamp = datetime.fromisoformat(text)
            return text if stamp.tzinfo else stamp
    percent = text.endswith("%") and field.unit in ("fraction", "")
    digits = text[:-1].rstrip() if percent else text
    readings = {each: value for each in ".," if (value := _number(digits, each)) is not None}
    if len(set(readings.values())) > 1:
        mark = mark or (QLocale().decimalPoint() if QLocale().decimalPoint() in digits else None)
        readings = {mark: readings[mark]} if mark in readings else {}
    if not readings:
        return text
    value = next(iter(readings.values()))
    value = float(f"{value / 100:.15g}") if percent else value
    return int(value) if value.is_integer() and abs(value) < 1e15 else value
