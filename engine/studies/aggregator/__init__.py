"""An aggregator of households' demand response, PV, batteries and cars, with decision rules (Vatani 2018)."""

from dataclasses import dataclass

from engine.case.fields import integer, number, text
from engine.studies.aggregator.inputs import AggregatorInputs
from engine.studies.aggregator.outputs import FIGURES, RESULTS
from engine.studies.previews import profiles, tariffs
from engine.studies.study import Analysis, Chart, Preview, Study, deferred

_HERE = "engine.studies.aggregator"
_CHARTS, _ANALYSES = f"{_HERE}.charts", f"{_HERE}.analyses"


@dataclass(frozen=True)
class BudgetOptions:
    most_budget: float = number("fraction", "The largest budget on the curves.", 1.0, above=0, maximum=1)
    steps: int = integer("Equal steps of the budget from 0 to there.", 4, minimum=1, maximum=50)


@dataclass(frozen=True)
class ReplayOptions:
    first_day: str = text("The first day to test, such as 2025-07-01. Blank takes the history's first.")
    days: int | None = integer("Calendar days to test. Blank runs to the end of the history.", None, minimum=1)


@dataclass(frozen=True)
class HouseholdOptions:
    household: str = text("The household's name. Blank takes the first.")


AGGREGATOR = Study(
    name="aggregator",
    title="Household aggregator",
    inputs=AggregatorInputs,
    check=deferred(f"{_HERE}.checks", "check"),
    find_conflicts=deferred(f"{_HERE}.conflicts", "find_conflicts"),
    solve=deferred(f"{_HERE}.method", "solve"),
    verify=deferred(f"{_HERE}.verifier", "verify"),
    figures=FIGURES,
    results=RESULTS,
    charts=(
        Chart("load", "Load", deferred(_CHARTS, "load")),
        Chart("resources", "Resources", deferred(_CHARTS, "resources")),
        Chart("household", "One household", deferred(_CHARTS, "household")),
        Chart("rule", "One rule", deferred(_CHARTS, "rule")),
        Chart("spread", "Out of sample", deferred(_CHARTS, "spread")),
    ),
    json=deferred(f"{_HERE}.digest", "json_keys"),
    digest=deferred(f"{_HERE}.digest", "digest"),
    analyses=(
        Analysis(
            "budget_curves",
            "Profit against the budget",
            "Solve for each rule over a range of budgets, and set the guarantee beside the out-of-sample profit.",
            deferred(_ANALYSES, "budget_curves"),
            BudgetOptions,
        ),
        Analysis(
            "equipment",
            "Value of the equipment",
            "Solve with demand response alone, and then add PV, batteries and cars in turn.",
            deferred(_ANALYSES, "equipment"),
        ),
        Analysis(
            "back_test",
            "Back-test",
            "Hold this result's schedule and rules, and replay them against past days' prices and metered PV.",
            deferred(f"{_HERE}.back_test", "back_test"),
            ReplayOptions,
            needs_result=True,
        ),
        Analysis(
            "household_day",
            "One household's day",
            "The schedule and rules of a household of your choice.",
            deferred(_ANALYSES, "household_day"),
            HouseholdOptions,
            needs_result=True,
        ),
    ),
    previews=(Preview("profiles", profiles), Preview("tariffs", tariffs)),
)
