"""Day-ahead market clearing under uncertainty, with batteries that travel by rail (Mirzaei et al. 2020, 2021)."""

from collections.abc import Iterator, Sequence

from engine.case.case import Case
from engine.case.problems import Problem
from engine.control import Control
from engine.result import Result
from engine.solving.clock import Clock
from engine.studies.business.options import (
    BUSINESS_CASE_TITLE,
    SIZE_AND_SITE_HELP,
    SIZE_AND_SITE_TITLE,
    SizeOptions,
    UpgradeOptions,
)
from engine.studies.clearing import charts, checks, digest, grid_charts, long_run, market_charts, network_map
from engine.studies.clearing.explaining.analyses import EXPLAINERS, EXPLAINING
from engine.studies.clearing.inputs import ClearingInputs
from engine.studies.clearing.options import (
    INFO_GAP_CURVES_TITLE,
    OUTAGES_TITLE,
    STRESS_TEST_TITLE,
    TRAIN_VALUE_TITLE,
    CurveOptions,
    OutageOptions,
    StressOptions,
    TrainValueOptions,
)
from engine.studies.clearing.outputs import FIGURES, RESULTS
from engine.studies.previews import PREVIEWS
from engine.studies.rolling import Rolling
from engine.studies.study import Analysis, Chart, Findings, Study, WholeModel
from engine.studies.synopsis.declaration import Reading
from engine.studies.typical_days import TYPICAL_DAYS


def _find_conflicts(inputs: ClearingInputs) -> Iterator[Problem]:
    from engine.studies.clearing.conflicts import find_conflicts

    return find_conflicts(inputs)


def _solve(inputs: ClearingInputs, control: Control) -> Result:
    from engine.studies.clearing.method import solve

    return solve(inputs, control)


def _whole_model(inputs: ClearingInputs, clock: Clock) -> WholeModel:
    from engine.studies.clearing.export import whole_model

    return whole_model(inputs, clock)


def _join(inputs: ClearingInputs, steps: Sequence[Result], whole: Result) -> None:
    from engine.studies.clearing.rolling import join

    join(inputs, steps, whole)


def _prepare(inputs: ClearingInputs) -> ClearingInputs:
    from engine.studies.clearing.rolling import with_given_scenarios

    return with_given_scenarios(inputs)


def _reading(result: Result) -> Reading:
    from engine.studies.clearing.reading import reading

    return reading(result)


def _verify(inputs: ClearingInputs, result: Result) -> list[str]:
    from engine.studies.clearing.verifier import verify

    return verify(inputs, result)


def _train_value(case: Case, options: TrainValueOptions, control: Control) -> Findings:
    from engine.studies.clearing.train_value import train_value

    return train_value(case, options, control)


def _business_case(case: Case, options: UpgradeOptions, control: Control) -> Findings:
    from engine.studies.business.business_case import business_case
    from engine.studies.clearing.business import ClearingMarket

    return business_case(ClearingMarket(case, options.upgrade_mw), control)


def _size_and_site(case: Case, options: SizeOptions, control: Control) -> Findings:
    from engine.studies.business.size_and_site import size_and_site
    from engine.studies.clearing.business import ClearingMarket

    return size_and_site(ClearingMarket(case), options, control)


def _stress_test(result: Result, options: StressOptions, control: Control) -> Findings:
    from engine.studies.clearing.stress import stress_test

    return stress_test(result, options, control)


def _info_gap_curves(case: Case, options: CurveOptions, control: Control) -> Findings:
    from engine.studies.clearing.info_gap_curves import info_gap_curves

    return info_gap_curves(case, options, control)


def _outages(case: Case, options: OutageOptions, control: Control) -> Findings:
    from engine.studies.clearing.outage_ranking import rank_outages

    return rank_outages(case, options, control)


TRAIN_VALUE = Analysis(
    "train_value",
    TRAIN_VALUE_TITLE,
    "Solves the case with no train, with the same battery fixed at each station, and with the train.",
    _train_value,
    TrainValueOptions,
)
BUSINESS_CASE = Analysis(
    "business_case",
    BUSINESS_CASE_TITLE,
    "Should you buy the train? Compares it with doing nothing, with the same battery fixed at each station and with "
    "line upgrades, by net present value.",
    _business_case,
    UpgradeOptions,
)
SIZE_AND_SITE = Analysis("size_and_site", SIZE_AND_SITE_TITLE, SIZE_AND_SITE_HELP, _size_and_site, SizeOptions)
STRESS_TEST = Analysis(
    "stress_test",
    STRESS_TEST_TITLE,
    "Hold this result's commitment, routes and battery modes, replay them against more load or less wind and "
    "against fresh sampled outcomes, and see the load shed in each period.",
    _stress_test,
    StressOptions,
    needs_result=True,
)
INFO_GAP_CURVES = Analysis(
    "info_gap_curves",
    INFO_GAP_CURVES_TITLE,
    "Alpha against beta: the shortfall of renewables that each extra cost can withstand, and the surplus that "
    "each saving needs.",
    _info_gap_curves,
    CurveOptions,
)
OUTAGES = Analysis(
    "outages",
    OUTAGES_TITLE,
    "Takes out each line or unit in turn, and ranks them by cost and by energy not served: with no storage, with "
    "the battery fixed, and with the train free to move.",
    _outages,
    OutageOptions,
)

CLEARING = Study(
    name="clearing",
    title="Day-ahead market clearing",
    inputs=ClearingInputs,
    check=checks.check,
    find_conflicts=_find_conflicts,
    solve=_solve,
    verify=_verify,
    model=_whole_model,
    figures=FIGURES,
    results=RESULTS,
    charts=(
        Chart("lmp", "LMP", charts.lmp),
        Chart("dispatch", "Dispatch", charts.dispatch),
        Chart("storage", "State of charge", charts.storage, "This case has no batteries."),
        Chart("routes", "Train routes", charts.routes, "This case has no battery trains."),
        Chart("outages", "Outages", grid_charts.outages),
        Chart("congestion", "Congestion", grid_charts.congestion),
        Chart("transfers", "Transfers", grid_charts.transfers),
        Chart("reserves", "Reserves", market_charts.reserves),
        Chart("chp", "CHP regions", charts.chp_regions),
        Chart("heat", "Heat", charts.heat),
        Chart("ramping", "Ramping", charts.ramping),
        Chart("earnings", "Earnings", market_charts.earnings),
    ),
    json=digest.json_keys,
    digest=digest.digest,
    reading=_reading,
    network_map=network_map.network_map,
    analyses=(
        TRAIN_VALUE,
        BUSINESS_CASE,
        SIZE_AND_SITE,
        OUTAGES,
        STRESS_TEST,
        INFO_GAP_CURVES,
        TYPICAL_DAYS,
        *EXPLAINING,
    ),
    explainers=EXPLAINERS,
    rolling=Rolling(_solve, _join, _prepare),
    long_run=long_run.long_run,
    previews=PREVIEWS,
)
