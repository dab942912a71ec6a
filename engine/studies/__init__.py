"""The studies, by name. Adding one to `STUDIES` is all that the window and the report need."""

from engine.case.case import Case
from engine.case.problems import CaseError, Problem
from engine.studies.aggregator import AGGREGATOR
from engine.studies.battery_bidding import BATTERY_BIDDING
from engine.studies.capacity_market import CAPACITY_MARKET
from engine.studies.clearing import CLEARING
from engine.studies.energy_hub import ENERGY_HUB
from engine.studies.reactive_market import REACTIVE_MARKET
from engine.studies.self_schedule import SELF_SCHEDULE
from engine.studies.study import Study

STUDIES: dict[str, Study] = {
    study.name: study
    for study in (CLEARING, REACTIVE_MARKET, BATTERY_BIDDING, ENERGY_HUB, SELF_SCHEDULE, CAPACITY_MARKET, AGGREGATOR)
}


def study_of(case: Case) -> Study:
    if case.study not in STUDIES:
        message = f"There is no study '{case.study}'. Enter one of: {', '.join(STUDIES)}."
        raise CaseError([Problem(message, case.setting_place("study"))])
    return STUDIES[case.study]
