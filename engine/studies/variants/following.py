"""After an edit of the base case, each variant still means the same items."""

from collections import defaultdict, deque
from collections.abc import Mapping
from dataclasses import replace

from engine.case.case import Case, Cell, Sheet, name_of
from engine.case.fields import PROFILES, SETTINGS, Kind, Table
from engine.case.references import names_in
from engine.case.variants import HEADERS, VARIANTS, Change, changes_on, with_changes
from engine.studies.overrides import EVERY_ROW
from engine.studies.study import Study
from engine.studies.variants.labels import key_fields, labels_of, owners_of, parts_of, split_label

Renames = Mapping[str, Mapping[str, str]]
"""By sheet, the new label of each row whose label changed. On `profiles`, the new names of the columns."""


def followed(before: Case, after: Case, study: Study) -> Case:
    """`after`, with the new names in its variants. An edit of the variants themselves is left as it is."""
    sheet = after.sheet(VARIANTS.name)
    if not sheet.rows:
        return after
    if sheet != before.sheet(VARIANTS.name):
        return after if {*HEADERS} <= {*sheet.columns} else with_changes(after, ())
    edited = (t for t in study.tables if t is not SETTINGS and before.sheet(t.name) != after.sheet(t.name))
    renames = {table.name: found for table in edited if (found := _renames(table, before, after))}
    new = replace(sheet, columns=list(sheet.columns), rows=[list(cells) for cells in sheet.rows])
    for change in changes_on(sheet) if renames else ():
        if target := _target(change, before, study, renames):
            new.set(change.row, "target", target)
        if value := _value(change, study, renames):
            new.set(change.row, "value", value)
    return after if new == sheet else replace(after, sheets={**after.sheets, VARIANTS.name: new})


def _renames(table: Table, before: Case, after: Case) -> dict[str, str]:
    if table is PROFILES:
        were, are = names_in(before, table.name), names_in(after, table.name)
        pairs = zip(were, are, strict=True) if len(were) == len(are) else ()
        return {old: new for old, new in pairs if old not in are and new not in were}
    old_labels, new_labels = (labels_of(table, case.sheet(table.name)) for case in (before, after))
    label_at = {row: label for label, row in new_labels.items()}
    moved = _moves(before.sheet(table.name), after.sheet(table.name))
    renames = {}
    for old, row in old_labels.items():
        new = label_at.get(moved.get(row, -1))
        is_numbered = not key_fields(table) or bool(split_label(old)[1])
        if new is None:
            # The number of a deleted row passes to another, which a variant must not change in its stead.
            new = f"{old} (deleted)" if is_numbered else old
        elif not (is_numbered or split_label(new)[1]) and (old in new_labels or new in old_labels):
            new = old
        if new != old:
            renames[old] = new
    # `G1` stands for all of a unit's offers, and `homes` for all of a tariff's blocks.
    stems = {split_label(label)[0] for label in new_labels}
    for old, new in list(renames.items()):
        if (stem := split_label(old)[0]) not in stems and new in new_labels:
            renames.setdefault(stem, split_label(new)[0])
    return renames


def _moves(old: Sheet, new: Sheet) -> dict[int, int]:
    """Where each row went. An edit that keeps the number of rows moves none."""
    if len(old.rows) == len(new.rows):
        return {row: row for row in range(len(old.rows))}
    waiting: dict[tuple[Cell, ...], deque[int]] = defaultdict(deque)
    for row, cells in enumerate(zip(*map(new.column, old.columns), strict=True)):
        waiting[cells].append(row)
    moves = {row: queue.popleft() for row, cells in enumerate(old.rows) if (queue := waiting.get(tuple(cells)))}
    free = set(range(len(new.rows))).difference(moves.values()) if len(new.rows) > len(old.rows) else set()
    return moves | {row: row for row in range(len(old.rows)) if row not in moves and row in free}


def _new_name(renames: Renames, sheets: tuple[str, ...], name: str) -> str:
    for sheet in sheets:
        found = renames.get(sheet, {})
        if new := found.get(name):
            return new
    return name


def _target(change: Change, before: Case, study: Study, renames: Renames) -> str:
    """The new target, or nothing if it stays."""
    sheet, label, column = address = change.address
    table = study.table(sheet)
    if table is PROFILES:
        column = _new_name(renames, (sheet,), column)
    elif table and label in renames.get(sheet, {}):
        label = renames[sheet][label]
    elif table and owners_of(table) and label != EVERY_ROW and label not in labels_of(table, before.sheet(sheet)):
        # A row that the variant adds, which is named after the items that it belongs to.
        keys, (stem, number) = key_fields(table), split_label(label)
        parts = zip(keys, parts_of(before, keys, stem), strict=False)
        if names := [_new_name(renames, (key.refers_to, *key.named_in), part) for key, part in parts]:
            label = "-".join(names) + number
    return "" if (sheet, label, column) == address else ".".join(filter(None, (sheet, label, column)))


def _value(change: Change, study: Study, renames: Renames) -> str:
    """The new name of what the value refers to, or nothing if it stays."""
    field, name = change.value_field(study.settings, study.tables), name_of(change.value)
    if field is None or (field.kind is Kind.SERIES and not isinstance(change.value, str)):
        return ""
    new = _new_name(renames, (field.refers_to, *field.named_in), name)
    return "" if new == name or split_label(new)[1] or new.endswith("(deleted)") else new
