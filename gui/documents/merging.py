"""The user's unsaved edits and another program's, joined where they do not meet."""

from dataclasses import replace

from engine.case.case import Case, Sheet
from engine.case.fields import Kind
from engine.io.xlsx.known import known_tables

_KEYS = (Kind.NAME, Kind.REFERENCE, Kind.PERIOD)


def merged(old: Case, mine: Case, theirs: Case) -> tuple[Case, list[str]]:
    """Their case with my edits of the old one, and where both changed the same thing. There, theirs stands."""
    sheets, clashes = dict(theirs.sheets), list[str]()
    for name in dict.fromkeys([*old.sheets, *mine.sheets]):
        was, ours, now = (case.sheet(name) for case in (old, mine, theirs))
        if ours in (was, now):
            continue
        if now == was:
            sheets[name] = replace(ours, origin=now.origin if ours.columns == now.columns else None)
        elif not _same_rows(name, old.study, was, ours, now):
            clashes.append(f"the rows or columns of {name}")
        else:
            sheet = sheets[name] = replace(now, columns=list(now.columns), rows=[list(cells) for cells in now.rows])
            for column in ours.columns:
                cells = zip(was.column(column), ours.column(column), now.column(column), strict=True)
                for row, (before, my, their) in enumerate(cells):
                    if my not in (before, their) and their != before:
                        clashes.append(str(theirs.place(name, row, column)))
                    elif my != before:
                        sheet.set(row, column, my)
    return replace(theirs, sheets=sheets), clashes


def _same_rows(name: str, study: str, was: Sheet, *others: Sheet) -> bool:
    """Whether each row is surely the same item in all of them, so that cells can be matched by their places."""
    table = known_tables(study).get(name)
    fields = [field for field in table.fields if field.kind in _KEYS] if table else []
    keys = [field.name for field in fields if field.kind is not Kind.REFERENCE] or [field.name for field in fields]
    labels = list(zip(*map(was.column, keys), strict=True))
    return len(set(labels)) == len(was.rows) and all(
        {*was.columns} <= {*other.columns} and list(zip(*map(other.column, keys), strict=True)) == labels
        for other in others
    )
