"""A price-taking generating company's robust self-schedule and offer curves (Vatani 2018, chapter 2)."""

from engine.studies.self_schedule.analyses import BACK_TEST, ROBUSTNESS
from engine.studies.self_schedule.inputs import ScheduleInputs
from engine.studies.self_schedule.outputs import FIGURES, RESULTS
from engine.studies.study import Chart, Study, deferred

_HERE = "engine.studies.self_schedule"

SELF_SCHEDULE = Study(
    name="self_schedule",
    title="Generator self-schedule and offers",
    inputs=ScheduleInputs,
    check=deferred(f"{_HERE}.checks", "check"),
    find_conflicts=deferred(f"{_HERE}.checks", "find_conflicts"),
    solve=deferred(f"{_HERE}.method", "solve"),
    verify=deferred(f"{_HERE}.verifier", "verify"),
    figures=FIGURES,
    results=RESULTS,
    charts=(
        Chart("schedule", "Schedule", deferred(f"{_HERE}.charts", "schedule")),
        Chart("units", "Units", deferred(f"{_HERE}.charts", "units")),
        Chart("offers", "Offer curves", deferred(f"{_HERE}.charts", "offers"), "No unit offers anything."),
    ),
    json=deferred(f"{_HERE}.digest", "json_keys"),
    digest=deferred(f"{_HERE}.digest", "digest"),
    analyses=(BACK_TEST, ROBUSTNESS),
)
