"""A case as a new workbook, with each column's help, unit and drop-down, and a help sheet."""

from collections.abc import Iterable
from typing import Any

from engine.case.case import Case, Sheet, column_letter, name_of
from engine.case.fields import PROFILES, SETTINGS, Field, Kind, Table
from engine.case.matches import for_new_workbook
from engine.case.parsing import range_in_words
from engine.case.variants import VARIANTS
from engine.files.cells import SheetCells
from engine.io.xlsx.layout import known_settings, known_tables
from engine.io.xlsx.writer import ACCENT, EXCEL_ROWS, MUTED, RULE, Worksheet, Writer, width_for
from engine.studies import STUDIES
from engine.studies.study import Study

HELP_HEADERS = ("Unit", "Default", "Takes", "Meaning")
_HOW_TO = (
    "One table a sheet, one item a row. A blank cell takes its default, and a sheet may stay empty. Dark headers are "
    "required. $ stands for the case's one currency. Sheets and columns of your own are kept."
)


def default_in_words(field: Field) -> str:
    if field.required:
        return "required"
    if isinstance(field.default, bool):
        return "yes" if field.default else "no"
    return field.default_from or name_of(field.default)


def values_in_words(field: Field) -> str:
    if choices := _choices(field):
        return ", ".join(choices)
    if field.kind is Kind.REFERENCE:
        return f"a name on {field.refers_to}"
    return ", ".join(filter(None, [field.kind.value, range_in_words(field)]))


def help_cells(field: Field) -> tuple[str, ...]:
    """A field's line in the help sheet and the reference page, under HELP_HEADERS."""
    return field.unit, default_in_words(field), values_in_words(field), field.help


def _choices(field: Field) -> tuple[str, ...]:
    if field.kind is Kind.FLAG:
        return ("yes", "no")
    return tuple(STUDIES) if field.name == "study" else field.choices


def write_template(writer: Writer, case: Case, others: Iterable[SheetCells]) -> None:
    """The case's sheets, then the values of the user's other sheets, then the help."""
    tables, case = known_tables(case.study), for_new_workbook(case)
    for name in sorted(case.sheets, key=lambda name: name != SETTINGS.name):
        page = writer.add_sheet(name)
        write_sheet(writer, page, case.sheets[name], tables.get(name))
        if name == SETTINGS.name:
            _guide_settings(page, case)
        elif name in tables:
            _guide_columns(page, case, tables[name])
    has_help = False
    for grid in others:
        page = writer.add_sheet(grid.title)
        has_help |= grid.title.casefold() == "help"
        for number, cells in grid.rows.items():
            writer.put_row(page, number - 1, cells)
    if case.study in STUDIES and not has_help:
        _write_help(writer, STUDIES[case.study])


def write_sheet(writer: Writer, page: Worksheet, sheet: Sheet, table: Table | None) -> None:
    """A header in the first row, and the cells below it."""
    is_settings = table is not None and table.name == SETTINGS.name
    for index, column in enumerate(sheet.columns):
        field = table.field(column) if table else None
        cells = [row[index] for row in sheet.rows[:500]]
        numeric = field is not None and field.kind in (Kind.NUMBER, Kind.INTEGER, Kind.SERIES)
        align = "right" if numeric else "left"
        width = width_for([column, *cells], least=24 if is_settings else 12, most=100)
        page.set_column(index, index, width, writer.style(align=align, text_wrap=width == 100, valign="top"))
        required = is_settings or (field is not None and field.required)
        light = writer.style(bold=True, font_color=ACCENT, bg_color="#ddebf7", align=align)
        writer.put_row(page, 0, [column], writer.header(align) if required else light, index)
    for row, cells in enumerate(sheet.rows, 1):
        writer.put_row(page, row, cells)
    page.freeze_panes(1, 0 if is_settings else 1)
    page.repeat_rows(0)
    if len(sheet.columns) > 6:
        page.set_landscape()


def _guide_columns(page: Worksheet, case: Case, table: Table) -> None:
    for index, column in enumerate(case.sheets[table.name].columns):
        if field := next((field for field in table.fields if field.name == column), None):
            page.data_validation(0, index, 0, index, _prompt(field))
            if drop_down := _drop_down(field, case):
                page.data_validation(1, index, EXCEL_ROWS - 1, index, drop_down)


def _guide_settings(page: Worksheet, case: Case) -> None:
    columns = case.sheets[SETTINGS.name].columns
    for field in known_settings(case.study) if "value" in columns else ():
        if (row := case.setting_row(field.name)) is not None:
            cell = (row + 1, columns.index("value"))
            page.data_validation(*cell, *cell, _prompt(field) | _drop_down(field, case))


def _prompt(field: Field) -> dict[str, Any]:
    """What Excel shows while the cell is selected, within its limits on length."""
    default = default_in_words(field)
    ending = " Required." if field.required else f" Default: {default}." if default else ""
    title = f"{field.name} ({field.unit})" if field.unit else field.name
    return {"validate": "any", "input_title": title[:32], "input_message": (field.help + ending)[:255]}


def _drop_down(field: Field, case: Case) -> dict[str, Any]:
    """A list that follows the sheet it comes from. It suggests and does not forbid, as a name may be added later."""
    source: str | list[str] = list(_choices(field))
    columns = case.sheet(field.refers_to).columns
    if field.refers_to == PROFILES.name and columns[:1] == ["period"]:
        source = "=OFFSET(profiles!$B$1,0,0,1,MAX(1,COUNTA(profiles!$1:$1)-1))"
    elif field.kind is Kind.REFERENCE and "name" in columns:
        sheet, letter = f"'{field.refers_to}'", column_letter(columns.index("name"))
        source = f"=OFFSET({sheet}!${letter}$1,1,0,MAX(1,COUNTA({sheet}!${letter}:${letter})-1),1)"
    return {"validate": "list", "source": source, "show_error": False} if source else {}


def _write_help(writer: Writer, study: Study) -> None:
    page = writer.add_sheet("help", MUTED)
    page.hide_gridlines(2)
    page.set_landscape()
    widths = (22, 11, 16, 36, 72)
    for index, width in enumerate(widths):
        page.set_column(index, index, width)
    line = writer.style(text_wrap=True, valign="top", bottom=1, bottom_color=RULE)
    writer.put(page, 0, 0, study.title, writer.title)
    writer.put_paragraph(page, 1, len(widths) - 1, sum(widths), _HOW_TO, writer.wrapped)
    row = 3
    for table in (*study.tables, VARIANTS):
        is_settings = table is SETTINGS
        writer.put(page, row, 0, table.name, writer.style(bold=True, font_size=13, font_color=ACCENT))
        writer.put(page, row + 1, 0, table.help, writer.note)
        writer.put_row(page, row + 2, ["Setting" if is_settings else "Column", *HELP_HEADERS], writer.header())
        row += 3
        for field in study.settings if is_settings else table.fields:
            writer.put_row(page, row, [field.name, *help_cells(field)], line)
            row += 1
        row += 1
