"""The changes that turn one case into another, so that edits can be saved as a variant."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from engine.case.case import Case, Cell, Sheet, name_of
from engine.case.fields import PROFILES, SETTINGS, Field, Kind, Table
from engine.case.inputs import Note
from engine.case.matches import MATCHES
from engine.case.problems import CaseError
from engine.case.references import names_in
from engine.case.values import is_blank
from engine.case.variants import ADD, CLEAR, REMOVE, SCALE, SET, Change
from engine.studies.overrides import EVERY_ROW
from engine.studies.registry import study_of
from engine.studies.variants.applying import Variation
from engine.studies.variants.labels import FIXED_SETTINGS, NUMERIC, key_fields, labels_of, parts_of, stems_of

_MOST_PERIODS = 12
"""A profile that differs in more periods, and by no one factor, is kept whole beside the base case's."""


@dataclass(frozen=True)
class Recorded:
    base: Case
    """With the edits that no variant holds, such as notes, and the profiles that the changes copy."""
    changes: list[Change]
    left_out: list[str]
    """The user's own columns in which there are edits."""


def record(base: Case, edited: Case, name: str) -> Recorded:
    """Raises CaseError for edits that a variant cannot hold."""
    for what, is_same in (
        ("study", base.study == edited.study),
        ("periods", _periods(base) == _periods(edited)),
    ):
        if not is_same:
            raise CaseError(f"A variant keeps the {what} of its base case. Save these edits as a case of their own.")
    recorder = _Recorder(base, edited, name)
    return Recorded(recorder.base, recorder.changes, recorder.left_out)


def _periods(case: Case) -> list[Cell]:
    return case.sheet(PROFILES.name).column("period")


def _same(one: Cell, other: Cell) -> bool:
    return (one == other and isinstance(one, bool) == isinstance(other, bool)) or (is_blank(one) and is_blank(other))


def _factor(field: Field, old: Sequence[Cell], new: Sequence[Cell]) -> float | None:
    """The one factor by which several numbers were scaled, if that is all that happened to a column."""
    pairs = []
    for was, now in zip(old, new, strict=True):
        if isinstance(was, int | float) and isinstance(now, int | float):
            pairs.append((was, now))
        elif not (is_blank(was) and is_blank(now)) or field.default or field.default_from:
            return None
    ratios = [now / was for was, now in pairs if was]
    if field.kind not in NUMERIC or len(ratios) < 2 or ratios[0] <= 0:
        return None
    factor = float(f"{ratios[0]:.9g}")
    return factor if all(math.isclose(was * factor, now, rel_tol=1e-11) for was, now in pairs) else None


class _Recorder:
    def __init__(self, base: Case, edited: Case, name: str) -> None:
        self._edited, self._name = edited, name
        kept = {each: edited.sheets[each] for each in (Note.sheet, MATCHES.name) if each in edited.sheets}
        self.base = replace(base, sheets=base.sheets | kept)
        self.changes: list[Change] = []
        self.left_out: list[str] = []
        self._settings()
        self._profiles()
        skipped = (SETTINGS.name, PROFILES.name, Note.sheet)
        tables = [t for t in study_of(base).tables if t.name not in skipped]
        pairs = {table.name: _paired(table, base.sheet(table.name), edited.sheet(table.name)) for table in tables}
        # Removals come first, and named items before the rest, as each takes the rows that belong to it along.
        for table in tables:
            if any(field.kind is Kind.NAME for field in table.fields):
                self._removals(table, base.sheet(table.name), pairs[table.name])
        rest = Variation(base, name, [each for each in self.changes if each.verb == REMOVE]).case
        for table in tables:
            if not any(field.kind is Kind.NAME for field in table.fields):
                left = rest.sheet(table.name).rows
                pairs[table.name] = {
                    new: old for new, old in pairs[table.name].items() if not all(map(is_blank, left[old]))
                }
                self._removals(table, rest.sheet(table.name), pairs[table.name])
        for table in tables:
            self._cells(table, pairs[table.name])

    def _note(self, verb: str, target: str, value: Cell = None) -> None:
        verb = CLEAR if verb == SET and is_blank(value) else verb
        self.changes.append(Change(self._name, verb, target, value if verb in (SET, SCALE) else None))

    def _own(self, name: str) -> Sheet:
        sheet = self.base.sheets[name] = Case({name: self.base.sheet(name)}).copy().sheets[name]
        return sheet

    def _settings(self) -> None:
        for field in study_of(self.base).settings:
            if _same(self.base.setting(field.name), value := self._edited.setting(field.name)):
                continue
            if field.name in FIXED_SETTINGS:
                self._own(SETTINGS.name)
                self.base.set_setting(field.name, value)
            else:
                self._note(SET, field.name, value)

    def _profiles(self) -> None:
        old, new = self.base.sheet(PROFILES.name), self._edited.sheet(PROFILES.name)
        if old == new:
            return
        for name in names_in(self.base, PROFILES.name):
            if name not in new.columns:
                self._note(REMOVE, f"{PROFILES.name}.{name}")
        for name in names_in(self._edited, PROFILES.name):
            was, now = old.column(name), new.column(name)
            if name not in old.columns:
                self._note(ADD, f"{PROFILES.name}.{name}")
            changed = [row for row in range(len(now)) if not _same(was[row], now[row])]
            assert PROFILES.other_columns
            if not changed or self._whole_column(PROFILES, replace(PROFILES.other_columns, name=name), was, now):
                continue
            if len(changed) <= _MOST_PERIODS:
                for row in changed:
                    self._note(SET, f"{PROFILES.name}.{row + 1}.{name}", now[row])
                continue
            sheet, copy = self._own(PROFILES.name), f"{self._name} {name}"
            while copy in sheet.columns or copy in new.columns:
                copy = f"new {copy}"
            for row, cell in enumerate(now):
                sheet.set(row, copy, cell)
            self._note(SET, f"{PROFILES.name}.{EVERY_ROW}.{name}", copy)

    def _whole_column(self, table: Table, field: Field, was: list[Cell], now: list[Cell]) -> bool:
        """Note one change for all the rows, if one will do."""
        target = f"{table.name}.{EVERY_ROW}.{field.name}"
        if factor := _factor(field, was, now):
            self._note(SCALE, target, factor)
        elif len(now) > 2 and all(_same(cell, now[0]) for cell in now) and not any(map(_same, was, now)):
            self._note(SET, target, now[0])
        else:
            return False
        return True

    def _removals(self, table: Table, left: Sheet, pairs: dict[int, int]) -> None:
        kept = set(pairs.values())
        for label, row in labels_of(table, self.base.sheet(table.name)).items():
            if row not in kept and not all(map(is_blank, left.rows[row])):
                self._note(REMOVE, f"{table.name}.{label}")

    def _cells(self, table: Table, pairs: dict[int, int]) -> None:
        old, new = self.base.sheet(table.name), self._edited.sheet(table.name)
        if old == new and len(pairs) == len(stems_of(table, new)):
            return
        labels = {row: label for label, row in labels_of(table, old).items()}
        for column in dict.fromkeys([*new.columns, *old.columns]):
            was, now = [old.get(row, column) for row in pairs.values()], [new.get(row, column) for row in pairs]
            if not (field := table.field(column)):
                added = (new.get(row, column) for row in range(len(new.rows)) if row not in pairs)
                if not all(map(_same, was, now)) or not all(map(is_blank, added)):
                    self.left_out.append(f"{table.name}.{column}")
            elif not all(map(_same, was, now)) and not self._whole_column(table, field, was, now):
                for row, before, after in zip(pairs.values(), was, now, strict=True):
                    if not _same(before, after):
                        self._note(SET, f"{table.name}.{labels[row]}.{column}", after)
        taken, keys = set(labels.values()), key_fields(table)
        for row, stem in stems_of(table, new).items():
            if row in pairs:
                continue
            label = next(each for each in _labels_for(stem or "new", taken) if each not in taken)
            taken.add(label)
            self._note(ADD, f"{table.name}.{label}")
            is_plain = len(keys) == 1 and "#" not in label + stem
            given = dict(zip((key.name for key in keys), parts_of(self.base, keys, stem), strict=False))
            for field in table.fields:
                cell = new.get(row, field.name)
                implied = given.get(field.name) == name_of(cell) and (is_plain or field.kind is not Kind.NAME)
                if not is_blank(cell) and not (implied and stem.count("-") < 2):
                    self._note(SET, f"{table.name}.{label}.{field.name}", cell)


def _labels_for(stem: str, taken: set[str]) -> Iterator[str]:
    if f"{stem}#1" not in taken:
        yield stem
    yield from (f"{stem}#{number}" for number in range(2, len(taken) + 3))


def _paired(table: Table, old: Sheet, new: Sheet) -> dict[int, int]:
    """For each edited row that the base case has too, its row there. Rows that share a label pair off in order."""
    groups: dict[str, tuple[list[int], list[int]]] = {}
    for side, sheet in enumerate((old, new)):
        for row, stem in stems_of(table, sheet).items():
            groups.setdefault(stem, ([], []))[side].append(row)

    def alike(before: int, after: int) -> bool:
        return all(_same(old.get(before, field.name), new.get(after, field.name)) for field in table.fields)

    pairs: dict[int, int] = {}
    for were, are in groups.values():
        if len(are) < len(were):  # If rows were only deleted, the others are left as they are.
            rest = iter(were)
            found = [next((row for row in rest if alike(row, each)), -1) for each in are]
            were = were if -1 in found else found
        pairs |= zip(are, were, strict=False)
    return dict(sorted(pairs.items()))
