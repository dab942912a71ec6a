"""Runs side by side: which inputs differ, and what that did to the figures and the decisions."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from engine.case.case import Case, Cell, Sheet, name_of
from engine.case.fields import PROFILES, SETTINGS, Field, Kind, Table
from engine.case.problems import CaseError, in_periods, listed
from engine.case.values import BadValue, NumberReader, is_blank, read_flag
from engine.plots import Axis, Plot, Trace
from engine.result import Result
from engine.studies import study_of
from engine.studies.overrides import declared_columns, row_labels
from engine.studies.runs.figures import doubt, figures_of, status_of, varies
from engine.studies.runs.tables import figure_table, outcome_table, side_by_side
from engine.studies.study import Findings
from engine.studies.synopsis.composing import synopsis_of

Difference = tuple[str, list[Cell]]
"""An input's name, as `--set` takes it, and its value in each run."""


def compare(runs: Mapping[str, Result], name_inputs: bool = True) -> Findings:
    """Changes are measured from the first run. With `name_inputs`, the conclusion opens with those that differ."""
    names, results = list(runs), list(runs.values())
    if len(runs) < 2:
        raise CaseError("Choose at least two runs to compare.")
    if len(studies := {result.study for result in results}) > 1:
        raise CaseError(f"These runs are of different studies, {listed(sorted(studies))}. Choose runs of one study.")
    differences = list(input_differences([result.case for result in results]))
    tables = {
        "Inputs that differ": side_by_side("Input", names, differences),
        "Figures": figure_table(runs),
        "Outcome": outcome_table(runs),
    }
    x = np.arange(len(runs) - 1, dtype=float)
    plots = [
        Plot(
            f"{quantity.label}: change from {names[0]}",
            Axis("Run", names=tuple(names[1:])),
            Axis("Change", quantity.unit),
            (Trace(quantity.label, x, values[1:] - values[0], "bar"),),
        )
        for quantity, values in figures_of(results).items()
        if varies(quantity, values) and not np.isnan(values[0])
    ]
    inputs = listed((name for name, _ in differences), 4)
    opening = f"The runs differ in {inputs}." if inputs else "The runs have the same inputs."
    conclusion = _conclusion(runs, opening * name_inputs)
    return Findings(f"Comparison of {listed(names)}", conclusion, results[0].case, tables, plots, dict(runs))


def input_differences(cases: Sequence[Case]) -> Iterator[Difference]:
    """Inputs that differ in meaning: `200` and `"200"` do not, nor do a blank and the default that it takes."""
    study = study_of(cases[0])
    for field in study.settings:
        values = [_meanings(field, [case.setting(field.name)])[0] for case in cases]
        if field.name != "name" and len(set(values)) > 1:
            yield field.name, _shown(values)
    for table in study.tables:
        sheets = [case.sheet(table.name) for case in cases]
        if table is SETTINGS or table.name == "about" or all(sheet == sheets[0] for sheet in sheets):
            continue
        yield from _profile_differences(sheets) if table is PROFILES else _table_differences(table, sheets)


def _meanings(field: Field, cells: list[Cell]) -> list[Cell]:
    number = NumberReader(field, cells)

    def meaning(cell: Cell) -> Cell:
        if is_blank(cell):
            return field.default
        try:
            if field.kind in (Kind.NUMBER, Kind.INTEGER, Kind.SERIES):
                return number(cell)
            if field.kind is Kind.FLAG:
                return read_flag(cell)
        except BadValue:
            pass  # Such as the name of a profile.
        return name_of(cell).lower() if field.kind is Kind.CHOICE else name_of(cell)

    return [meaning(cell) for cell in cells]


def _shown(values: Sequence[Cell]) -> list[Cell]:
    return [("yes" if value else "no") if isinstance(value, bool) else name_of(value) or "blank" for value in values]


def _records(table: Table, sheet: Sheet) -> dict[str, dict[str, Cell]]:
    columns: dict[str, list[Cell]] = {}
    for name, field in declared_columns(table, sheet).items():
        columns[name] = _meanings(field, sheet.column(name))
        if field.default_from:
            pairs = zip(columns[name], columns[field.default_from], strict=True)
            columns[name] = [fallback if value is None else value for value, fallback in pairs]
    return {
        label: {name: values[row] for name, values in columns.items()}
        for label, row in row_labels(table, sheet).items()
    }


def _table_differences(table: Table, sheets: list[Sheet]) -> Iterator[Difference]:
    versions = [_records(table, sheet) for sheet in sheets]
    for label in dict.fromkeys(label for records in versions for label in records):
        rows = [records.get(label) for records in versions]
        if None in rows:
            yield f"{table.name}.{label}", ["absent" if row is None else "present" for row in rows]
        for column in dict.fromkeys(column for row in rows for column in row or ()):
            if len({row.get(column) for row in rows if row}) > 1:
                yield f"{table.name}.{label}.{column}", _shown([row.get(column) if row else "absent" for row in rows])


def _profile_differences(sheets: list[Sheet]) -> Iterator[Difference]:
    """One line a profile, since a changed forecast differs in most of its periods."""
    lengths = [max(len(sheet.rows), 1) for sheet in sheets]
    if len(set(lengths)) > 1:
        yield "number of periods", _shown(lengths)
    for name in dict.fromkeys(name for sheet in sheets for name in sheet.columns if name != "period"):
        field = PROFILES.field(name)
        assert field is not None
        versions = [_meanings(field, sheet.column(name)) if name in sheet.columns else None for sheet in sheets]
        if all(version == versions[0] for version in versions):
            continue
        periods = enumerate(zip(*filter(None, versions), strict=False))
        changed = [period for period, values in periods if len(set(values)) > 1]
        if len(changed) == 1 and len(set(lengths)) == 1:
            values = [version[changed[0]] if version else "absent" for version in versions]
            yield f"profiles.{changed[0] + 1}.{name}", _shown(values)
        else:
            where = f" in {in_periods(changed)}" if changed else ""
            yield f"profile {name}{where}", [_summary(version) for version in versions]


def _summary(profile: list[Cell] | None) -> str:
    if profile is None:
        return "absent"
    numbers = [value for value in profile if isinstance(value, float)]
    return f"mean {np.mean(numbers):.6g}, from {min(numbers):.6g} to {max(numbers):.6g}" if numbers else "no numbers"


def _conclusion(runs: Mapping[str, Result], opening: str) -> str:
    (base_name, base), *later = runs.items()
    sentences = [opening]
    sentences += [_change(name, run, base_name, base) for name, run in later if run.is_whole and base.is_whole]
    sentences += [f"{name} has no figures: {status_of(run)}." for name, run in runs.items() if not run.is_whole]
    return " ".join(filter(None, sentences))


def _change(name: str, run: Result, base_name: str, base: Result) -> str:
    """In the summary's headline figure, where that moves with the objective, which may be a cost or a gain."""
    if run.objective is None or base.objective is None:
        return ""
    what, change = "objective", run.objective - base.objective
    if abs(change) < 0.005:
        return f"{name} has the same objective as {base_name}."
    size, lead = f"{abs(change):,.2f}", ""
    for now, before in zip(synopsis_of(run).figures[:1], synopsis_of(base).figures[:1], strict=False):
        moved, label = now.value - before.value, now.quantity.label.lower()
        if now.quantity == before.quantity and now.quantity.unit == "$" and abs(moved) >= 0.005:
            if abs(abs(moved) - abs(change)) < 0.005:
                what, change, size = label, moved, f"${size}"
            else:
                lead = f"{_difference(label, name, f'${abs(moved):,.2f}', moved, base_name)}. "
    caveat = ", which the solver's gap alone could explain" if abs(change) <= max(doubt(run), doubt(base)) else ""
    return f"{lead}{_difference(what, name, size, change, base_name)}{caveat}."


def _difference(what: str, name: str, size: str, change: float, base_name: str) -> str:
    return f"The {what} of {name} is {size} {'higher' if change > 0 else 'lower'} than that of {base_name}"
