"""Arrays into the long result tables that a study declares."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.studies.study import ResultTable

Columns = dict[str, NDArray[Any]]


def long_table(table: ResultTable, axes: Mapping[str, Sequence[object]], columns: Columns) -> pd.DataFrame:
    """One row for each combination of the table's axes, such as stage, unit and period.

    The arrays run over those axes in the table's order, and are broadcast over leading ones that they lack.
    Axes that the table does not have are ignored.
    """
    keys = [column.name for column in table.columns if column.name in axes]
    shape = tuple(len(axes[key]) for key in keys)
    positions = dict(zip(keys, np.indices(shape).reshape(len(keys), -1), strict=True))
    data = {}
    for column in table.columns:
        if column.name in positions:
            values = np.array(axes[column.name], dtype=object if column.decimals is None else None)
            values = values[positions[column.name]]
        else:
            values = np.broadcast_to(columns[column.name], shape).ravel()
        if column.decimals is None:
            data[column.name] = pd.Series(values, dtype="str")
        else:  # Rounding clears the solver's dust, and adding 0 clears a negative zero.
            data[column.name] = pd.Series(np.round(values, 9) + 0)
    return pd.DataFrame(data)
