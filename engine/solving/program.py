"""A mixed-integer program in matrix form, and a solution to one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Protocol, Self, cast

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from engine.case.fields import Row
from engine.solving.names import Names

Vector = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indexes = NDArray[np.intp]

_TOLERANCE = 1e-6


@dataclass(frozen=True, eq=False)
class Limit:
    """What some rows or bounds mean to a planner, for explaining a case that cannot be solved."""

    words: str
    """Such as "the maximum output of G1"."""
    source: Row | str | None = None
    """The table row that sets it, or the name of the setting."""
    column: str = ""
    unit: str = "MW"
    violation_penalty: float | None = None
    """The penalty for breaking it by one unit, when looking for the least breach. None: it never gives."""
    below: str = "missed"
    above: str = "exceeded"
    """How to say that the row's left side is too low, or too high."""
    is_identity: bool = False
    """True for a balance, which can be broken but is no limit that a planner could ease."""
    refine: Callable[[Vector, int], "Limit | None"] | None = None
    """For a row that stands for several limits: the one that applies in a solution and period, if not this one."""


Tag = tuple[Limit, int | None]
"""A limit and the period in which it applies, if it applies in only one."""


class Meanings(Protocol):
    """What a model's rows and bounds stand for."""

    names: Names
    row_tags: dict[int, Tag]
    bound_tags: list[tuple[slice, Limit]]


@dataclass(frozen=True, eq=False)
class Rows:
    matrix: sparse.csr_array
    lower: Vector
    upper: Vector

    def __len__(self) -> int:
        return len(self.lower)

    def __getitem__(self, chosen: slice | Mask | NDArray[np.intp]) -> "Rows":
        return Rows(self.matrix[chosen], self.lower[chosen], self.upper[chosen])

    def broken_by(self, x: Vector) -> Mask:
        activity = self.matrix @ x
        return (activity > self.upper + _TOLERANCE) | (activity < self.lower - _TOLERANCE)

    def slack_at(self, x: Vector) -> Vector:
        activity = self.matrix @ x
        return np.minimum(self.upper - activity, activity - self.lower)

    def __add__(self, more: "Rows") -> "Rows":
        matrix = sparse.vstack([self.matrix, more.matrix], format="csr")
        return Rows(matrix, np.r_[self.lower, more.lower], np.r_[self.upper, more.upper])


class LazyRows(Protocol):
    """Rows that are too many to state, and that few solutions break."""

    rows: Rows
    """Those found so far. It only grows, so a row keeps its position."""
    tags: list[Tag]

    def broken_by(self, x: Vector) -> bool:
        """Whether `x` breaks any row. Those that it breaks, or nearly breaks, are added to `rows`."""

    def anticipate(self, x: Vector) -> None:
        """Add the rows that solutions like `x` are likely to break."""

    def fork(self) -> Self:
        """The same rows in the same places. What either finds from now on, the other does not learn."""


class RepeatedRows(LazyRows, Protocol):
    """Lazy rows that are the same in every dispatch."""

    def renumbered(self, column: Indexes) -> "RepeatedRows":
        """The same limits where column j is `column[j]`. Dispatches at -1 are left out, and equal ones merged."""

    def adopt(self, part: "RepeatedRows", duals: Sequence[Vector]) -> Vector:
        """The duals of `rows`, from those of a renumbered part for each of the dispatches that it merged."""


@dataclass(frozen=True, eq=False)
class Scenarios:
    """Blocks of a program with one matrix and one cost, which differ in their bounds and right sides. A row that
    joins them must weigh each by its probability, and must follow from the others once the integers are whole."""

    columns: Indexes
    rows: Indexes
    """Each by scenario, and then by place in the block."""
    probabilities: Vector
    periods: Indexes
    """The period of each of a block's columns."""
    data: Vector
    """What tells the scenarios apart, by scenario, period and quantity, all in one unit."""
    lazy: RepeatedRows


@dataclass(frozen=True, eq=False)
class Switches:
    """A unit's status, starts and stops by period, which rows of the program hold to its minimum up time."""

    on: slice
    start: slice
    stop: slice
    min_up: int


def _no_indexes() -> Indexes:
    return np.empty(0, dtype=np.intp)


@dataclass(frozen=True, eq=False)
class Hints:
    """What the model knows of its structure. Hints speed the search, and never change the optimum."""

    deferred: Indexes = field(default_factory=_no_indexes)
    """Rows that seldom bind, which a solver may leave out until a solution breaks them."""
    cuts: Indexes = field(default_factory=_no_indexes)
    """Those deferred rows that only tighten the relaxation."""
    dispensable: Indexes = field(default_factory=_no_indexes)
    """A block of rows that good integer decisions nearly always leave feasible, at no cost."""
    second_pass_rows: Indexes = field(default_factory=_no_indexes)
    """Rows without which the relaxation is far quicker to solve, and nearly the same."""
    implied: Indexes = field(default_factory=_no_indexes)
    """Integer columns that are whole once the others are."""
    timelines: Sequence[slice] = ()
    """Binaries that follow one on-or-off decision through time."""
    paths: Sequence[slice] = ()
    """Binaries that pick one path through a network."""
    favoured: tuple[Indexes, Indexes] = field(default_factory=lambda: (_no_indexes(), _no_indexes()))
    """Binaries, and beside each a column whose size in the relaxation speaks for setting it."""
    switches: Sequence[Switches] = ()
    supplies: Sequence[tuple[int, Indexes]] = ()
    """A period, and rows whose sum says that supply is at least demand in it."""
    scenarios: Scenarios | None = None


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise cost . x + offset within the rows and bounds."""

    cost: Vector
    offset: float
    rows: Rows
    lower: Vector
    upper: Vector
    integer: Mask
    lazy: LazyRows | None = None
    hints: Hints = field(default_factory=Hints)
    names: Names | None = None
    """Of the columns and rows that it was built with."""

    def value(self, x: Vector) -> float:
        return float(self.cost @ x + self.offset)

    def all_rows(self) -> Rows:
        """The stated rows, and after them the lazy rows known so far."""
        return self.rows + self.lazy.rows if self.lazy else self.rows

    def with_lazy(self, lazy: LazyRows | None) -> "Program":
        """The same program on a fork of its lazy rows."""
        scenarios = self.hints.scenarios and replace(self.hints.scenarios, lazy=cast(RepeatedRows, lazy))
        return replace(self, lazy=lazy, hints=replace(self.hints, scenarios=scenarios))

    def forked(self) -> "Program":
        """The same program, for side work that must leave no trace in this one's lazy rows."""
        return self.with_lazy(self.lazy and self.lazy.fork())

    def fixing(self, columns: Mask | slice | NDArray[np.intp], values: Vector | float) -> "Program":
        """The same program with some columns held at the given values."""
        return self.bounded(columns, values, values)

    def bounded(self, columns: Mask | slice | Indexes, least: Vector | float, most: Vector | float) -> "Program":
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[columns], upper[columns] = least, most
        return replace(self, lower=lower, upper=upper)

    def with_integers_of(self, x: Vector) -> "Program":
        """The linear program that is left once the integer decisions are those of `x`."""
        return self.fixing(self.integer, np.round(x[self.integer]))

    def without(self, rows: Indexes) -> "Program":
        """A relaxation in which some rows bind nothing. They keep their places."""
        if not len(rows):
            return self
        lower, upper = self.rows.lower.copy(), self.rows.upper.copy()
        lower[rows], upper[rows] = -np.inf, np.inf
        hints = replace(self.hints, deferred=np.union1d(self.hints.deferred, rows))
        return replace(self, rows=Rows(self.rows.matrix, lower, upper), hints=hints)

    def with_row(self, coefficients: Vector, lower: float = -np.inf, upper: float = np.inf) -> "Program":
        row = Rows(sparse.csr_array(coefficients[np.newaxis]), np.array([lower]), np.array([upper]))
        return replace(self, rows=self.rows + row, hints=replace(self.hints, scenarios=None))


@dataclass(frozen=True, eq=False)
class Solution:
    x: Vector
    objective: float
    duals: Vector = field(default_factory=lambda: np.empty(0))
    """For a linear program: the objective's rise for one more unit on each row's bound."""
    lazy_duals: Vector = field(default_factory=lambda: np.empty(0))
    reduced_costs: Vector = field(default_factory=lambda: np.empty(0))
    lazy: LazyRows | None = None
    """The fork of the lazy rows that `lazy_duals` belong to, if not the model's own."""


def relative_gap(objective: float, bound: float) -> float:
    return max(objective - bound, 0.0) / max(abs(objective), 1.0)
