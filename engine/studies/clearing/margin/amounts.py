"""Arrays of solved values, each with the linear expression by which it can change."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
STAGE, ITEM, PERIOD = range(3)
NO_COLUMN = -1


@dataclass(frozen=True, eq=False)
class Amount:
    """Values by stage, item and period. An axis has length 1 where the amount is shared, as in NumPy."""

    now: Array
    weights: Array
    columns: Array
    """Both have a fourth axis, along which lie the terms of each value's change."""

    __array_ufunc__ = None

    @staticmethod
    def of(value: "Amount | ArrayLike") -> "Amount":
        if isinstance(value, Amount):
            return value
        now = np.array(value, dtype=float, ndmin=3)
        return Amount(now, np.zeros((*now.shape, 0)), np.zeros((*now.shape, 0), dtype=np.intp))

    def spread(self, shape: tuple[int, ...]) -> "Amount":
        terms = (*shape, self.weights.shape[-1])
        return Amount(np.broadcast_to(self.now, shape), *(np.broadcast_to(each, terms) for each in self._terms))

    @property
    def _terms(self) -> tuple[Array, Array]:
        return self.weights, self.columns

    def __add__(self, other: "Amount | ArrayLike") -> "Amount":
        other = Amount.of(other)
        now = self.now + other.now
        pairs = zip(self.spread(now.shape)._terms, other.spread(now.shape)._terms, strict=True)
        return Amount(now, *(np.concatenate(pair, axis=-1) for pair in pairs))

    def __mul__(self, factor: ArrayLike) -> "Amount":
        factor = np.asarray(factor, dtype=float)
        now = self.now * factor
        return Amount(now, self.weights * factor[..., np.newaxis], self.spread(now.shape).columns)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Amount":
        return self * -1

    def __sub__(self, other: "Amount | ArrayLike") -> "Amount":
        return self + -Amount.of(other)

    def take(self, indexes: ArrayLike, axis: int) -> "Amount":
        """Some of its stages, items or periods."""
        at = np.asarray(indexes, dtype=np.intp)
        return Amount(*(each.take(at, axis) for each in (self.now, *self._terms)))

    def sum(self, axis: int) -> "Amount":
        now = self.now.sum(axis=axis, keepdims=True)
        shape = (*now.shape, self.now.shape[axis] * self.weights.shape[-1])
        return Amount(now, *(np.moveaxis(each, axis, 2).reshape(shape) for each in self._terms))

    def before(self, first: ArrayLike) -> "Amount":
        """Its value in the previous period. Before the first, that is the constant `first`."""
        now, weights, columns = (np.roll(each, 1, PERIOD) for each in (self.now, *self._terms))
        now[:, :, :1], columns[:, :, 0] = first, NO_COLUMN
        return Amount(now, weights, columns)

    def along(self, rising: Array, falling: Array) -> "Amount":
        """For a variable, the change in a curve of it that has these slopes just above and below its value."""
        slopes = np.stack(np.broadcast_arrays(rising, falling), axis=-1)
        return Amount(np.zeros(self.now.shape), self.weights * slopes, self.columns)
