"""The straight pieces that stand for a line's loss, which grows with the square of its flow."""

import math

import numpy as np

from engine.case.fields import Series

_GROWTH = 1.168
"""Each chord ends this many times as far out as it begins, so it lies at most 0.6% above the parabola."""
_CENTRING = 0.996
"""Lowering the chords by their mean error leaves them from 0.4% below the parabola to 0.2% above."""
_SMALL_MW = 5e-5
"""The most by which the first chord, from no flow, may miss."""


def loss_chords(per_square: float, most_mw: float) -> tuple[Series, Series]:
    """The flows at which the chords meet, from 0 to at least `most_mw`, and their slopes."""
    first = 2 * math.sqrt(_SMALL_MW / per_square)
    count = math.ceil(math.log(max(most_mw / first, 1), _GROWTH)) + 1
    ends = np.r_[0, first * _GROWTH ** np.arange(count)]
    return ends, _CENTRING * per_square * (ends[:-1] + ends[1:])
