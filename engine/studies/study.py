"""What a study declares. The window, the report and the command line work from this alone."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from engine.case.case import Case
from engine.case.fields import PROFILES, SETTINGS, Field, Table, fields_of
from engine.case.inputs import Inputs, settings_of, tables_of
from engine.case.problems import Problem
from engine.control import Control
from engine.plots import NetworkMap, Plot
from engine.result import Quantity, Result, ResultTable
from engine.solving.clock import Clock
from engine.studies.explaining.declaration import Explainer
from engine.studies.long_run.declaration import LongRun
from engine.studies.rolling import Rolling
from engine.studies.synopsis.declaration import Reading

if TYPE_CHECKING:
    import pandas as pd

    from engine.solving.named import NamedProgram


WholeModel: TypeAlias = "NamedProgram"
"""For annotations in modules that load at start-up, as the class itself needs SciPy."""


@dataclass(frozen=True)
class Chart:
    name: str
    title: str
    plots: Callable[[Result, str], list[Plot]]
    """The panels for a solved result and one of its stages, top to bottom; none if it does not apply."""
    when_empty: str = ""
    """What to say in place of no panels. With nothing to say, the chart is left out."""


@dataclass(frozen=True)
class Selection:
    """The cells that are selected in a table's editor."""

    rows: tuple[int, ...] = ()
    columns: tuple[str, ...] = ()


@dataclass(frozen=True)
class Preview:
    """A plot that stands beside an input table."""

    sheet: str
    plots: Callable[[Any, Selection], list[Plot]]
    """From the inputs, in which bad cells are NaN."""


@dataclass(eq=False)
class Findings:
    """What an analysis or a sweep found."""

    title: str
    conclusion: str
    case: Case
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    """By title, with column headers ready to show."""
    plots: list[Plot] = field(default_factory=list)
    runs: dict[str, Result] = field(default_factory=dict)
    """The solves behind it, by name, where they are whole results."""
    data: dict[str, Any] = field(default_factory=dict)
    """The analysis' own keys of `--json`."""
    assumptions: dict[str, str] = field(default_factory=dict)
    """What the conclusion rests on, in words under short labels, for the brief."""


@dataclass(frozen=True)
class NoOptions:
    pass


Opener = Callable[[Path], Case | Result]
"""Reads a report as its result, and any other file as a case."""


@dataclass(frozen=True)
class Analysis:
    """One action that takes many solves."""

    name: str
    title: str
    help: str
    run: Callable[..., Findings]
    """Takes a Result if `needs_result`, otherwise a Case, then an instance of `options` and a Control."""
    options: type = NoOptions
    """A dataclass of declared fields."""
    needs_result: bool = False
    opens_files: bool = False
    """Whether `run` takes an Opener last, for another case or report that this case names."""


@dataclass(frozen=True)
class Study:
    name: str
    title: str
    inputs: type[Inputs]
    check: Callable[[Any], Iterable[Problem]]
    """Problems that involve more than one cell. It runs even while some cells are bad."""
    find_conflicts: Callable[[Any], Iterable[Problem]]
    """Causes of infeasibility that show without a solver. It runs only on inputs with no errors."""
    solve: Callable[[Any, Control], Result]
    verify: Callable[[Any, Result], list[str]]
    """Everything wrong with a solved result, found without the model."""
    figures: tuple[Quantity, ...]
    results: tuple[ResultTable, ...]
    charts: tuple[Chart, ...]
    json: Callable[[Result], dict[str, Any]]
    """The study's own keys of `--json`."""
    digest: Callable[[Result], dict[str, str]]
    """A few decisions in words, such as each train's route, for setting runs side by side."""
    network_map: Callable[[Any, Result | None, str], NetworkMap] | None = None
    """From the inputs and, if there is one, a solved result and its stage."""
    analyses: tuple[Analysis, ...] = ()
    previews: tuple[Preview, ...] = ()
    unused: tuple[str, ...] = ()
    """Common sheets and settings that mean nothing here, as `profiles` with no periods. They are not offered."""
    model: Callable[[Any, Clock], NamedProgram] | None = None
    """The whole model as one linear or integer program, for export. It raises Stopped if the clock says so."""
    no_model: str = ""
    """If there is none, a sentence that says why."""
    rolling: Rolling | None = None
    """If a long case can be solved one window after another."""
    long_run: Callable[[Result, str], LongRun | None] | None = None
    """What to read a solved result and its stage by, month by month. It gives None for a short case."""
    reading: Callable[[Result], Reading] | None = None
    """What a verified result's synopsis says. Without it, the synopsis has only the figures."""
    rechecks: str = "every limit, balance, cost and payment"
    """What `verify` rechecks, as the brief tells its reader."""
    explainers: tuple[Explainer, ...] = ()
    """What says why, when the user points at an item of a result."""
    own_solver: str = ""
    """If the `solver` setting cannot apply, a sentence that says what solves this study."""

    @property
    def settings(self) -> tuple[Field, ...]:
        return tuple(each for each in fields_of(settings_of(self.inputs)) if each.name not in self.unused)

    @property
    def tables(self) -> tuple[Table, ...]:
        """Every sheet of the study's workbook."""
        return tuple(each for each in (SETTINGS, PROFILES, *tables_of(self.inputs)) if each.name not in self.unused)

    def table(self, name: str) -> Table | None:
        return next((table for table in self.tables if table.name == name), None)
