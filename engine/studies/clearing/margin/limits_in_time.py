"""Limits that span periods, and what stands in for them where they reach past a rolled step."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np
from numpy.typing import ArrayLike

from engine.studies.clearing.margin.amounts import PERIOD, Amount, Array
from engine.studies.clearing.margin.changes import Changes, Rule
from engine.studies.clearing.margin.solved import Solved


def daily(m: Changes, solved: Solved, words: str, names: Sequence[str], mw: Amount, most_mwh: Array) -> None:
    horizon, limited = solved.horizon, np.isfinite(most_mwh)
    for day, periods in groupby(range(horizon.periods), horizon.day_of) if limited.any() else ():
        energy = horizon.dt * mw.take(list(periods), PERIOD).sum(PERIOD)
        began_earlier = solved.first > 0 and horizon.day_of(-1) == day
        if began_earlier or (solved.looks_ahead and horizon.day_of(horizon.periods) == day):
            m.hold(Rule(words, names, is_seam=True), energy, limited)
        else:
            m.at_most(Rule(words, names), energy, most_mwh, limited)


def into_look_ahead(
    m: Changes, solved: Solved, words: str, names: Sequence[str], amount: Amount, where: ArrayLike
) -> None:
    """A value in the step's last period, on which the look-ahead may have built."""
    if solved.looks_ahead:
        m.hold(Rule(words, names, is_seam=True), amount.take([-1], PERIOD), where)
