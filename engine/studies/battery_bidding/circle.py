"""The polygon that stands for a converter's PQ circle."""

import numpy as np

from engine.case.fields import Series


def quarter(rating_mva: float, segments: int) -> tuple[Series, Series]:
    """P and Q of the corners from P = 0 to the rating, equally spaced in P. The other quarters mirror them."""
    p = np.linspace(0, 1, segments + 1)
    return rating_mva * p, rating_mva * np.sqrt(1 - p**2)
