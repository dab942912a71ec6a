"""The windows' results as one schedule."""

import math
import pickle
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from engine.case.case import Case
from engine.case.inputs import Inputs
from engine.case.window import Decisions, State, Window
from engine.result import PERIODS_LEFT, Result
from engine.studies.rolling import WINDOWS, Rolling
from engine.studies.runs.rolling.windows import date_of, inputs_in
from engine.studies.tabulate import listed_table


@dataclass(frozen=True, eq=False)
class Step:
    """What is kept of one window."""

    first: int
    periods: int
    periods_seen: int
    result: Result
    """With no case. Of its tables by period it has only the headers."""
    block: int = 1
    joining: str = ""
    """How it was solved again to join two blocks, if it was."""
    packed: dict[str, bytes] | None = None
    """The rows of those tables, compressed so that a year is not in memory twice once it is joined."""

    @staticmethod
    def of(window: Window, periods_seen: int, result: Result) -> "Step":
        assert window.keep is not None
        tables, packed = dict(result.tables), {}
        for name, frame in tables.items():
            if "period" in frame:
                packed[name] = zlib.compress(pickle.dumps(frame[frame["period"] <= window.keep]), 1)
                tables[name] = pd.DataFrame(columns=frame.columns)
        light = replace(result, case=Case(), tables=tables, decisions=None)
        return Step(window.first, window.keep, periods_seen, light, packed=packed)

    def table(self, name: str) -> pd.DataFrame:
        """A table by period, with its periods numbered as in the whole horizon."""
        if self.packed is None:  # It was saved by a release that kept the rows as they are.
            return self.result.tables[name]
        frame: pd.DataFrame = pickle.loads(zlib.decompress(self.packed[name]))
        return frame.assign(period=frame["period"] + self.first)


@dataclass(frozen=True, eq=False)
class Draft:
    """A step that was solved before the state that it would start from was known."""

    start: State
    step: Step
    decisions: Decisions | None
    repeatable: bool


def joined(rolling: Rolling, inputs: Inputs, steps: Sequence[Step]) -> Result:
    """If the steps end early, so does the result's case."""
    done, results = steps[-1].first + steps[-1].periods, [step.result for step in steps]
    left = inputs.periods - done
    if left:
        inputs = replace(inputs_in(inputs, Window(), done, {}), case=_first_periods(inputs.case, done))
    whole = Result(inputs.case, "feasible", stages=results[0].stages)
    whole.problems = list(dict.fromkeys(problem for result in results for problem in result.problems))
    for name, frame in results[0].tables.items():
        whole.tables[name] = _in_order(step.table(name) for step in steps) if "period" in frame else frame
    whole.tables[WINDOWS.name] = listed_table(WINDOWS, [_row(inputs, *each) for each in enumerate(steps, start=1)])
    rolling.join(inputs, results, whole)
    whole.figures |= {PERIODS_LEFT: float(left)} if left else {}
    return whole


def _first_periods(case: Case, count: int) -> Case:
    profiles = case.sheet("profiles")
    origin = profiles.origin and replace(profiles.origin, row_numbers=profiles.origin.row_numbers[:count])
    return replace(
        case, sheets=case.sheets | {"profiles": replace(profiles, rows=profiles.rows[:count], origin=origin)}
    )


def _in_order(frames: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """The rows of all windows, in the order that one solve would give: by stage and item, and then by period."""
    frame = pd.concat(frames, ignore_index=True)
    keys = list(frame.columns[: list(frame.columns).index("period")])
    if not keys or not len(frame):
        return frame
    order = np.argsort(frame.groupby(keys, sort=False).ngroup().to_numpy(), kind="stable")
    return pd.DataFrame({name: frame.pop(name).array.take(order) for name in list(frame.columns)}, copy=False)


def _row(inputs: Inputs, number: int, step: Step) -> tuple[object, ...]:
    result, ends = step.result, (step.first + 1, step.first + step.periods, step.first + step.periods_seen)
    gap = math.nan if result.gap is None else 100 * result.gap
    solve = (result.status, result.objective, gap, result.seconds)
    return number, date_of(inputs, step.first), *ends, *solve, step.block, step.joining
