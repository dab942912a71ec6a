"""A long result table as one block of periods for each item, without comparing a year of names."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from engine.plots import Values


class Blocks:
    def __init__(self, frame: pd.DataFrame, keys: Sequence[str], periods: int) -> None:
        """The table has a row for each period of each combination of `keys`."""
        if (frame["period"].to_numpy().reshape(-1, periods) != np.arange(1, periods + 1)).any():
            frame = frame.sort_values([*keys, "period"])  # Someone has sorted the report's sheet.
        self._frame, self._periods = frame, periods
        firsts = frame.iloc[::periods][list(keys)].itertuples(index=False, name=None)
        self._block = {key: index for index, key in enumerate(firsts)}

    def of(self, column: str, *key: str) -> Values:
        start = self._block[key] * self._periods
        return self._frame[column].iloc[start : start + self._periods].to_numpy()
