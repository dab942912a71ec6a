"""From cells to typed inputs, by the declarations alone, collecting every problem on the way."""

import math
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from difflib import get_close_matches
from functools import partial
from typing import Any, TypeVar

import numpy as np

from engine.case.case import Case, Cell, name_of
from engine.case.collector import collector_paused
from engine.case.fields import PROFILES, SETTINGS, Field, Kind, Row, Series, Table, fields_of
from engine.case.headers import key_of, name_and_unit
from engine.case.inputs import FORMAT, Inputs, Settings, settings_of, tables_of
from engine.case.periods import check_periods, period_hours_of, unrounded
from engine.case.problems import CaseError, Place, Problem, in_periods, listed
from engine.case.sheet_checks import check_columns, check_profile_unit, check_sizes
from engine.case.unused import check_setting_names, check_unused
from engine.case.values import BadValue, NumberReader, fault_in, is_blank, is_placeholder, read_flag, says_no_limit

T = TypeVar("T")
S = TypeVar("S", bound=Settings)


def near_miss(word: str, known: Iterable[str]) -> str | None:
    """The known name that `word` is probably a slip for."""
    by_folded = {name.casefold(): name for name in known}
    close = get_close_matches(word.casefold(), by_folded, n=1, cutoff=0.8)
    return by_folded[close[0]] if close else None


def did_you_mean(word: str, known: Iterable[str]) -> str:
    close = near_miss(word, known)
    return f" Did you mean '{close}'?" if close else ""


@collector_paused()
def parse(case: Case, inputs_type: type[Inputs]) -> tuple[Inputs, list[Problem]]:
    parser = _Parser(case)
    if excess := check_sizes(case):
        parser.problems += excess
        parser.periods = 1
        parser.case = Case({SETTINGS.name: case.sheet(SETTINGS.name)})
    for table in (SETTINGS, PROFILES, *tables_of(inputs_type)):
        parser.problems += check_columns(parser.case, table)
    parser.problems += check_periods(parser.case)
    settings = parser.settings(settings_of(inputs_type))
    if settings.format > FORMAT:
        message = f"This workbook has format {settings.format}, which needs a newer Switchyard. Update it."
        parser.problems.append(Problem(message, case.setting_place("format")))
    tables: dict[str, Any] = {table.name: parser.table(table) for table in tables_of(inputs_type)}
    parser.problems += check_unused(parser.case, (SETTINGS, PROFILES, *tables_of(inputs_type)), parser.profiles_named)
    return inputs_type(case, parser.periods, settings, **tables), parser.problems


def parse_options(case: Case, options_type: type[T], values: Mapping[str, Cell]) -> T:
    """The options of an analysis, read by the same rules as settings."""
    parser = _Parser(case)
    known = [field.name for field in fields_of(options_type)]
    for name in values.keys() - known:
        parser.problems.append(Problem(f"There is no option '{name}'. Use {listed(known, 20) or 'none'}."))
    options = parser.record(options_type, values.get, lambda name: Place("options", None, name, name))
    if parser.problems:
        raise CaseError(parser.problems)
    return options


def range_in_words(field: Field) -> str:
    rules = (("at least", field.minimum), ("above", field.above), ("at most", field.maximum))
    return " and ".join(f"{words} {limit:g}" for words, limit in rules if limit is not None)


def _out_of_range(field: Field, values: Any) -> Any:
    """Which of the values break the field's range."""
    bad: Any = False
    if field.minimum is not None:
        bad = bad | (values < field.minimum)
    if field.above is not None:
        bad = bad | (values <= field.above)
    if field.maximum is not None:
        bad = bad | (values > field.maximum)
    return bad


def folded(name: str) -> str:
    """A name without what people do not see as part of it: its letter case, and the width of its spaces and letters."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


class _Parser:
    def __init__(self, case: Case) -> None:
        self.case = case
        self.problems: list[Problem] = []
        self.periods = max(len(case.sheet("profiles").rows), 1)
        self._profile_names = {name for name in case.sheet("profiles").columns if name != "period"}
        self._profiles: dict[str, Series] = {}
        self._names: dict[str, set[str]] = {PROFILES.name: self._profile_names}
        self._folded: dict[str, dict[str, list[str]]] = {}
        self.profiles_named: set[str] = set()

    def settings(self, settings_type: type[S]) -> S:
        self.problems += check_setting_names(self.case, fields_of(settings_type))
        settings = self.record(settings_type, self.case.setting, self.case.setting_place)
        if self._stands_for_blank(SETTINGS.fields[1], self.case.setting("period_hours")):
            return replace(settings, period_hours=period_hours_of(self.case))
        return settings

    def record(self, record_type: type[T], cell_of: Callable[[str], Cell], at: Callable[[str], Place]) -> T:
        values = {}
        for field in fields_of(record_type):
            cell = cell_of(field.name)
            values[field.name] = self._value(field, cell, NumberReader(field, [cell]), partial(at, field.name))
        return record_type(**values)

    def table(self, table: Table) -> list[Row]:
        sheet = self.case.sheet(table.name)
        # A remark beside the table is not an item, unless missing headers may hide what the row holds.
        whole = all(field.name in sheet.columns for field in table.fields if field.required)
        declared = [index for index, column in enumerate(sheet.columns) if not whole or table.field(column)]
        used = [row for row, cells in enumerate(sheet.rows) if not all(is_blank(cells[index]) for index in declared)]
        columns: dict[str, list[Any]] = {"row": used}
        for field in table.fields:
            if field.required and used and field.name not in sheet.columns:
                message = f"The column '{field.name}' is missing. Add it. {field.help}"
                if others := [f"'{column}'" for column in sheet.columns if not table.field(column)]:
                    message += f" If it is among {listed(others)}, rename that column or match it."
                self.problems.append(Problem(message, self.case.place(table.name, None, field.name)))
                columns[field.name] = [self._stand_in(field)] * len(used)
                continue
            cells = sheet.column(field.name)
            number = NumberReader(field, cells)
            columns[field.name] = [
                columns[field.default_from][index]
                if field.default_from and self._stands_for_blank(field, cells[row])
                else self._value(field, cells[row], number, partial(self.case.place, table.name, row, field.name))
                for index, row in enumerate(used)
            ]
        assert table.row_type is not None
        if table.row_type.unique and "name" in columns:
            self._refuse_repeats(table, used, columns["name"])
        return [table.row_type(*values) for values in zip(*columns.values(), strict=True)]

    def _stands_for_blank(self, field: Field, cell: Cell) -> bool:
        """Whether a cell is blank, or holds a placeholder that is not the name of anything."""
        if not isinstance(cell, str) or is_blank(cell):
            return is_blank(cell)
        if field.required or name_of(cell).lower() in field.choices:
            return False
        if says_no_limit(cell):
            return field.kind in (Kind.NUMBER, Kind.INTEGER) and field.default is None and not field.default_from
        return is_placeholder(cell) and not (field.refers_to and name_of(cell) in self._names_on(field.refers_to))

    def _names_on(self, table: str) -> set[str]:
        if table not in self._names:
            self._names[table] = set(map(name_of, self.case.sheet(table).column("name")))
        return self._names[table]

    def _refuse_repeats(self, table: Table, rows: list[int], names: list[str]) -> None:
        at = partial(self.case.place, table.name, column="name")
        first: dict[str, int] = {}
        for row, name in zip(rows, names, strict=True):
            if name and first.setdefault(name, row) != row:
                message = f"The name '{name}' is used twice. Rename one of them."
                self.problems.append(Problem(message, at(row), related=(at(first[name]),)))

    def _value(self, field: Field, cell: Cell, number: NumberReader, place: Callable[[], Place]) -> Any:
        try:
            if unusable := fault_in(cell):
                raise BadValue(unusable)
            if not self._stands_for_blank(field, cell):
                return self._read(field, cell, number)
            if field.required:
                raise BadValue(f"This cell is empty. Fill it in. {field.help}")
        except BadValue as fault:
            self.problems.append(Problem(str(fault), place()))
            return self._stand_in(field, cell)
        if field.kind is Kind.SERIES and field.default is not None:
            return np.full(self.periods, float(field.default))
        return field.default

    def _stand_in(self, field: Field, cell: Cell = None) -> Any:
        """What a bad cell becomes: a value on which no later check raises a false alarm."""
        if field.kind is Kind.NUMBER:
            return math.nan
        if field.kind is Kind.SERIES:
            return np.full(self.periods, math.nan)
        return name_of(cell) if field.kind in (Kind.NAME, Kind.REFERENCE) else field.default

    def _read(self, field: Field, cell: Cell, number: NumberReader) -> Any:
        match field.kind:
            case Kind.NUMBER | Kind.INTEGER:
                return self._number(field, number(cell))
            case Kind.SERIES:
                return self._series(field, cell, number)
            case Kind.FLAG:
                return read_flag(cell)
            case Kind.CHOICE:
                if name_of(cell).lower() not in field.choices:
                    raise BadValue(f"'{cell}' is not a choice here. Enter one of: {', '.join(field.choices)}.")
                return name_of(cell).lower()
            case Kind.REFERENCE if not field.lenient or self.case.sheet(field.refers_to).rows:
                return self._reference(field.refers_to, name_of(cell))
        return name_of(cell)

    def _number(self, field: Field, value: float) -> float:
        if _out_of_range(field, value):
            hint = f" If it is a percentage, write {value:g}%." if field.unit == "fraction" and 1 < value <= 100 else ""
            raise BadValue(f"{value:g} is out of range. Enter a value that is {range_in_words(field)}.{hint}")
        if field.unit == "h" and not (self.case.source and self.case.source.literal):
            return unrounded(value)
        if field.kind is not Kind.INTEGER:
            return value
        if not value.is_integer():
            raise BadValue(f"{value:g} is not a whole number. Enter a whole number.")
        return int(value)

    def _reference(self, table: str, name: str) -> str:
        if name not in self._names_on(table):
            if table not in self._folded:
                self._folded[table] = {}
                for known in self._names[table]:
                    self._folded[table].setdefault(folded(known), []).append(known)
            if len(alike := self._folded[table].get(folded(name), [])) == 1:
                return alike[0]
            # Looking for a near miss costs a pass over the names, so a flood of problems goes without.
            hint = did_you_mean(name, self._names[table]) if len(self.problems) < 100 else ""
            raise BadValue(f"'{name}' is not on the {table} sheet. Add it there or choose another.{hint}")
        return name

    def _series(self, field: Field, cell: Cell, number: NumberReader) -> Series:
        name = cell if isinstance(cell, str) and cell in self._profile_names else name_of(cell)
        if not isinstance(cell, str) or name not in self._profile_names:
            try:
                value = number(cell)
            except BadValue as fault:
                if not name[:1].isalpha():
                    raise
                for profile in self._profile_names:
                    if unit := next(
                        (unit for bare, unit in name_and_unit(profile) if key_of(bare) == key_of(name)), ""
                    ):
                        self.profiles_named.add(profile)
                        raise BadValue(
                            f"The profile '{profile}' is marked {unit}, but this needs {field.unit or 'no unit'}. "
                            f"Convert its values if need be, and call it '{name}'."
                        ) from fault
                hint = did_you_mean(name, self._profile_names)
                message = f"'{name}' is neither a number nor a column of the profiles sheet. Enter one of those."
                raise BadValue(message + hint) from fault
            return np.full(self.periods, self._number(field, value))
        self.profiles_named.add(name)
        check_profile_unit(name, field)
        values = self._profile(name)
        bad = _out_of_range(field, values)
        if np.any(bad):
            when = in_periods(np.flatnonzero(bad))
            raise BadValue(f"The profile '{name}' is out of range in {when}. Here it must be {range_in_words(field)}.")
        return values

    def _profile(self, name: str) -> Series:
        """A column of `profiles`. Only those that a cell names are read, so others may hold anything."""
        if name not in self._profiles:
            cells = self.case.sheet("profiles").column(name)
            if not cells:
                raise BadValue(f"The profile '{name}' has no rows. Give it one value a period.")
            if set(map(type, cells)) <= {float, int} and np.isfinite(plain := np.array(cells, dtype=float)).all():
                return self._profiles.setdefault(name, plain)  # A year of numbers is slow to read one by one.
            field = Field(Kind.NUMBER, "A profile in use needs a number in every period.", required=True)
            number = NumberReader(field, cells)
            at = partial(self.case.place, "profiles", column=name)
            values = [self._value(field, cell, number, partial(at, row)) for row, cell in enumerate(cells)]
            self._profiles[name] = np.array(values, dtype=float)
        return self._profiles[name]
