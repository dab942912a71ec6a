"""Change a setting or a cell by name: `mip_gap`, `lines.DE.limit_mw` or `lines.*.limit_mw`."""

import math
from collections import Counter
from collections.abc import Iterable

from engine.case.case import Case, Cell, Sheet, name_of
from engine.case.fields import PROFILES, SETTINGS, Field, Kind, Table, fields_of
from engine.case.inputs import settings_of
from engine.case.parsing import did_you_mean
from engine.case.problems import CaseError, listed
from engine.case.values import is_blank
from engine.studies.registry import study_of

EVERY_ROW = "*"


def apply(case: Case, name: str, value: Cell) -> Case:
    """A copy of the case with the value in place. Raises CaseError if the name matches nothing."""
    table, rows, field, column = _find(case, name.strip())
    changed = case.copy()
    value = typed(field, value)
    if table is SETTINGS:
        changed.set_setting(column, value)
    for row in rows:
        changed.sheets[table.name].set(row, column, value)
    return changed


def field_of(case: Case, name: str) -> Field:
    """The declaration of what a name stands for."""
    return _find(case, name.strip())[2]


def targets(case: Case) -> list[str]:
    """The names worth offering. A profile's single periods are left out, though `apply` takes them."""
    study = study_of(case)
    names = [field.name for field in study.settings if field.name not in ("format", "name", "study")]
    for table in study.tables:
        sheet = case.sheet(table.name)
        labels = row_labels(table, sheet)
        if table is SETTINGS or not labels:
            continue
        rows = [EVERY_ROW] if table is PROFILES else [*labels, EVERY_ROW]
        columns = [
            column
            for column, field in declared_columns(table, sheet).items()
            if field.kind not in (Kind.TEXT, Kind.PERIOD) and column not in label_columns(table)
        ]
        names += [f"{table.name}.{row}.{column}" for row in rows for column in columns]
    return names


def row_labels(table: Table, sheet: Sheet) -> dict[str, int]:
    """The rows that are not empty, by label.

    A row goes by its name or, lacking one, by what it refers to (`S1-S2` for a track) or by its position.
    Rows that would share a label are told apart as `G1#1`, `G1#2`.
    """
    keys = label_columns(table)
    used = [row for row, cells in enumerate(sheet.rows) if not all(map(is_blank, cells))]
    stems = ["-".join(name_of(sheet.get(row, key)) for key in keys) or str(row + 1) for row in used]
    return dict(zip(told_apart(stems), used, strict=True))


def told_apart(stems: list[str]) -> list[str]:
    total, seen = Counter(stems), Counter[str]()
    labels = []
    for stem in stems:
        seen[stem] += 1
        labels.append(stem if total[stem] == 1 else f"{stem}#{seen[stem]}")
    return labels


def label_columns(table: Table) -> list[str]:
    names = [field.name for field in table.fields if field.kind is Kind.NAME]
    return names or [field.name for field in table.fields if field.kind is Kind.REFERENCE and field.required]


def declared_columns(table: Table, sheet: Sheet) -> dict[str, Field]:
    """The columns that can affect a result, whether or not the sheet has them yet."""
    names = [*(field.name for field in table.fields), *sheet.columns]
    return {name: field for name in names if (field := table.field(name))}


def typed(field: Field, value: Cell) -> Cell:
    """Typed text as a cell. A plain number becomes one, so that no column's decimal mark can change its meaning."""
    if is_blank(value):
        return None
    if not isinstance(value, str) or field.kind not in (Kind.NUMBER, Kind.INTEGER, Kind.SERIES):
        return value
    try:
        number = float(value)
    except ValueError:
        return value.strip()
    return number if math.isfinite(number) and "_" not in value else value.strip()


def _find(case: Case, name: str) -> tuple[Table, list[int], Field, str]:
    """The table, rows, declaration and column that a name stands for."""
    study = study_of(case)
    sheet_name, dot, rest = name.partition(".")
    if not dot or sheet_name.lower() == SETTINGS.name:
        inputs: type = study.inputs
        declared: type = settings_of(inputs)
        settings = {field.name: field for field in fields_of(declared)}
        setting = choose(name, rest or name, settings, "a setting", " A cell is named as SHEET.ROW.COLUMN.")
        return SETTINGS, [], settings[setting], setting

    tables = {table.name: table for table in study.tables}
    table = tables[choose(name, sheet_name, tables, "a sheet of this study")]
    sheet = case.sheet(table.name)
    columns = declared_columns(table, sheet)
    # Names of rows may hold dots, and so may the names of profiles, whose rows are numbers.
    label, dot, column = rest.partition(".") if table is PROFILES else rest.rpartition(".")
    if not dot:
        raise CaseError(f"'{name}' lacks a part. Name a cell as {table.name}.ROW.COLUMN, with * for all rows.")
    column = choose(name, column, columns, f"a column of the {table.name} sheet")
    labels = row_labels(table, sheet)
    if not labels:
        raise CaseError(f"'{name}' cannot be set: the {table.name} sheet has no rows. Add a row first.")
    if label == EVERY_ROW:
        return table, list(labels.values()), columns[column], column
    if sharing := [known for known in labels if known.rpartition("#")[0] == label and label not in labels]:
        raise CaseError(f"'{name}' cannot be set: several rows go by '{label}'. Name one of {listed(sharing)}.")
    row = labels[choose(name, name_of(label), labels, f"a row of the {table.name} sheet")]
    return table, [row], columns[column], column


def choose(name: str, word: str, known: Iterable[str], what: str, advice: str = "") -> str:
    """The known name that `word` is, in any letter case if that leaves no doubt."""
    known = list(known)
    matches = [word] if word in known else [each for each in known if each.casefold() == word.casefold()]
    if len(matches) == 1:
        return matches[0]
    hint = did_you_mean(word, known) or f" The choices are {listed(known, 30)}.{advice}"
    lead = "" if word == name else f"'{name}' cannot be set: "
    raise CaseError(f"{lead}'{word}' is not {what}.{hint}")
