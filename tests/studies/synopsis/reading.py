"""Reading a synopsis as a planner would, and checking it by changing the case."""

import engine
from engine.studies import study_of
from engine.studies.synopsis.composing import synopsis_of


def solved(case):
    result = engine.solve(case)
    assert result.verified, result.problems
    return result


def told(result, part=""):
    synopsis = synopsis_of(result)
    sentences = getattr(synopsis, part) if part else [each for s in synopsis.sections for each in s.sentences]
    return " ".join(sentence.text for sentence in sentences)


def table(result, name):
    return next((list(each.rows) for each in synopsis_of(result).tables if each.name == name), [])


def worths(result):
    return {easing.name: easing.worth for easing in study_of(result.case).reading(result).easings}


def eased(case, sheet, row, column, by):
    """The case with one cell larger. On the settings sheet, the column is the setting."""
    case = case.copy()
    if sheet == "settings":
        case.set_setting(column, case.setting(column) + by)
    else:
        case.sheets[sheet].set(row, column, case.sheet(sheet).get(row, column) + by)
    return case


def gain(result, sheet, row, column, by):
    """By how much the objective moves, for each unit, when the eased case is solved afresh."""
    return abs((solved(eased(result.case, sheet, row, column, by)).objective - result.objective) / by)
