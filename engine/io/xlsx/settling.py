"""From a table's cells to the values that they stand for. What cannot be settled stays, for the checks to name."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

from engine.case.case import Cell, name_of
from engine.case.fields import PROFILES, SETTINGS, Field, Kind
from engine.case.headers import Meaning, with_unit
from engine.case.other_names import SMALL_SHARES
from engine.case.units import factor, scaled
from engine.case.values import BadValue, NumberReader, UnresolvedCell, decimal_marks, is_blank, read_flag, read_stamps
from engine.case.variants import VARIANTS, changes_on
from engine.files.cells import SHARE, cell_of
from engine.io.xlsx.columns import NUMERIC
from engine.io.xlsx.known import known_settings, known_tables
from engine.io.xlsx.layout import Layout

_SHARES = ("", "fraction", "pu")


@dataclass
class _Run:
    """Cells that share a field: a column, or the value of one setting or of one change in a variant."""

    layout: Layout
    column: str
    field: Field
    rows: range

    def cells(self) -> list[Cell]:
        index, rows = self.layout.sheet.index_of(self.column) or 0, self.layout.sheet.rows
        return [rows[row][index] for row in self.rows]

    def put(self, cells: list[Cell]) -> None:
        index = self.layout.sheet.index_of(self.column) or 0
        for row, cell in zip(self.rows, cells, strict=True):
            self.layout.sheet.rows[row][index] = cell

    def shown_units(self) -> list[str]:
        """The unit in each cell's format; nothing at all if no cell has one."""
        origin, shown = self.layout.origin, self.layout.grid.shown_units()
        index = origin.column_indexes[self.layout.sheet.index_of(self.column) or 0]
        units = [shown.get((origin.row_numbers[row], index), "") for row in self.rows] if shown else []
        return units if any(units) else []

    def warn(self, message: str) -> None:
        self.layout.remarks.append((self.column, message))


def _runs(layouts: list[Layout], study: str) -> Iterator[_Run]:
    settings = {field.name: field for field in known_settings(study)}
    for layout in layouts:
        sheet = layout.sheet
        if layout.table is VARIANTS:
            for change in changes_on(sheet) if "value" in sheet.columns else ():
                if field := change.value_field(settings.values(), known_tables(study).values()):
                    yield _Run(layout, "value", field, range(change.row, change.row + 1))
        elif layout.table.name != SETTINGS.name:
            for column in layout.columns:
                if field := column.meaning.field if column.meaning else layout.table.other_columns:
                    yield _Run(layout, column.name, field, range(len(sheet.rows)))
        elif "value" in sheet.columns:
            for row, setting in enumerate(map(name_of, sheet.column("setting"))):
                if setting in settings:
                    yield _Run(layout, "value", settings[setting], range(row, row + 1))


def profiles_wanted(layouts: list[Layout], study: str) -> dict[str, Field]:
    """The names that cells give in place of a number, each with a field that does so."""
    return {
        name_of(cell): run.field
        for run in _runs(layouts, study)
        if run.field.kind is Kind.SERIES
        for cell in run.cells()
        if isinstance(cell, str) and cell.strip()[:1].isalpha()
    }


def settle(layouts: list[Layout], study: str) -> None:
    """Turn text into the numbers, flags and stamps that it stands for, and convert other units."""
    runs = list(_runs(layouts, study))
    profiles = {name for layout in layouts if layout.table.name == PROFILES.name for name in layout.sheet.columns}
    marks: dict[str, set[str]] = {layout.grid.title: set() for layout in layouts}
    for run in runs:
        if run.field.kind in NUMERIC:
            marks[run.layout.grid.title] |= decimal_marks(run.cells())
    everywhere = set().union(*marks.values())
    for run in runs:
        cells, grid = run.cells(), run.layout.grid
        if run.field.kind in NUMERIC:
            nearby = marks[grid.title] or ({"."} if grid.separator == "," else everywhere)
            names = profiles if run.field.kind is Kind.SERIES else set()
            number = NumberReader(run.field, cells, "".join(nearby) if len(nearby) == 1 else "")
            settled = _numbers(cells, number, names)
            if remark := _borrowed_mark(run, cells, settled):
                run.warn(remark)
            run.put(_converted(run, cells, settled, number))
        elif run.field.kind is Kind.FLAG and grid.separator:
            run.put([_flag(cell) for cell in cells])
        elif run.field.kind is Kind.PERIOD:
            run.put(_periods(cells, bool(grid.separator)))
    _check_shapes(runs)


def _is_share(unit: str) -> bool:
    return bool(unit) and factor(unit, "") is not None


def _check_shapes(runs: list[_Run]) -> None:
    """A profile in per cent or per unit is a shape. It gives an amount only where a scale multiplies it."""
    series = [run for run in runs if run.layout.table.name == PROFILES.name]
    shapes = {run.column for run in series if SHARE in run.shown_units()}
    for layout in {id(run.layout): run.layout for run in series}.values():
        shapes |= {each.name for each in layout.columns if each.meaning and _is_share(each.meaning.unit)}
    for run in runs if shapes else ():
        if run.field.kind is Kind.SERIES and run.field.unit not in _SHARES and run.layout.table is not VARIANTS:
            scales = ("scale", f"{run.column.partition('_')[0]}_scale")
            for row, cell in zip(run.rows, run.cells(), strict=True):
                if cell in shapes and all(run.layout.sheet.get(row, scale) is None for scale in scales):
                    run.warn(
                        f"The profile '{cell}' holds shares and no scale multiplies it, so 100% was read as "
                        f"1 {run.field.unit}. Give a scale, or give the profile in {run.field.unit}."
                    )
                    break


def _numbers(cells: list[Cell], number: NumberReader, names: set[str]) -> list[Cell]:
    has_decimals = any(isinstance(cell, float) for cell in cells)

    def settled(cell: str) -> Cell:
        if name_of(cell) in names:
            return cell
        try:
            value = cell_of(number(cell))
        except BadValue:
            return cell
        return UnresolvedCell.DECIMAL.mark(cell) if not has_decimals and number.is_unsettled(cell) else value

    return [settled(cell) if isinstance(cell, str) else cell for cell in cells]


def _borrowed_mark(run: _Run, cells: list[Cell], settled: list[Cell]) -> str:
    """A remark, if a number was read with a thousands mark on the evidence of other columns alone."""
    alone = NumberReader(run.field, cells)
    for cell, value in zip(cells, settled, strict=True):
        if isinstance(cell, str) and isinstance(value, int) and abs(value) >= 1000 and alone.is_unsettled(cell):
            return f"'{cell}' was read as {value}, going by the decimal mark in the rest of the file. Check it."
    return ""


def _converted(run: _Run, cells: list[Cell], settled: list[Cell], number: NumberReader) -> list[Cell]:
    """A column in its declared unit. A unit in a cell's own text or format counts over that of its column."""
    meaning, shown = run.layout.units.get(run.column), run.shown_units()
    if not meaning and not shown:
        return settled
    settled = list(settled)
    bare = [
        row
        for row, value in enumerate(settled)
        if isinstance(value, int | float) and not isinstance(value, bool) and not number.has_unit(cells[row])
    ]
    if shown:
        bare = _by_format(run, settled, bare, shown)
    if not meaning:
        return settled
    unclear = meaning.field.unit in _SHARES[:2] and meaning.field.name not in SMALL_SHARES
    if unclear and all(abs(number(settled[row])) <= 1 for row in bare):
        for row in bare:
            settled[row] = UnresolvedCell.PERCENT.mark(settled[row]) if settled[row] else 0
        return settled
    _scale(run, settled, bare, meaning)
    for row, value in enumerate(settled):
        if run.field.kind is Kind.SERIES and isinstance(value, str) and value.strip()[:1].isalpha():
            settled[row] = UnresolvedCell.UNIT.mark(value)
    return settled


def _scale(run: _Run, settled: list[Cell], rows: list[int], meaning: Meaning, source: str = "header") -> None:
    for row in rows:
        with suppress(OverflowError, ValueError):
            settled[row] = cell_of(scaled(float(settled[row]), meaning.factor or Fraction(1)))  # type: ignore[arg-type]
    if rows:
        wanted = meaning.field.unit if meaning.field.unit not in _SHARES[:2] else "fractions"
        run.warn(f"The {source} says {meaning.unit}, so the numbers were converted to {wanted}.")


def _by_format(run: _Run, settled: list[Cell], bare: list[int], shown: list[str]) -> list[int]:
    """Convert the cells whose format shows a unit. Returns the rows of the others."""
    field, groups = run.field, dict[str, list[int]]()
    for row in bare:
        # A currency sign does not say whether it is dollars or dollars per MWh.
        groups.setdefault("" if factor(shown[row], "$") == 1 else shown[row], []).append(row)
    plain = groups.pop("", [])
    for unit, rows in groups.items():
        if unit == SHARE:
            if field.unit not in _SHARES and run.layout.table.name != PROFILES.name:
                values = {row: float(settled[row]) for row in rows}  # type: ignore[arg-type]
                # Nobody means 3000%: that is an amount typed into a cell which kept its old format.
                for row in (row for row, value in values.items() if 0 < abs(value) <= 1.5):
                    settled[row] = UnresolvedCell.SHARE.mark(f"{values[row] * 100:.4g}%")
            continue
        meaning = next(iter(with_unit(field, unit)), Meaning(field, unit, None))
        if run.layout.table.name == SETTINGS.name or not field.name:
            continue
        if meaning.factor is None or (meaning.factor != 1 and run.layout.table is VARIANTS):
            for row in rows:
                settled[row] = UnresolvedCell.FORMAT.mark(f"{settled[row]} {unit}")
            continue
        if meaning.factor != 1:
            _scale(run, settled, rows, meaning, "cells' format")
        if len(rows) == len(bare):
            run.layout.units.pop(run.column, None)
            run.layout.units |= {run.column: meaning} if meaning.factor != 1 else {}
    return plain


def _flag(cell: Cell) -> Cell:
    try:
        return cell if is_blank(cell) else read_flag(cell)
    except BadValue:
        return cell


def _periods(cells: list[Cell], from_text: bool) -> list[Cell]:
    """Labels as numbers and stamps. A workbook could have held a stamp, so its year-first text is meant as text."""
    with suppress(BadValue):
        stamps = read_stamps(cells)
        cells = [
            cell if not from_text and isinstance(cell, str) and cell[:4].isdigit() else stamp
            for cell, stamp in zip(cells, stamps, strict=True)
        ]
    return [int(cell) if isinstance(cell, str) and cell.isdecimal() and len(cell) < 16 else cell for cell in cells]
