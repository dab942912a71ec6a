"""What is left of a program once the columns that cannot move are taken out."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from engine.solving.program import Hints, Indexes, Program, Rows, Vector

_TIGHT = 1e-9


@dataclass(frozen=True, eq=False)
class Reduced:
    program: Program
    """Of its hints it keeps only the deferred rows, and it has no lazy ones."""
    columns: Indexes
    """Where each of its columns stands in the whole program."""
    rest: Vector
    """The values of the other columns, in their places."""

    def whole(self, x: Vector) -> Vector:
        full = self.rest.copy()
        full[self.columns] = x
        return full


def reduced(program: Program, rows: Rows) -> Reduced:
    """The program under these rows, which begin with its own, less the columns that are fixed or that a row forces,
    and less the rows that cannot bind. It has the same solutions if there are any."""
    lower, upper = program.lower.copy(), program.upper.copy()
    columns, places, rest = np.arange(len(lower)), np.arange(len(rows)), np.zeros(len(lower))
    matrix, least, most = rows.matrix, rows.lower, rows.upper
    while True:
        free = upper > lower + _TIGHT
        rest[columns[~free]] = lower[~free]
        taken = matrix @ np.where(free, 0, lower)
        matrix, least, most = matrix[:, free], least - taken, most - taken
        columns, lower, upper = columns[free], lower[free], upper[free]
        rising, falling = matrix.maximum(0), matrix.minimum(0)
        low, high = rising @ lower + falling @ upper, rising @ upper + falling @ lower
        at_low, at_high = np.abs(low - most) <= _TIGHT, np.abs(high - least) <= _TIGHT
        to_lower = rising.T @ at_low - falling.T @ at_high > 0
        to_upper = (rising.T @ at_high - falling.T @ at_low > 0) & ~to_lower
        upper[to_lower], lower[to_upper] = lower[to_lower], upper[to_upper]
        kept = (low < least - _TIGHT) | (high > most + _TIGHT)
        matrix, least, most, places = matrix[kept], least[kept], most[kept], places[kept]
        if not (to_lower | to_upper).any():
            break
    hints = Hints(np.flatnonzero(np.isin(places, program.hints.deferred)))
    left = Rows(sparse.csr_array(matrix), least, most)
    part = Program(
        program.cost[columns], program.value(rest), left, lower, upper, program.integer[columns], None, hints
    )
    return Reduced(part, columns, rest)
