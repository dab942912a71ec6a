"""An aggregator of households' demand response, PV, batteries and cars, with decision rules (Vatani 2018)."""

from engine.case.case import Case
from engine.control import Control
from engine.result import Result
from engine.solving.clock import Clock
from engine.studies.aggregator import charts, checks, conflicts, digest
from engine.studies.aggregator.inputs import AggregatorInputs
from engine.studies.aggregator.options import BudgetOptions, HouseholdOptions, ReplayOptions
from engine.studies.aggregator.outputs import FIGURES, RESULTS
from engine.studies.previews import profiles, tariffs
from engine.studies.study import Analysis, Chart, Findings, NoOptions, Preview, Study, WholeModel
from engine.studies.synopsis.declaration import Reading
from engine.studies.synopsis.limit_kinds import LIMIT_VALUES


def _solve(inputs: AggregatorInputs, control: Control) -> Result:
    from engine.studies.aggregator.method import solve

    return solve(inputs, control)


def _whole_model(inputs: AggregatorInputs, clock: Clock) -> WholeModel:
    from engine.studies.aggregator.export import whole_model

    return whole_model(inputs, clock)


def _reading(result: Result) -> Reading:
    from engine.studies.aggregator.reading import reading

    return reading(result)


def _verify(inputs: AggregatorInputs, result: Result) -> list[str]:
    from engine.studies.aggregator.verifier import verify

    return verify(inputs, result)


def _budget_curves(case: Case, options: BudgetOptions, control: Control) -> Findings:
    from engine.studies.aggregator.analyses import budget_curves

    return budget_curves(case, options, control)


def _equipment(case: Case, options: NoOptions, control: Control) -> Findings:
    from engine.studies.aggregator.analyses import equipment

    return equipment(case, options, control)


def _back_test(result: Result, options: ReplayOptions, control: Control) -> Findings:
    from engine.studies.aggregator.back_test import back_test

    return back_test(result, options, control)


def _household_day(result: Result, options: HouseholdOptions, control: Control) -> Findings:
    from engine.studies.aggregator.analyses import household_day

    return household_day(result, options, control)


AGGREGATOR = Study(
    name="aggregator",
    title="Household aggregator",
    inputs=AggregatorInputs,
    check=checks.check,
    find_conflicts=conflicts.find_conflicts,
    solve=_solve,
    verify=_verify,
    rechecks="every household's limits, the worst case and the money",
    model=_whole_model,
    figures=FIGURES,
    results=(*RESULTS, LIMIT_VALUES),
    charts=(
        Chart("load", "Load", charts.load),
        Chart("resources", "Resources", charts.resources),
        Chart("household", "One household", charts.household),
        Chart("rule", "One rule", charts.rule),
        Chart("spread", "Out of sample", charts.spread),
    ),
    json=digest.json_keys,
    digest=digest.digest,
    reading=_reading,
    analyses=(
        Analysis(
            "budget_curves",
            "Profit against the budget",
            "Solve for each rule over a range of budgets, and set the guarantee beside the out-of-sample profit.",
            _budget_curves,
            BudgetOptions,
        ),
        Analysis(
            "equipment",
            "Value of the equipment",
            "Solve with demand response alone, and then add PV, batteries and cars in turn.",
            _equipment,
        ),
        Analysis(
            "back_test",
            "Back-test",
            "Hold this result's schedule and rules, and replay them against past days' prices and metered PV.",
            _back_test,
            ReplayOptions,
            needs_result=True,
        ),
        Analysis(
            "household_day",
            "One household's day",
            "The schedule and rules of a household of your choice.",
            _household_day,
            HouseholdOptions,
            needs_result=True,
        ),
    ),
    previews=(Preview("profiles", profiles), Preview("tariffs", tariffs)),
)
