"""Builds the linear program of the changes that a solved schedule allows."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from engine.model.components.curves import Curve
from engine.studies.clearing.margin.amounts import ITEM, NO_COLUMN, Amount, Array

REACHED = 1e-5
"""A value this near to a limit or to a kink is at it."""
SHARED = -1
"""The stage of a decision that all stages share."""


@dataclass(frozen=True, eq=False)
class Action:
    """What a block of variables stands for."""

    kind: str
    """Such as `unit`. A variable that only keeps the books has none, and is never named."""
    names: Sequence[str] = ()
    words: str = ""
    """Such as `{name} would give {amount} MWh {more}`."""
    is_energy: bool = True
    """False for reserves, heat and the like, which are worth naming only for what they cost."""
    counts: bool = True
    """False where only its cost belongs to the item, and not its size."""


BOOKS = Action("")


@dataclass(frozen=True, eq=False)
class Rule:
    """What a block of rows stands for."""

    words: str = ""
    """Such as `the ramp-up limit of {}`. With none, the rule is never named."""
    names: Sequence[str] = ("",)
    is_seam: bool = False
    """True if it stands in for later periods that the solve saw and did not keep."""
    is_grid: bool = False


def column(rows: Sequence[Any], name: str, blank: float = np.inf) -> Array:
    """A number from each row, shaped to meet an array by item and period."""
    return np.array([blank if (cell := getattr(row, name)) is None else cell for row in rows], float).reshape(-1, 1)


def names_of(rows: Sequence[Any]) -> list[str]:
    return [row.name for row in rows]


def slopes(curves: Sequence[Curve], mw: Array) -> tuple[Array, Array]:
    """Each item's slope just above its values, and just below."""
    found = np.empty((2, *mw.shape))
    for item, curve in enumerate(curves):
        pieces = np.searchsorted(curve.kinks, [mw[:, item] + REACHED, mw[:, item] - REACHED])
        found[:, :, item] = np.array(curve.slopes)[pieces, np.arange(mw.shape[-1])]
    return found[0], found[1]


class Changes:
    """Each variable is a column for its rise and one for its fall, where it has room for them. Costs are per hour."""

    def __init__(self, probabilities: Array, buses: int, periods: int) -> None:
        self.probabilities, self.shape = probabilities, (len(probabilities), buses, periods)
        self.actions: list[Action] = []
        self.rules: list[Rule] = []
        self.columns: list[Array] = []
        """Each block's columns: the action, the stage, the item, the period, and 1 for a rise or -1 for a fall."""
        self.rows: list[Array] = []
        """Each block's rows: the rule, the stage, the item, the period, and 1 for an equation."""
        self.costs: list[Array] = []
        self.column_count = self.row_count = 0
        self.is_whole = True
        """False once a change has been barred because the tables do not show whether the solve allowed it."""
        self.terms, self.injections, self.on_buses = Entries(), Entries(), Entries()
        """The rows on the columns; what the columns feed in, by stage, bus and period; the rows on those."""

    def variable(
        self,
        action: Action,
        now: Array,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        cost: ArrayLike = 0.0,
        saving: ArrayLike | None = None,
    ) -> Amount:
        """`cost` is that of a rise, and `saving` that of a fall, if it differs. With two axes, all stages share it."""
        is_shared, now = now.ndim == 2, np.array(now, ndmin=3)
        room = np.stack([now < np.asarray(upper) - REACHED, now > np.asarray(lower) + REACHED], axis=-1)
        stage, item, period, way = np.nonzero(room)
        columns = np.full(room.shape, NO_COLUMN)
        columns[room] = self.column_count + np.arange(len(way))
        self.column_count += len(way)
        sign, prices = 1 - 2 * way, (cost, cost if saving is None else saving)
        price = np.stack([np.broadcast_to(each, now.shape) for each in prices], axis=-1)[room]
        self.costs.append(sign * price * (1 if is_shared else self.probabilities[stage]))
        block = np.full(len(way), len(self.actions))
        self.columns.append(np.c_[block, np.where(is_shared, SHARED, stage), item, period, sign])
        self.actions.append(action)
        return Amount(now, np.broadcast_to([1.0, -1.0], room.shape), columns)

    def at_most(self, rule: Rule, amount: Amount, limit: ArrayLike, where: ArrayLike = True) -> None:
        """Only a limit that has been reached gets a row."""
        self._add(rule, amount, (amount.now >= np.asarray(limit) - REACHED) & np.asarray(where, bool), False)

    def at_least(self, rule: Rule, amount: Amount, limit: ArrayLike, where: ArrayLike = True) -> None:
        self.at_most(rule, -amount, -np.asarray(limit), where)

    def hold(self, rule: Rule, amount: Amount, where: ArrayLike = True) -> None:
        """The amount may not change."""
        self._add(rule, amount, np.ones(amount.now.shape, bool) & np.asarray(where, bool), True)

    def _add(self, rule: Rule, amount: Amount, wanted: Array, is_equation: bool) -> None:
        amount = amount.spread(wanted.shape)
        self.terms.add(self.new_rows(rule, np.argwhere(wanted), is_equation), amount, wanted)

    def new_rows(self, rule: Rule, places: Array, is_equation: bool) -> Array:
        """Empty rows, one for each stage, item and period in `places`."""
        count = len(places)
        self.rows.append(np.c_[np.full(count, len(self.rules)), places, np.full(count, int(is_equation))])
        self.rules.append(rule)
        self.row_count += count
        return np.arange(self.row_count - count, self.row_count)

    def inject(self, buses: Array, mw: Amount) -> None:
        """`buses` has each item's position among the buses, by period if that varies."""
        stages, _, periods = self.shape
        places = self.place(np.arange(stages).reshape(-1, 1, 1), buses, np.arange(periods))
        self.injections.add(places.ravel(), mw, np.ones(mw.now.shape, bool))

    def place(self, stage: Array, bus: Array, period: Array) -> Array:
        return np.asarray((stage * self.shape[1] + bus) * self.shape[2] + period)

    def meet(self, rule: Rule, held: Amount, required: ArrayLike) -> None:
        self.at_least(rule, held.sum(ITEM), required)


class Entries:
    """A sparse matrix, gathered in pieces."""

    def __init__(self) -> None:
        self._pieces = [(np.empty(0), np.empty(0, np.intp), np.empty(0, np.intp))]

    def add(self, rows: Array, amount: Amount, wanted: Array | tuple[Array, ...]) -> None:
        """The changes of the wanted values, one in each row."""
        weights, columns = amount.weights[wanted], amount.columns[wanted]
        real = (columns != NO_COLUMN) & (weights != 0)
        self.put(weights[real], rows[np.nonzero(real)[0]], columns[real])

    def put(self, values: Array, rows: Array, columns: Array) -> None:
        self._pieces.append((values, rows, columns))

    def matrix(self, shape: tuple[int, int]) -> sparse.csr_array:
        values, rows, columns = (np.concatenate(each) for each in zip(*self._pieces, strict=True))
        return sparse.csr_array((values, (rows, columns)), shape=shape)
