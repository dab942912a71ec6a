"""From the base case and a variant's changes to the case that is solved.

Targets name the rows of the base case, so removing one row never changes what a later target means.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace

from engine.case.case import Case, Cell, Sheet, name_of
from engine.case.fields import PROFILES, SETTINGS, Field, Kind, Table
from engine.case.headers import name_and_unit
from engine.case.inputs import Note
from engine.case.matches import MATCHES, OWN, Matches
from engine.case.periods import default_in
from engine.case.problems import CaseError, Place, Problem, listed
from engine.case.references import names_in, references_to
from engine.case.units import is_unit
from engine.case.values import BadValue, NumberReader, fault_in, is_blank, is_placeholder, says_no_limit
from engine.case.variants import (
    ADD,
    CHANGED_BY,
    CLEAR,
    FACTOR,
    REMOVE,
    SCALE,
    SET,
    SOLVED_AS,
    VARIANTS,
    VERBS,
    Change,
    profiles_in_variants,
)
from engine.files.cells import cell_of
from engine.studies.overrides import EVERY_ROW, choose, declared_columns
from engine.studies.registry import study_of
from engine.studies.variants.labels import (
    FIXED_SETTINGS,
    NUMERIC,
    key_fields,
    labels_of,
    owners_of,
    parts_of,
    split_label,
)

_MOST_DESCRIBED = 12


def in_words(changes: Sequence[Change]) -> str:
    more = len(changes) - _MOST_DESCRIBED
    return "; ".join(map(str, changes[:_MOST_DESCRIBED])) + (f"; and {more:,} more" if more > 0 else "")


def times(number: float, factor: float) -> Cell:
    """Without the stray last digit of binary arithmetic, so that 100 times 1.1 is 110."""
    return cell_of(float(f"{number * factor:.14g}"))


class _Misfit(Exception):
    def __init__(self, column: str, message: str) -> None:
        self.column, self.message = column, message


@contextmanager
def _about_the_value() -> Iterator[None]:
    try:
        yield
    except BadValue as fault:
        raise _Misfit("value", str(fault)) from fault


class Variation:
    """One variant in the making. `case` shares the sheets that no change touches with the base case."""

    def __init__(self, base: Case, name: str, changes: Sequence[Change]) -> None:
        self.base, self.name, self._changes = base, name, changes
        self.case = replace(base, sheets=dict(base.sheets))
        self.problems: list[Problem] = []
        """The changes that could not be made."""
        self._study = study_of(base)
        self._values = base.sheet(VARIANTS.name).column("value")
        self._labels: dict[str, dict[str, int]] = {}
        self._gone: set[tuple[str, int]] = set()
        self._causes: dict[tuple[str, int | None, str], Change] = {}
        self._removed: dict[str, Change] = {}
        for change in changes:
            try:
                self._make(change)
            except _Misfit as misfit:
                self.problems.append(self._problem(change, misfit.column, misfit.message))

    def finished(self) -> Case:
        """The case, which says what variant it is and has no variants of its own."""
        self._excuse_idle_profiles()
        self._sheet(SETTINGS.name)
        self.case.set_setting("name", f"{self.base.name}, variant '{self.name}'")
        about = self._sheet(Note.sheet)
        for topic, note in ((SOLVED_AS, self.name), (CHANGED_BY, in_words(self._changes))):
            row = _append(about)
            about.set(row, "topic", topic)
            about.set(row, "note", note)
        self.case.sheets[VARIANTS.name] = Sheet(list(self.base.sheet(VARIANTS.name).columns))
        return self.case

    def traced(self, problem: Problem) -> Problem:
        """A problem of the finished case, placed at the change that is most likely behind it."""
        places = [place for place in (problem.place, *problem.related) if place]
        suspects = [(self._causes.get((each.sheet, each.row, each.column)), "value") for each in places]
        suspects += [(self._removed.get(name_of(self._cell(each))), "target") for each in places]
        suspects += [(self._causes.get((each.sheet, each.row, "")), "target") for each in places]
        change, column = next(((each, at) for each, at in suspects if each), (self._changes[0], "variant"))
        return replace(self._problem(change, column, str(problem)), severity=problem.severity)

    def _cell(self, place: Place) -> Cell:
        sheet = self.case.sheet(place.sheet)
        return sheet.get(place.row, place.column) if place.row is not None and place.row < len(sheet.rows) else None

    def _problem(self, change: Change, column: str, message: str) -> Problem:
        return Problem(f"In the variant '{self.name}': {message}", self.base.place(VARIANTS.name, change.row, column))

    def _make(self, change: Change) -> None:
        if change.verb not in VERBS:
            raise _Misfit("change", f"'{change.verb}' is not a change. Enter one of: {', '.join(VERBS)}.")
        if not change.target:
            raise _Misfit("target", "This cell is empty. Say what to change, such as units.G1.max_mw.")
        if fault := fault_in(change.value):
            raise _Misfit("value", fault)
        if is_blank(change.value) and change.verb in (SET, SCALE):
            cure = "Enter the factor." if change.verb == SCALE else f"Enter a value, or choose {CLEAR} for a blank."
            raise _Misfit("value", f"This cell is empty. {cure}")
        if not is_blank(change.value) and change.verb not in (SET, SCALE):
            raise _Misfit("value", f"'{change.verb}' takes no value. Clear this cell; a value needs a row with {SET}.")
        sheet, label, column = change.address
        tables = {table.name: table for table in self._study.tables}
        table = tables[_choose(sheet, [*tables], "a sheet of this study")]
        if change.verb not in (ADD, REMOVE):
            self._write(change, table, label, column)
        elif table is SETTINGS:
            raise _Misfit("target", f"Only a row can be added or removed. Name it as SHEET.ROW, or choose {SET}.")
        elif table is PROFILES:
            self._add_or_remove_profile(change, column)
        elif change.verb == ADD:
            self._add(change, table, label)
        else:
            self._remove(change, table, self._rows(table, label, several=True))

    def _write(self, change: Change, table: Table, label: str, column: str) -> None:
        if table is SETTINGS:
            self._write_setting(change, column)
            return
        if not column:
            raise _Misfit("target", f"A part is missing. Name a cell as {table.name}.ROW.COLUMN, with * for all rows.")
        fields = declared_columns(table, self.case.sheet(table.name))
        column = _choose(column, [*fields], f"a column that the study reads on the {table.name} sheet")
        rows = self._rows(table, label, several=change.verb == SCALE)
        if not (rows := [row for row in rows if (table.name, row) not in self._gone]):
            raise _Misfit("target", "An earlier change removes this row. Delete one of the two changes.")
        sheet, field = self._sheet(table.name), replace(fields[column], name=column)
        if change.verb == SCALE:
            cells = [_in_effect(table, sheet, row, field) for row in rows]
            values = self._scaled(change, field, cells, sheet.column(column))
        elif table is PROFILES and name_of(change.value) in names_in(self.case, PROFILES.name):
            if _units_in(column) != _units_in(source := name_of(change.value)):
                raise _Misfit("value", f"The profiles '{source}' and '{column}' name different units. Use one unit.")
            values = [sheet.get(row, source) for row in rows]
        else:
            values = [self._typed(field, change.value)] * len(rows)
        for row, value in zip(rows, values, strict=True):
            sheet.set(row, column, value)
            self._causes[table.name, row, column] = change

    def _write_setting(self, change: Change, name: str) -> None:
        if name.lower() in FIXED_SETTINGS:
            raise _Misfit("target", f"A variant keeps the {name.lower()} of its base case. Delete this change.")
        fields = {field.name: field for field in self._study.settings if field.name not in FIXED_SETTINGS}
        field = fields[_choose(name, [*fields], "a setting", " Name a cell as SHEET.ROW.COLUMN.")]
        if change.verb == SCALE:
            cell = self.case.setting(field.name)
            with _about_the_value():
                [value] = self._scaled(change, field, [default_in(self.case, field) if is_blank(cell) else cell], [])
        else:
            value = self._typed(field, change.value)
        self._sheet(SETTINGS.name)
        self.case.set_setting(field.name, value)
        self._causes[SETTINGS.name, self.case.setting_row(field.name), field.name] = change

    def _typed(self, field: Field, value: Cell) -> Cell:
        """Text that is a number becomes one, so that no other column's decimal mark can change its meaning."""
        if isinstance(value, str) and field.kind in NUMERIC and not self._is_profile(field, value):
            with suppress(BadValue):  # The checks of the finished case say what is wrong with it.
                return cell_of(NumberReader(field, self._values)(value))
        return None if is_blank(value) else value

    def _is_profile(self, field: Field, cell: Cell) -> bool:
        profiles = self.case.sheet(PROFILES.name)
        return field.kind is Kind.SERIES and isinstance(cell, str) and name_of(cell) in profiles.columns

    def _scaled(self, change: Change, field: Field, cells: list[Cell], column: list[Cell]) -> list[Cell]:
        if field.kind not in NUMERIC:
            raise _Misfit("target", f"'{field.name}' holds no numbers, so it cannot be scaled. Choose {SET}.")
        with _about_the_value():
            factor = NumberReader(FACTOR, self._values)(change.value)
        if factor < 0 or str(change.value).lstrip().startswith("+"):
            raise _Misfit("value", "Enter a factor, not a rise or a fall: 1.1 for 10% more, or 0.9 for 10% less.")
        number, values, moves = NumberReader(field, column), list[Cell](), False
        for cell in cells:
            if self._is_profile(field, cell):
                cell, moves = self._scaled_profile(name_of(cell), factor), True
            elif cell is not None and not says_no_limit(cell):
                try:
                    cell, moves = times(number(cell), factor), moves or number(cell) != 0
                except BadValue as fault:
                    message = f"'{cell}' in the base case is neither a number nor a profile. Mend it there."
                    raise _Misfit("target", message) from fault
            values.append(cell)
        if not moves:
            raise _Misfit("target", f"This is blank or 0 in the base case, so scaling does nothing. Choose {SET}.")
        return values

    def _scaled_profile(self, name: str, factor: float) -> str:
        """A scaled copy, since other cells may use the profile too."""
        sheet, copy = self._sheet(PROFILES.name), f"{factor:g} x {name}"
        assert PROFILES.other_columns
        number = NumberReader(PROFILES.other_columns, cells := sheet.column(name))
        values = []
        for cell in cells:
            with suppress(BadValue):  # It stays, for the checks to name.
                cell = times(number(cell), factor)
            values.append(cell)
        while copy in sheet.columns and sheet.column(copy) != values:
            copy = f"new {copy}"
        for row, value in enumerate(values):
            sheet.set(row, copy, value)
        return copy

    def _add_or_remove_profile(self, change: Change, name: str) -> None:
        sheet, known = self._sheet(PROFILES.name), names_in(self.case, PROFILES.name)
        if name.isdigit() and name not in known:
            raise _Misfit("target", "A variant keeps the periods of its base case. Name a profile, as profiles.wind.")
        if change.verb == REMOVE:
            index = sheet.columns.index(_choose(name, known, "a profile"))
            self._removed[sheet.columns.pop(index)] = change
            sheet.rows = [cells[:index] + cells[index + 1 :] for cells in sheet.rows]
            sheet.origin = None
        elif name in sheet.columns or not sheet.rows:
            cause = f"There is a profile '{name}' already." if sheet.rows else "The base case has no profiles."
            raise _Misfit("target", f"{cause} Delete this change, or mend the profiles sheet.")
        else:
            sheet.set(0, name, None)
            self._causes |= {(PROFILES.name, row, name): change for row in range(len(sheet.rows))}

    def _add(self, change: Change, table: Table, label: str) -> None:
        labels, keys = self._labels_in(table), key_fields(table)
        named = bool(table.row_type and table.row_type.unique and keys and keys[0].kind is Kind.NAME)
        if label in ("", EVERY_ROW):
            raise _Misfit("target", f"The new row needs a name. Write it as {table.name}.NAME.")
        if label in labels and (table.name, labels[label]) not in self._gone:
            stem = split_label(label)[0]
            count = sum(split_label(each)[0] == stem for each in labels)
            cure = "Choose another name." if named or not keys else f"Call the new row '{stem}#{count + 1}'."
            raise _Misfit("target", f"The {table.name} sheet has a row '{label}' already. {cure}")
        sheet = self._sheet(table.name)
        for field in table.fields:
            if field.required and field.name not in sheet.columns:
                sheet.columns.append(field.name)
                sheet.rows = [[*cells, None] for cells in sheet.rows]
        row = labels[label] = _append(sheet)
        for key, part in zip(keys, parts_of(self.case, keys, label if named else split_label(label)[0]), strict=False):
            sheet.set(row, key.name, part)
        self._causes[table.name, row, ""] = change

    def _remove(self, change: Change, table: Table, rows: list[int]) -> None:
        """A removed row is left blank, so that the others keep their addresses."""
        before, sheet = set(names_in(self.case, table.name)), self._sheet(table.name)
        for row in rows:
            sheet.rows[row] = [None] * len(sheet.columns)
            self._gone.add((table.name, row))
        gone = before - set(names_in(self.case, table.name)) if not owners_of(table) else set()
        self._removed |= dict.fromkeys(gone, change)
        for other in self._study.tables:
            owners = replace(other, fields=tuple(owners_of(other)))
            if found := list(references_to(self.case, (), [owners], table.name, gone)):
                self._remove(change, other, [each.place.row or 0 for each in found])

    def _labels_in(self, table: Table) -> dict[str, int]:
        if table.name not in self._labels:
            self._labels[table.name] = labels_of(table, self.base.sheet(table.name))
        return self._labels[table.name]

    def _rows(self, table: Table, label: str, several: bool) -> list[int]:
        """With `several`, `G1` stands for `G1#1`, `G1#2` and so on."""
        labels = self._labels_in(table)
        if not labels:
            raise _Misfit("target", f"The {table.name} sheet has no rows. Delete this change, or add a row first.")
        if label == EVERY_ROW:
            return list(labels.values())
        if label not in labels and (sharing := [each for each in labels if split_label(each)[0] == label]):
            if several:
                return [labels[each] for each in sharing]
            raise _Misfit("target", f"Several rows go by '{label}'. Name one of {listed(sharing)}.")
        advice = " If it was renamed, use its new name; if it is gone, delete this change."
        return [labels[_choose(label, [*labels], f"a row of the {table.name} sheet", advice)]]

    def _excuse_idle_profiles(self) -> None:
        """A profile that the base case or another variant uses is not data that was overlooked."""
        names = names_in(self.case, PROFILES.name)
        before, after = (
            {each.name for each in references_to(case, self._study.settings, self._study.tables, PROFILES.name, names)}
            for case in (self.base, self.case)
        )
        made = set(names) - set(self.base.sheet(PROFILES.name).columns)
        if idle := (before | made | profiles_in_variants(self.base)) - after:
            matches = Matches.of(self.case)
            matches.update({(PROFILES.name, name, ""): OWN for name in sorted(idle)})
            self.case.sheets[MATCHES.name] = matches.as_sheet()

    def _sheet(self, name: str) -> Sheet:
        """A sheet that is this variant's own."""
        if self.case.sheets.get(name) is self.base.sheets.get(name):
            sheet = self.base.sheet(name)
            self.case.sheets[name] = Sheet(list(sheet.columns), [list(cells) for cells in sheet.rows], sheet.origin)
        return self.case.sheets[name]


def _append(sheet: Sheet) -> int:
    """Add an empty row under the last, whose address stays as it is."""
    if (origin := sheet.origin) and len(origin.row_numbers) == len(sheet.rows):
        below = max(origin.row_numbers, default=origin.header_row) + 1
        sheet.origin = replace(origin, row_numbers=(*origin.row_numbers, below))
    sheet.rows.append([None] * len(sheet.columns))
    return len(sheet.rows) - 1


def _in_effect(table: Table, sheet: Sheet, row: int, field: Field) -> Cell:
    """A cell, or the default that it takes."""
    cell = sheet.get(row, field.name)
    if not (is_blank(cell) or is_placeholder(cell)):
        return cell
    source = table.field(field.default_from) if field.default_from else None
    return _in_effect(table, sheet, row, source) if source else field.default


def _units_in(profile: str) -> set[str]:
    return {unit for _, unit in name_and_unit(profile) if is_unit(unit)}


def _choose(word: str, known: list[str], what: str, advice: str = "") -> str:
    try:
        return choose(word, word, known, what)
    except CaseError as error:
        raise _Misfit("target", f"{error}{advice}") from error
