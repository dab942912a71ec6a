"""Faults in a sheet's shape rather than in one cell. Each goes away once the cells are mended."""

from collections.abc import Iterator
from datetime import datetime

from engine.case.case import Case
from engine.case.fields import PROFILES, SETTINGS, Field, Table
from engine.case.headers import meaning_of, repeated
from engine.case.inputs import MAX_PERIODS, MAX_SCENARIOS
from engine.case.problems import Problem
from engine.case.units import factor, split_unit
from engine.case.values import BadValue, is_blank, read_stamps


def check_sizes(case: Case) -> list[Problem]:
    return [
        Problem(f"There are {count:,} {what}, and the limit is {most:,}. Remove some rows.", case.place(sheet))
        for sheet, what, most in ((PROFILES.name, "periods", MAX_PERIODS), ("scenarios", "scenarios", MAX_SCENARIOS))
        if (count := len(case.sheet(sheet).rows)) > most
    ]


def check_columns(case: Case, table: Table) -> Iterator[Problem]:
    """Columns that would be passed over although they hold values meant for a declared one."""
    sheet = case.sheet(table.name)
    if table is SETTINGS and not all(is_blank(cell) for cells in sheet.rows for cell in cells):
        for field in table.fields:
            if field.name not in sheet.columns:
                message = f"The column '{field.name}' is missing. Put the headers 'setting' and 'value' above the rows."
                yield Problem(message, case.place(table.name))
    for column in sheet.columns:
        first, place = repeated(column), case.place(table.name, None, column)
        if first and first in sheet.columns and table.field(first):
            pairs = zip(sheet.column(first), sheet.column(column), strict=True)
            if any(one != other and not is_blank(other) for one, other in pairs):
                message = f"There are two columns for '{first}', and they differ. Clear, delete or rename this one."
                yield Problem(message, place, related=(case.place(table.name, None, first),))
        elif table.field(column) is None and (meaning := meaning_of(column, table.fields)):
            field = meaning.field
            if all(map(is_blank, sheet.column(field.name))) and not all(map(is_blank, sheet.column(column))):
                unit = f", in {field.unit}" if field.unit else ""
                yield Problem(
                    f"'{column}' cannot be used as it is. Give its values in a column '{field.name}'{unit}.", place
                )


def check_periods(case: Case) -> Iterator[Problem]:
    """Every row of the profiles is a period, so a total or a footnote under them would become one."""
    labels = case.sheet(PROFILES.name).column("period")
    last = len(labels) - 1
    while last > 0 and not isinstance(labels[last], datetime) and not any(map(str.isdigit, str(labels[last]))):
        last -= 1
    for row in range(last + 1, len(labels)) if last > 0 else ():
        if not is_blank(labels[row]):
            message = f"'{labels[row]}' is not a period like those above it. Delete the row, or give it its number."
            yield Problem(message, case.place(PROFILES.name, row, "period"))
    try:
        read_stamps(labels)
    except BadValue as fault:
        message = f"{fault} Until then they only label the periods, as typed."
        yield Problem(message, case.place(PROFILES.name, None, "period"), "warning")


def check_profile_unit(name: str, field: Field) -> None:
    """Raise if a profile's own name says that it is in another unit than the field that uses it."""
    unit = split_unit(name)[1]
    if unit and factor(unit, field.unit) not in (None, 1):
        raise BadValue(
            f"The profile '{name}' is in {unit}, but this needs {field.unit or 'plain numbers'}. "
            "Convert its values, and change the unit in its name."
        )
