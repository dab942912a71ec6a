"""A price-taking generating company's robust self-schedule and offer curves (Vatani 2018, chapter 2)."""

from engine.case.case import Case
from engine.control import Control
from engine.result import Result
from engine.solving.clock import Clock
from engine.studies.self_schedule import charts, checks, digest
from engine.studies.self_schedule.inputs import ScheduleInputs
from engine.studies.self_schedule.options import BACK_TEST_TITLE, ROBUSTNESS_TITLE, MethodTestOptions, RobustnessOptions
from engine.studies.self_schedule.outputs import FIGURES, RESULTS
from engine.studies.study import Analysis, Chart, Findings, Study, WholeModel
from engine.studies.synopsis.declaration import Reading


def _solve(inputs: ScheduleInputs, control: Control) -> Result:
    from engine.studies.self_schedule.method import solve

    return solve(inputs, control)


def _whole_model(inputs: ScheduleInputs, clock: Clock) -> WholeModel:
    from engine.studies.self_schedule.export import whole_model

    return whole_model(inputs, clock)


def _reading(result: Result) -> Reading:
    from engine.studies.self_schedule.reading import reading

    return reading(result)


def _verify(inputs: ScheduleInputs, result: Result) -> list[str]:
    from engine.studies.self_schedule.verifier import verify

    return verify(inputs, result)


def _back_test(case: Case, options: MethodTestOptions, control: Control) -> Findings:
    from engine.studies.self_schedule.back_test import back_test

    return back_test(case, options, control)


def _robustness_curves(case: Case, options: RobustnessOptions, control: Control) -> Findings:
    from engine.studies.self_schedule.robustness import robustness_curves

    return robustness_curves(case, options, control)


BACK_TEST = Analysis(
    "back_test",
    BACK_TEST_TITLE,
    "Build each method's offers for past days from the days before, settle them at the prices that came, also with "
    "half and twice the forecast error, and see which attitude to risk would have paid.",
    _back_test,
    MethodTestOptions,
)
ROBUSTNESS = Analysis(
    "robustness_curves",
    ROBUSTNESS_TITLE,
    "The guaranteed profit of the five set-based methods as robustness rises, and what each gives up at the forecast.",
    _robustness_curves,
    RobustnessOptions,
)

SELF_SCHEDULE = Study(
    name="self_schedule",
    title="Generator self-schedule and offers",
    inputs=ScheduleInputs,
    check=checks.check,
    find_conflicts=checks.find_conflicts,
    solve=_solve,
    verify=_verify,
    rechecks="every limit and the objective",
    model=_whole_model,
    figures=FIGURES,
    results=RESULTS,
    charts=(
        Chart("schedule", "Schedule", charts.schedule),
        Chart("units", "Units", charts.units),
        Chart("offers", "Offer curves", charts.offers, "No unit offers anything."),
    ),
    json=digest.json_keys,
    digest=digest.digest,
    reading=_reading,
    analyses=(BACK_TEST, ROBUSTNESS),
)
