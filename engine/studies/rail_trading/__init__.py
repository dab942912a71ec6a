"""A battery train's routes, trades and profit at prices that are taken as given (after He et al. 2021)."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from engine.case.case import Case
from engine.case.problems import Problem
from engine.control import Control
from engine.result import Result
from engine.solving.clock import Clock
from engine.studies.business.options import BUSINESS_CASE_TITLE, SIZE_AND_SITE_HELP, SIZE_AND_SITE_TITLE, SizeOptions
from engine.studies.explaining.analyses import journey_analyses
from engine.studies.explaining.declaration import Explainer, Explanation
from engine.studies.previews import by_date, profiles
from engine.studies.rail_trading import charts, checks, digest, long_run, network_map
from engine.studies.rail_trading.inputs import TradingInputs
from engine.studies.rail_trading.outputs import FIGURES, RESULTS
from engine.studies.rolling import Rolling
from engine.studies.study import Analysis, Chart, Findings, NoOptions, Preview, Study, WholeModel
from engine.studies.synopsis.declaration import Reading
from engine.studies.trains.routes import routes_in_words
from engine.studies.typical_days import TYPICAL_DAYS


def _find_conflicts(inputs: TradingInputs) -> Iterator[Problem]:
    from engine.studies.rail_trading.conflicts import find_conflicts

    return find_conflicts(inputs)


def _solve(inputs: TradingInputs, control: Control) -> Result:
    from engine.studies.rail_trading.method import solve
    from engine.studies.runs.rolling.run import roll

    if inputs.settings.forecast == "perfect":
        return solve(inputs, control)
    result = roll(_ROLLING, inputs.day_by_day(), control)
    if result.solved:
        result.message = f"Each day was planned on past prices, and paid the real ones. {result.message}"
    return result


def _solve_window(inputs: TradingInputs, control: Control) -> Result:
    from engine.studies.rail_trading.method import solve_window

    return solve_window(inputs, control)


def _join(inputs: TradingInputs, steps: Sequence[Result], whole: Result) -> None:
    from engine.studies.rail_trading.method import join

    join(inputs, steps, whole)


def _whole_model(inputs: TradingInputs, clock: Clock) -> WholeModel:
    from engine.studies.rail_trading.model import whole_model

    return whole_model(inputs, clock)


def _reading(result: Result) -> Reading:
    from engine.studies.rail_trading.reading import reading

    return reading(result)


def _verify(inputs: TradingInputs, result: Result) -> list[str]:
    from engine.studies.rail_trading.verifier import verify

    return verify(inputs, result)


def _business_case(case: Case, options: NoOptions, control: Control) -> Findings:
    from engine.studies.business.business_case import business_case
    from engine.studies.rail_trading.business import OwnersMarket

    return business_case(OwnersMarket(case), control)


def _size_and_site(case: Case, options: SizeOptions, control: Control) -> Findings:
    from engine.studies.business.size_and_site import size_and_site
    from engine.studies.rail_trading.business import OwnersMarket

    return size_and_site(OwnersMarket(case), options, control)


def _explain_train(result: Result, battery: str, period: int, stage: str) -> Explanation:
    from engine.studies.rail_trading.journeys import explain_train

    return explain_train(result, battery, period)


_TRAINS = Explainer("batteries", _explain_train)
BUSINESS_CASE = Analysis(
    "business_case",
    BUSINESS_CASE_TITLE,
    "Should you buy the train? Compares it with doing nothing and with the same battery fixed at each station, by net "
    "present value.",
    _business_case,
)
SIZE_AND_SITE = Analysis("size_and_site", SIZE_AND_SITE_TITLE, SIZE_AND_SITE_HELP, _size_and_site, SizeOptions)
_ROLLING = Rolling(_solve_window, _join, lambda inputs: replace(inputs, whole=inputs))

RAIL_TRADING = Study(
    name="rail_trading",
    title="Battery train trading",
    inputs=TradingInputs,
    check=checks.check,
    find_conflicts=_find_conflicts,
    solve=_solve,
    verify=_verify,
    rechecks="every route, limit, price and total, but takes the fixed sites' profits as reported",
    model=_whole_model,
    figures=FIGURES,
    results=RESULTS,
    charts=(
        Chart("profit", "Profit", charts.profit),
        Chart("routes", "Route over prices", charts.route),
        Chart("mobility", "Moving or fixed", charts.mobility, "The fixed sites were not compared in this run."),
        Chart("best_days", "Best days", charts.best_days, "This case has only one day."),
    ),
    json=digest.json_keys,
    digest=routes_in_words,
    reading=_reading,
    analyses=(BUSINESS_CASE, SIZE_AND_SITE, TYPICAL_DAYS, *journey_analyses(_TRAINS, is_profit=True)),
    explainers=(_TRAINS,),
    network_map=network_map.network_map,
    rolling=_ROLLING,
    long_run=long_run.long_run,
    previews=(Preview("profiles", by_date(profiles)),),
)
