"""What a variant calls the rows of a table."""

from collections.abc import Sequence

from engine.case.case import Case, Sheet, name_of
from engine.case.fields import PROFILES, Field, Kind, Table
from engine.case.references import names_in
from engine.case.values import is_blank
from engine.studies.overrides import label_columns, told_apart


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
