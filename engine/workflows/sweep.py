"""Solve a case at each value of some settings or cells, and chart what that does."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from engine.case.case import Case, Cell, name_of
from engine.case.problems import CaseError, Problem, listed
from engine.control import Control, Progress
from engine.plots import Axis, Plot, Trace, Values
from engine.result import Result
from engine.studies import overrides
from engine.studies.runs.batch import solve_all
from engine.studies.runs.figures import OBJECTIVE, doubt, figures_of, varies
from engine.studies.runs.tables import run_table
from engine.studies.study import Findings, Quantity
from engine.workflows.run import check_alone

MOST_RUNS = 2000
"""Every run's whole result is kept in memory."""

Point = dict[str, Cell]


def points(case: Case, vary: Mapping[str, Sequence[Cell]]) -> list[Point]:
    """Every combination of the values, the last name changing fastest. Raises CaseError for a bad name or list."""
    if not vary:
        raise CaseError("Choose a setting or a cell to vary.")
    columns = []
    for name, cells in vary.items():
        field = overrides.field_of(case, name)
        values = [overrides.typed(field, cell) for cell in cells]
        if field.name == "study":
            raise CaseError("A sweep stays within one study. Vary something else.")
        if not values:
            raise CaseError(f"'{name}' has no values. Give it at least one.")
        if len(set(map(_shown, values))) < len(values):
            raise CaseError(f"'{name}' is given the same value twice. Give each value once.")
        columns.append(values)
    if (count := math.prod(map(len, columns))) > MOST_RUNS:
        raise CaseError(f"This sweep would take {count:,} solves, and the limit is {MOST_RUNS:,}. Give fewer values.")
    return [dict(zip(vary, values, strict=True)) for values in product(*columns)]


def sweep(case: Case, vary: Mapping[str, Sequence[Cell]], control: Control) -> Findings:
    """One run for each of `points`, in that order. Every one is checked before any is solved."""
    grid = points(case, vary)
    runs = solve_all(_variants(case, grid, control), control, "Sweeping")
    results = list(runs.values())
    figures = figures_of(results)
    inputs = {name: _axis(case, name) for name in vary}
    table = run_table({axis.title: [_cell(point[name]) for point in grid] for name, axis in inputs.items()}, results)
    plots = [
        _plot(grid, inputs, quantity, values)
        for quantity, values in figures.items()
        if varies(quantity, values) or (quantity is OBJECTIVE and not np.isnan(values).all())
    ]
    return Findings(f"Sweep of {listed(vary)}", _conclusion(runs), case, {"Sweep": table}, plots, runs)


def _cell(value: Cell) -> Cell:
    return "blank" if value is None else value


def _shown(value: Cell) -> str:
    return name_of(_cell(value))


def _label(point: Point) -> str:
    return ", ".join(f"{name}={_shown(value)}" for name, value in point.items())


def _axis(case: Case, name: str) -> Axis:
    return Axis(name, overrides.field_of(case, name).unit)


def _variants(case: Case, grid: list[Point], control: Control) -> dict[str, Case]:
    variants = {}
    faulty: dict[Problem, list[str]] = {}
    control.on_progress(Progress("Checking each run"))
    for point in grid:
        variant = case
        for name, value in point.items():
            variant = overrides.apply(variant, name, value)
        variants[_label(point)] = variant
        for problem in () if control.cancelled() else check_alone(variant):
            if problem.severity == "error":
                faulty.setdefault(problem, []).append(_label(point))
    if faulty:
        raise CaseError(
            problem if len(labels) == len(grid) else replace(problem, message=f"With {labels[0]}: {problem.message}")
            for problem, labels in faulty.items()
        )
    return variants


def _plot(grid: list[Point], inputs: dict[str, Axis], quantity: Quantity, values: Values) -> Plot:
    """The name with the most values runs along x, and each combination of the others is a trace."""
    choices = {name: list(dict.fromkeys(point[name] for point in grid)) for name in inputs}
    along = max(choices, key=lambda name: len(choices[name]))
    numeric = all(isinstance(value, int | float) and not isinstance(value, bool) for value in choices[along])
    x = np.array([point[along] if numeric else choices[along].index(point[along]) for point in grid], dtype=float)
    members: dict[str, list[int]] = {}
    for index in np.argsort(x, kind="stable").tolist():
        others = {name: value for name, value in grid[index].items() if name != along}
        members.setdefault(_label(others) or quantity.label, []).append(index)
    return Plot(
        quantity.label,
        inputs[along] if numeric else replace(inputs[along], names=tuple(map(_shown, choices[along]))),
        Axis(quantity.label, quantity.unit),
        tuple(Trace(name, x[rows], values[rows], "line" if numeric else "points") for name, rows in members.items()),
    )


def _conclusion(runs: dict[str, Result]) -> str:
    good = {name: run.objective for name, run in runs.items() if run.verified and run.objective is not None}
    if not good:
        return "No run gave a verified solution."
    lowest, highest = min(good, key=good.__getitem__), max(good, key=good.__getitem__)
    spread = good[highest] - good[lowest]
    if spread < 0.005:
        sentences = [f"The objective is {good[lowest]:,.2f} in every run that has a solution."]
    else:
        sentences = [f"The objective runs from {good[lowest]:,.2f} ({lowest}) to {good[highest]:,.2f} ({highest})."]
        largest = max(doubt(runs[name]) for name in good)
        if 0.005 <= largest < math.inf:
            sentences.append(f"A difference of less than {largest:,.2f} may come from the solver's gap alone.")
    if others := [name for name in runs if name not in good]:
        sentences.append(f"There is no verified solution for {listed(f'({name})' for name in others)}.")
    return " ".join(sentences)
