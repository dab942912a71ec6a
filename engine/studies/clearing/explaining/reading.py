"""A result, ready to be asked about. What is read for one question is kept for the next."""

from functools import lru_cache

import pandas as pd

from engine.result import Result
from engine.studies.clearing.chart_data import context
from engine.studies.clearing.inputs import ClearingInputs
from engine.studies.clearing.margin.solved import Solved
from engine.studies.clearing.verifier.release import completed, from_first_release


def inputs_behind(result: Result) -> ClearingInputs:
    return context(result)[0]


@lru_cache(maxsize=1)
def tables_of(result: Result) -> dict[str, pd.DataFrame]:
    return (completed(result) if from_first_release(result) else result).tables


def solved_at(result: Result, t: int) -> Solved:
    """The solve that settled a period."""
    windows = tables_of(result)["windows"]
    is_rolled = len(windows) > 1 or (windows["last_seen"] > windows["last"]).any()
    return _solved(result, int((windows["last"] <= t).sum()) if is_rolled else None)


@lru_cache(maxsize=1)
def _solved(result: Result, window: int | None) -> Solved:
    inputs, tables = inputs_behind(result), tables_of(result)
    if window is None:
        return Solved(inputs, tables, error=result.figures.get("alpha", 0.0) * (inputs.settings.risk == "seeking"))
    return Solved.step(inputs, tables, *map(int, tables["windows"][["first", "last", "last_seen"]].iloc[window]))
