"""Data that a case holds and its study does not use. None of it is passed over in silence."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from difflib import get_close_matches

from engine.case.case import Case, Sheet, name_of
from engine.case.fields import PROFILES, SETTINGS, Field, Table
from engine.case.headers import key_of, likely_meanings, meaning_of, repeated, spellings, stem_of
from engine.case.matches import HOW_TO_MATCH, MATCHES, Matches
from engine.case.other_names import IN_SERVICE
from engine.case.periods import DATE_HEADERS
from engine.case.problems import Place, Problem, Severity, listed
from engine.case.units import split_unit
from engine.case.values import BadValue, is_blank, is_placeholder, read_flag
from engine.case.variants import VARIANTS, profiles_in_variants

MOST_NAMED = 60
UNIT_HEADERS = ("unit", "units", "uom", "einheit")
"""Of the column that holds the units of the settings."""
_SWITCHES = {key for name in IN_SERVICE.split(", ") for key in spellings(name)}
_OUT = {"out", "outofservice", "offline", "inactive", "disabled", "retired", "mothballed", "closed", "decommissioned"}


def quoted(names: Iterable[str]) -> str:
    return listed((f"'{name}'" for name in names), MOST_NAMED)


def not_used(what: str, names: Sequence[str], place: Place | None, hint: str = "") -> Problem:
    """The one warning for a group of sheets, columns or settings."""
    many = len(names) > 1
    message = (
        f"The {what}{'s' * many} {quoted(names)} {'are' if many else 'is'} not used.{hint} "
        f"Say what {'each' if many else 'it'} means, or that it is your own, in {HOW_TO_MATCH}."
    )
    return Problem(message, place, "warning", unused=True)


def holds_data(sheet: Sheet, column: str) -> bool:
    return not all(is_blank(cell) or is_placeholder(cell) for cell in sheet.column(column))


def suggestions(header: str, sheet: str, absent: Sequence[Field]) -> list[str]:
    """The fields, of those that the sheet lacks, that a header may stand for or be a slip for."""
    if likely := likely_meanings(header, sheet, absent):
        return [meaning.field.name for meaning in likely]
    keys = {key_of(name): field.name for field in absent for name in (stem_of(field), field.name)}
    return [keys[key] for key in get_close_matches(key_of(split_unit(header)[0]), keys, n=1, cutoff=0.8)]


def unused_columns(case: Case, table: Table, profiles: Collection[str] = ()) -> list[str]:
    """The columns with data that are not declared or, on `profiles`, not among those in use."""
    sheet = case.sheet(table.name)
    used = {field.name for field in table.fields} | {*profiles}
    used |= profiles_in_variants(case) if table is PROFILES else set()
    helpers = UNIT_HEADERS if table is SETTINGS else DATE_HEADERS if table is PROFILES else ()
    return [
        column
        for column in sheet.columns
        if column not in used and repeated(column) not in used and key_of(column) not in helpers
        if holds_data(sheet, column)
    ]


def check_unused(case: Case, tables: Sequence[Table], profiles: Collection[str]) -> Iterator[Problem]:
    """`profiles` are those that some cell names."""
    matches = Matches.of(case)
    for table in tables:
        columns = [name for name in unused_columns(case, table, profiles) if not matches.is_own(table.name, name)]
        if columns and table is PROFILES:
            hint = " A profile counts only where a cell of another sheet names it."
            yield not_used("profile", columns, case.place(table.name, None, columns[0]), hint)
        elif columns:
            yield from _columns(case, table, columns)
    known = {MATCHES.name, VARIANTS.name, *(table.name for table in tables)}
    others = [name for name, sheet in case.sheets.items() if name not in known and not matches.is_own(name)]
    if others := [name for name in others if any(holds_data(case.sheets[name], c) for c in case.sheets[name].columns)]:
        titles = [str(case.place(name)) for name in others]
        yield not_used("sheet", titles, None, f" The study is {case.study}, which has no such table.")


def _columns(case: Case, table: Table, columns: list[str]) -> Iterator[Problem]:
    """A column that may well be meant for an empty field stops the solve, since its default would be a guess."""
    sheet = case.sheet(table.name)
    absent = [f for f in table.fields if f.name not in sheet.columns or not holds_data(sheet, f.name)]
    severity: Severity = "warning" if case.source and case.source.literal else "error"
    plain, hint = [], ""
    for column in columns:
        if question := _question(sheet, table, column, absent):
            yield Problem(question, case.place(table.name, None, column), severity, unused=True)
            continue
        plain.append(column)
        if close := suggestions(column, table.name, absent):
            hint += f" For '{column}', did you mean '{close[0]}'?"
    if plain:
        yield not_used("column", plain, case.place(table.name, None, plain[0]), hint)


def _question(sheet: Sheet, table: Table, column: str, absent: list[Field]) -> str:
    own = f"that it is your own, in {HOW_TO_MATCH}."
    if off := _switched_off(sheet, column):
        return (
            f"'{column}' switches off {listed(off)}, but every row of a table counts. Delete "
            f"{'those rows' if off[1:] else 'that row'}, and then this column; or say {own}"
        )
    exact = meaning_of(column, table.fields)
    likely = [exact] if exact else likely_meanings(column, table.name, table.fields)
    if not (likely := [meaning for meaning in likely if meaning.field in absent]):
        return ""
    field = likely[0].field
    if exact or likely[0].factor is None:
        unit = f", in {field.unit}" if field.unit else ""
        return f"'{column}' cannot be used as it is. Give its values in a column '{field.name}'{unit}; or say {own}"
    names = " or ".join(meaning.field.name for meaning in likely)
    return (
        f"'{column}' may mean {names}{'' if likely[1:] else ', or something else'}. Rename it; or say which, or {own}"
    )


def _switched_off(sheet: Sheet, column: str) -> list[str]:
    """The rows that a column such as `In service` says no to."""
    off = []
    for row, cell in enumerate(sheet.column(column)) if spellings(split_unit(column)[0]) & _SWITCHES else ():
        with suppress(BadValue):
            if key_of(name_of(cell)) in _OUT or not read_flag(cell):
                off.append(name_of(sheet.get(row, "name")) or sheet.address(row, ""))
    return off


def check_setting_names(case: Case, fields: Sequence[Field]) -> Iterator[Problem]:
    known, matches, sheet = {field.name for field in fields}, Matches.of(case), case.sheet(SETTINGS.name)
    names = [name_of(cell) for cell in sheet.column("setting")]
    absent = [field for field in fields if is_blank(case.setting(field.name))]
    for row, name in enumerate(names):
        place, filled = case.place(SETTINGS.name, row, "setting"), not is_blank(sheet.get(row, "value"))
        if name in known:
            if names.index(name) < row:
                yield Problem(f"'{name}' is set twice. Delete one of the rows.", place)
        elif not filled or matches.is_own(SETTINGS.name, name):
            continue
        elif not name:
            if "setting" in sheet.columns:
                yield Problem("This row names no setting, so it has no effect.", place, "warning", unused=True)
        elif other := meaning_of(name, fields):
            unit = f", with its value in {other.field.unit}" if other.field.unit else ""
            yield Problem(f"Write '{name}' as '{other.field.name}'{unit}.", place)
        else:
            hint = "".join(f" Did you mean '{close}'?" for close in suggestions(name, SETTINGS.name, absent)[:1])
            message = f"'{name}' is not a setting of this study, so it has no effect.{hint}"
            yield Problem(f"{message} If it is your own, say so in {HOW_TO_MATCH}.", place, "warning", unused=True)
