"""A table's column by item and period."""

import numpy as np
import pandas as pd

from engine.timeline import by_period


def test_items_that_take_turns_are_not_read_as_one():
    rows = pd.DataFrame({"unit": ["A", "B", "C", "C"], "period": [1, 2, 1, 2], "mw": [1.0, 2, 3, 4]})
    np.testing.assert_array_equal(by_period(rows, "unit", ["B", "A"], "mw", 2), [[np.nan, 2], [1, np.nan]])
    np.testing.assert_array_equal(by_period(rows[2:], "unit", ["A", "C"], "mw", 2), [[np.nan, np.nan], [3, 4]])
