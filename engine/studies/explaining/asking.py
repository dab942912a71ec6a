"""From the options of an analysis to a question, and from an explanation to findings."""

from collections.abc import Iterable

import pandas as pd

from engine.case.case import Case
from engine.case.problems import CaseError, Place, Problem, listed
from engine.result import Result
from engine.studies.explaining.declaration import Explanation
from engine.studies.explaining.options import JourneyOptions
from engine.studies.study import Findings


def bad_option(name: str, message: str) -> CaseError:
    return CaseError([Problem(message, Place("options", None, name, name))])


def period_index(period: int | None, case: Case) -> int:
    """Counted from 0. Only a case with one period needs none."""
    periods = max(len(case.sheet("profiles").rows), 1)
    if period is None and periods > 1:
        raise bad_option("period", f"Say which period to explain, from 1 to {periods:,}.")
    if period is not None and period > periods:
        cure = f"Enter a number from 1 to {periods:,}." if periods > 1 else "The case has only period 1."
        raise bad_option("period", f"There is no period {period}. {cure}")
    return (period or 1) - 1


def stage_named(stage: str, stages: Iterable[str]) -> str:
    known = {name.casefold(): name for name in stages}
    if stage and stage.casefold() not in known:
        raise bad_option("stage", f"There is no stage '{stage}'. This result has {listed(known.values(), 12)}.")
    return known.get(stage.casefold(), "")


def findings_of(explanation: Explanation, result: Result) -> Findings:
    tables = {
        each.title: pd.DataFrame(
            [*each.parts, (each.total_label, each.total)], columns=["Part", f"Amount ({each.unit})"]
        )
        for each in explanation.breakdowns
    }
    return Findings(explanation.title, " ".join(explanation.paragraphs), result.case, tables, data=explanation.data)


def journey_asked(options: JourneyOptions, result: Result) -> tuple[str, int]:
    """The train and the period."""
    train = options.train
    trains = result.tables["routes"]["battery"].unique().tolist()
    if not trains:
        raise CaseError("This case has no train. A train is a battery with a start_station.")
    if train is None and len(trains) > 1:
        raise bad_option("train", f"Say which train: {listed(trains, 12)}.")
    if train is not None and train not in trains:
        raise bad_option("train", f"{train} is a fixed battery. The trains are {listed(trains, 12)}.")
    return train or str(trains[0]), period_index(options.period or 1, result.case)
