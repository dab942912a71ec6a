"""Rows among a table's that are no items: totals, averages, notes, headings, and the start of another table."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import fmean

from engine.case.case import Cell, name_of
from engine.case.fields import PROFILES, Field, Kind
from engine.case.values import fault_in, is_placeholder, plain_number, says_no_limit
from engine.io.xlsx.columns import Column
from engine.io.xlsx.known import Sought

TOTAL, NOTE, HEADER, OTHER_TABLE = "a total or a summary", "a note or a heading", "the header again", "another table"
NO_LABEL = "no label"

_TOTAL = re.compile(
    r"\b((sub|grand)?[ -]?totals?|totale|totaal|totalt|sum|summe|gesamt\w*|ergebnis|suma|soma|somme|razem|итого)\b"
    r"|[Σ∑]|合计|合計",
    re.IGNORECASE,
)
_STATISTIC = re.compile(
    r"\b(average|avg|mean|median|peak|max|maximum|min|minimum|count|all|overall|check|std|mittelwert|durchschnitt"
    r"|moyenne|promedio)\b",
    re.IGNORECASE,
)
_NOTE_MARK = re.compile(
    r"\s*((notes?|sources?|nb|n\.b\.|remarks?|comments?|quelle|hinweis)\s*(\d*:|$)|[*†#]|//|\(?\d\)\s)", re.IGNORECASE
)
_GROUP = re.compile(r"\b(units|plants|stations|lines|loads|thermal|existing|planned|region|zone|area)\b", re.IGNORECASE)
Aggregates = Sequence[Callable[[Sequence[float]], float]]
_AGGREGATES: Aggregates = (math.fsum, fmean, max, min)
_STALE = 0.35
"""How far a typed total may be from the rows above it, after edits that it did not follow."""
_MOST_COMPARED = 200
"""Each row that is compared with the others costs a pass over them."""


@dataclass(frozen=True)
class Stray:
    row: int
    """Index into the rows that were searched."""
    kind: str
    label: str


def _is_word(cell: Cell) -> bool:
    return isinstance(cell, str) and plain_number(cell) is None and not is_placeholder(cell) and not fault_in(cell)


def find_strays(sought: Sought, columns: list[Column], rows: list[list[Cell]], numbers: list[int]) -> list[Stray]:
    """`numbers` are the rows' numbers in the sheet, which show the gaps between them."""
    is_profiles = sought.table.name == PROFILES.name
    if not is_profiles and (not sought.required or sought.table.row_type is None):
        return []
    return (_Periods if is_profiles else _Items)(sought, columns, rows, numbers).strays()


class _Rows:
    def __init__(self, sought: Sought, columns: list[Column], rows: list[list[Cell]], numbers: list[int]) -> None:
        self.sought, self.columns, self.rows, self.numbers = sought, columns, rows, numbers
        self.fields: dict[int, Field] = {at: each.meaning.field for at, each in enumerate(columns) if each.meaning}
        self.numeric = [at for at, each in self.fields.items() if each.kind in (Kind.NUMBER, Kind.INTEGER)]
        self.amounts = [at for at, each in self.fields.items() if each.kind is Kind.SERIES]
        self.required = [at for at, each in self.fields.items() if each.name in sought.required]
        self.found: dict[int, str] = {}
        self._headers = [column.header for column in columns]
        self._compared = 0

    def kind_of(self, row: int) -> str:
        raise NotImplementedError

    def strays(self) -> list[Stray]:
        for row, cells in enumerate(self.rows):
            if len(cells) > 1 and cells[0] == self._headers[0] and list(map(name_of, cells)) == self._headers:
                self.found[row] = HEADER
            elif kind := self.kind_of(row):
                self.found[row] = kind
            elif row == 0 and len(self.rows) > 1 and self._is_like_a_header(row):
                self.found[row] = NOTE
            elif self._follows_a_break(row) and self._is_like_a_header(row):
                rest = (Stray(later, OTHER_TABLE, self._label(row)) for later in range(row, len(self.rows)))
                return [*(Stray(at, kind, self._label(at)) for at, kind in self.found.items()), *rest]
        return [Stray(row, kind, self._label(row)) for row, kind in self.found.items()]

    def _label(self, row: int) -> str:
        cells = self.rows[row]
        return name_of(next(filter(_is_word, cells), None)) or NO_LABEL

    def after_gap(self, row: int) -> bool:
        return row > 0 and self.numbers[row] > self.numbers[row - 1] + 1

    def _follows_a_break(self, row: int) -> bool:
        return row > len(self.found) and (self.after_gap(row) or row - 1 in self.found)

    def _is_like_a_header(self, row: int) -> bool:
        """A row of words in columns of numbers: right under the header they describe it, and later they start anew."""
        cells = self.rows[row]
        filled = [cell for cell in cells if cell is not None]
        if len(filled) < 2 or not all(map(_is_word, filled)) or any(map(says_no_limit, filled)):
            return False
        references = [at for at, each in self.fields.items() if each.kind is Kind.REFERENCE and cells[at] is not None]
        nearby = self.rows[max(row - 200, 0) : row] or self.rows[1:200]
        if row == 0 and self.required and not any(" " in str(cells[at]) for at in self.numeric):
            return False
        if any(cells[at] == other[at] for at in references for other in nearby):
            return False  # An item with a bad cell.
        return any(cells[at] is not None for at in self.numeric) or self.is_short(cells)

    def is_short(self, cells: list[Cell]) -> bool:
        """Whether a row lacks something that each item needs."""
        return any(cells[at] is None or is_placeholder(cells[at]) for at in self.required)

    def sums_up(self, row: int, how: Aggregates, least: int, slack: float = 1e-4) -> bool:
        return all(self.aggregates(row, how, least, slack).values() or [False])

    def aggregates(self, row: int, how: Aggregates, least: int, slack: float = 1e-4) -> dict[int, bool]:
        """By column, whether a row's number sums up `least` or more rows: all others, or those since the last total."""
        self._compared += 1
        if self._compared > _MOST_COMPARED:
            return {}
        start = max((at + 1 for at in self.found if at < row), default=0)
        spans = {range(start, row), range(row), range(row + 1, len(self.rows))}
        answers = {}
        for at in (*self.numeric, *self.amounts):
            if value := plain_number(self.rows[row][at]):
                groups = (
                    [n for other in span if other not in self.found and (n := plain_number(self.rows[other][at]))]
                    for span in spans
                )
                results = (each(group) for group in groups if len(group) >= least for each in how)
                answers[at] = any(math.isclose(result, value, rel_tol=slack) for result in results)
        return answers


class _Items(_Rows):
    def __init__(self, sought: Sought, columns: list[Column], rows: list[list[Cell]], numbers: list[int]) -> None:
        super().__init__(sought, columns, rows, numbers)
        self.keys = [at for at in self.required if self.fields[at].kind in (Kind.NAME, Kind.REFERENCE)]
        self.anchors = [
            at
            for at, each in self.fields.items()
            if each.kind is Kind.REFERENCE and each.refers_to != sought.table.name
        ]
        self.labels = sorted({0, *self.keys}) if columns else []
        self.loose = sum(not self._anchored(cells) for cells in rows)
        lone = [len(cells) - cells.count(None) == 1 for cells in rows]
        self.headings = sum(this and not self.is_short(below) for this, below in zip(lone, rows[1:], strict=False))
        """How many lone words stand over an item."""

    def _anchored(self, cells: list[Cell]) -> bool:
        return any(cells[at] is not None and not is_placeholder(cells[at]) for at in self.anchors)

    def kind_of(self, row: int) -> str:
        cells = self.rows[row]
        filled = [cell for cell in cells if cell is not None]
        lacks = self.is_short(cells)
        if all(map(is_placeholder, filled)):
            return NOTE
        label = " ".join(str(cells[at]) for at in self.labels if isinstance(cells[at], str)).replace("_", " ")
        if (_TOTAL.search(label) or _STATISTIC.search(label)) and self._is_total(row, label, lacks):
            return TOTAL
        if (
            self.keys
            and all(cells[at] is None for at in self.keys)
            and any(self.aggregates(row, [math.fsum], 2, _STALE).values())
        ):
            return TOTAL
        declared = [cells[at] for at in self.fields if cells[at] is not None]
        if not declared:
            whole = self.fields and len(self.required) == len(self.sought.required)
            return NOTE if whole or _NOTE_MARK.match(str(filled[0])) else ""
        return NOTE if _is_word(filled[0]) and self._is_note(row, str(filled[0]), len(declared), lacks) else ""

    def _is_total(self, row: int, label: str, lacks: bool) -> bool:
        """A unit may be called Peak or Total, but then it has all that a unit needs, and numbers of its own."""
        cells, strong = self.rows[row], bool(_TOTAL.search(label))
        has_numbers = any(plain_number(cell) is not None or fault_in(cell) for cell in cells[1:])
        anchored = self._anchored(cells)
        plain = bool(_TOTAL.fullmatch(label.strip(" :")) or _STATISTIC.fullmatch(label.strip(" :")))
        # A junction has no bus, so a missing reference tells only where most rows have one and the label is plain.
        adrift = bool(self.anchors) and not anchored and self.loose < len(self.rows) / 2 + 1 and len(self.rows) > 1
        if (lacks and (strong or not anchored)) or (adrift and (strong or plain)):
            return has_numbers or (strong and plain)
        if strong:
            sums = self.aggregates(row, [math.fsum], 1 if plain and not anchored else 2)
            size = next((at for at in self.required if at in sums), None)
            return sums[size] if size is not None else bool(sums) and all(sums.values())
        unique = self.sought.table.row_type and self.sought.table.row_type.unique
        if anchored or not unique or "probability" in self.sought.required or not plain:
            return False
        return self.sums_up(row, _AGGREGATES, 2)

    def _is_note(self, row: int, text: str, declared: int, lacks: bool) -> bool:
        """A name alone, right under the other items, is an item that is not finished. The checks say what it lacks."""
        if _NOTE_MARK.match(text) and (lacks or (declared == 1 and text[:1] != "#")):
            return not any(plain_number(self.rows[row][at]) is not None for at in self.numeric)
        if declared > 1:
            return False
        words, last = len(text.split()), row + 1 == len(self.rows)
        if not lacks:
            return words > 3 and (self.after_gap(row) or row - 1 in self.found) and (last or self.after_gap(row + 1))
        heads = not last and not self.is_short(self.rows[row + 1]) and (self.headings > 1 or bool(_GROUP.search(text)))
        return words > 3 or ":" in text or self.after_gap(row) or heads or row - 1 in self.found


class _Periods(_Rows):
    def __init__(self, sought: Sought, columns: list[Column], rows: list[list[Cell]], numbers: list[int]) -> None:
        super().__init__(sought, columns, rows, numbers)
        self.period = next((at for at, each in self.fields.items() if each.kind is Kind.PERIOD), None)
        self.numeric = self.numeric or [at for at in range(len(columns)) if at != self.period]
        sample = rows[:200]
        self.wordy = {
            at
            for at in range(len(columns))
            if sum(self._has_no_digit(cells[at]) for cells in sample) > len(sample) * 0.7
        }
        self.labelled = self.period is not None and any(cells[self.period] is not None for cells in sample)

    @staticmethod
    def _has_no_digit(cell: Cell) -> bool:
        return isinstance(cell, str) and _is_word(cell) and not any(map(str.isdigit, cell))

    def kind_of(self, row: int) -> str:
        cells, last = self.rows[row], row + 1 == len(self.rows)
        label = None if self.period is None else cells[self.period]
        if label is not None and not isinstance(label, str):
            return ""
        if label is not None and (label[:1].isdigit() and not label[-1].isalpha()):
            return ""
        places = [self.period] if label is not None and self.period is not None else range(len(cells))
        texts = {at: str(cells[at]).replace("_", " ") for at in places if _is_word(cells[at])}
        has_numbers = any(plain_number(cells[at]) is not None or fault_in(cells[at]) for at in self.numeric)
        for at, text in texts.items():
            says_so = _TOTAL.search(text) or (at not in self.wordy and _STATISTIC.search(text))
            if says_so and (self.labelled or self._is_margin(at, row)):
                return TOTAL
        if texts and not has_numbers and not any(plain_number(cell) is not None for cell in cells):
            lone = sum(cell is not None for cell in cells) == 1
            text = next(iter(texts.values()))
            if _NOTE_MARK.match(text) or (lone and (len(text.split()) > 2 or self.after_gap(row))):
                return NOTE
            if lone and self.period not in self.wordy and self._has_no_digit(text) and self.labelled:
                return NOTE
        if label is None and (last or (self.labelled and len(self.rows) - row < 5)):
            trials = [(_AGGREGATES[:2], 2, 1e-4), (_AGGREGATES[:1], 3, _STALE)]
            for how, least, slack in trials if self.labelled else [(_AGGREGATES[:1], 4, 1e-4)]:
                if self.sums_up(row, how, least, slack):
                    return TOTAL
        return ""

    def _is_margin(self, at: int, row: int) -> bool:
        """With no column of periods, a remark such as `peak` may stand beside an ordinary row in the middle."""
        if at in self.fields or any(plain_number(cells[at]) is not None for cells in self.rows[:2]):
            return True
        return len(self.rows) - row < 6 and self.sums_up(row, _AGGREGATES, 2)
