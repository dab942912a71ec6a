"""What a variant calls the rows of a table, and what it can aim at."""

from collections.abc import Sequence

from engine.case.case import Case, Sheet, name_of
from engine.case.fields import PROFILES, SETTINGS, Field, Kind, Table
from engine.case.inputs import Note
from engine.case.references import names_in
from engine.case.values import is_blank
from engine.case.variants import ADD, REMOVE, SCALE, Change
from engine.studies.overrides import EVERY_ROW, declared_columns, label_columns, told_apart
from engine.studies.study import Study

NUMERIC = (Kind.NUMBER, Kind.INTEGER, Kind.SERIES)
FIXED_SETTINGS = ("format", "name", "study")
_MOST_OFFERED = 200
"""Of a table with more rows than this, only whole columns are offered as targets."""


def key_fields(table: Table) -> list[Field]:
    """Those of `--set`, except that an outage goes by its item: its position would shift unseen as rows come and go."""
    keys = label_columns(table)
    return [field for field in table.fields if field.name in keys or (not keys and field.named_in and field.required)]


def stems_of(table: Table, sheet: Sheet) -> dict[int, str]:
    """By row, its name or what it refers to. It is empty for a row that goes by its position."""
    keys = [sheet.column(field.name) for field in key_fields(table)]
    used = [row for row, cells in enumerate(sheet.rows) if table is PROFILES or not all(map(is_blank, cells))]
    return {row: "-".join(name_of(cells[row]) for cells in keys) for row in used}


def labels_of(table: Table, sheet: Sheet) -> dict[str, int]:
    stems = stems_of(table, sheet)
    labels = told_apart([stem or str(number) for number, stem in enumerate(stems.values(), 1)])
    return dict(zip(labels, stems, strict=True))


def split_label(label: str) -> tuple[str, str]:
    """`G1#2` as `G1` and `#2`."""
    stem, _, number = label.rpartition("#")
    return (stem, f"#{number}") if stem and number.isdigit() else (label, "")


def parts_of(case: Case, keys: Sequence[Field], stem: str) -> list[str]:
    """The cells that a label is made of, or none if it does not tell. A station's own name may hold a hyphen."""
    if len(keys) != 2:
        return [stem] if len(keys) == 1 else []
    splits = [[stem[:at], stem[at + 1 :]] for at, character in enumerate(stem) if character == "-"]
    if len(splits) > 1:
        names = [names_in(case, key.refers_to) for key in keys]
        splits = [parts for parts in splits if parts[0] in names[0] and parts[1] in names[1]]
    return splits[0] if len(splits) == 1 else []


def owners_of(table: Table) -> list[Field]:
    """A row with no name of its own, such as a unit's offer, belongs to the items that it must name."""
    if any(field.kind is Kind.NAME for field in table.fields):
        return []
    return [field for field in table.fields if field.required and (field.kind is Kind.REFERENCE or field.named_in)]


def targets_for(case: Case, study: Study, change: Change) -> list[str]:
    """The targets to offer for a change: the cells of the row that it names so far, and then all that are in use."""

    def suits(field: Field) -> bool:
        return field.kind in NUMERIC or (change.verb != SCALE and field.kind not in (Kind.NAME, Kind.PERIOD))

    tables = [table for table in study.tables if table.name not in (SETTINGS.name, Note.sheet)]
    if change.verb == ADD:
        return [f"{table.name}.NAME" for table in tables]
    near, targets = list[str](), list[str]()
    if change.verb != REMOVE:
        targets += [field.name for field in study.settings if field.name not in FIXED_SETTINGS and suits(field)]
    for table in tables:
        sheet = case.sheet(table.name)
        labels = {} if table is PROFILES or len(sheet.rows) > _MOST_OFFERED else labels_of(table, sheet)
        if change.verb == REMOVE:
            targets += [f"{table.name}.{label}" for label in labels]
            continue
        columns = [column for column, field in declared_columns(table, sheet).items() if suits(field)]
        if change.address[0] == table.name and (label := change.address[1]):
            near = [f"{table.name}.{label}.{column}" for column in columns]
        targets += [f"{table.name}.{EVERY_ROW}.{column}" for column in columns if sheet.rows]
        targets += [
            f"{table.name}.{label}.{column}"
            for label, row in labels.items()
            for column in columns
            if not is_blank(sheet.get(row, column))
        ]
    return list(dict.fromkeys([*near, *targets]))
