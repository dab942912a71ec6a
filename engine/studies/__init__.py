"""The studies, by name. Adding one to `STUDIES` is all that the window and the report need."""

from engine.case.case import Case
from engine.case.problems import CaseError, Problem
from engine.studies.clearing import CLEARING
from engine.studies.study import Study

STUDIES: dict[str, Study] = {study.name: study for study in (CLEARING,)}


def study_of(case: Case) -> Study:
    if case.study not in STUDIES:
        message = f"There is no study '{case.study}'. Enter one of: {', '.join(STUDIES)}."
        raise CaseError([Problem(message, case.setting_place("study"))])
    return STUDIES[case.study]
