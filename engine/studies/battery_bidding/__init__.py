"""Robust bids of price-taking batteries for energy and reactive power in two markets (Farahani et al. 2023)."""

from engine.case.case import Case
from engine.control import Control
from engine.result import Result
from engine.solving.clock import Clock
from engine.studies.battery_bidding import charts, checks, digest
from engine.studies.battery_bidding.inputs import BiddingInputs
from engine.studies.battery_bidding.options import (
    BACK_TEST_TITLE,
    CHAIN_TITLE,
    MARKET_PRICES_TITLE,
    SURFACE_TITLE,
    BudgetTestOptions,
    SurfaceOptions,
)
from engine.studies.battery_bidding.outputs import FIGURES, RESULTS
from engine.studies.previews import profiles
from engine.studies.study import Analysis, Chart, Findings, Opener, Preview, Study, WholeModel
from engine.studies.synopsis.declaration import Reading
from engine.studies.synopsis.limit_kinds import LIMIT_VALUES


def _solve(inputs: BiddingInputs, control: Control) -> Result:
    from engine.studies.battery_bidding.method import solve

    return solve(inputs, control)


def _whole_model(inputs: BiddingInputs, clock: Clock) -> WholeModel:
    from engine.studies.battery_bidding.export import whole_model

    return whole_model(inputs, clock)


def _reading(result: Result) -> Reading:
    from engine.studies.battery_bidding.reading import reading

    return reading(result)


def _verify(inputs: BiddingInputs, result: Result) -> list[str]:
    from engine.studies.battery_bidding.verifier import verify

    return verify(inputs, result)


def _profit_surface(case: Case, options: SurfaceOptions, control: Control) -> Findings:
    from engine.studies.battery_bidding.surface import profit_surface

    return profit_surface(case, options, control)


def _back_test(case: Case, options: BudgetTestOptions, control: Control) -> Findings:
    from engine.studies.battery_bidding.back_test import back_test

    return back_test(case, options, control)


def _market_prices(case: Case, options: object, control: Control, open_file: Opener) -> Findings:
    from engine.studies.battery_bidding.chain import market_prices

    return market_prices(case, options, control, open_file)


def _market_chain(case: Case, options: object, control: Control, open_file: Opener) -> Findings:
    from engine.studies.battery_bidding.chain import market_chain

    return market_chain(case, options, control, open_file)


SURFACE = Analysis(
    "profit_surface",
    SURFACE_TITLE,
    "Bids for every pair of day-ahead and real-time budgets, and maps the guaranteed profit.",
    _profit_surface,
    SurfaceOptions,
)
BACK_TEST = Analysis(
    "back_test",
    BACK_TEST_TITLE,
    "Bids for each day of the price history from earlier days alone, and sets what each budget would have earned "
    "beside perfect foresight.",
    _back_test,
    BudgetTestOptions,
)
MARKET_PRICES = Analysis(
    "market_prices",
    MARKET_PRICES_TITLE,
    "Takes each battery's prices from the reactive_market case or report in the setting market_case, and bids.",
    _market_prices,
    opens_files=True,
)
CHAIN = Analysis(
    "market_chain",
    CHAIN_TITLE,
    "Clears both markets of market_case, bids at their prices, clears them again with the bids, and compares cost, "
    "prices and losses.",
    _market_chain,
    opens_files=True,
)

BATTERY_BIDDING = Study(
    name="battery_bidding",
    title="Robust battery bidding",
    inputs=BiddingInputs,
    check=checks.check,
    find_conflicts=checks.find_conflicts,
    solve=_solve,
    verify=_verify,
    rechecks="every limit, the worst prices and each profit",
    model=_whole_model,
    figures=FIGURES,
    results=(*RESULTS, LIMIT_VALUES),
    charts=(
        Chart("energy_bids", "Energy bids", charts.energy_bids),
        Chart("storage", "State of charge", charts.state_of_charge),
        Chart("reactive_bids", "Reactive bids", charts.reactive_bids),
        Chart("pq_circle", "PQ circle", charts.operating_points),
        Chart("profit", "Profit", charts.profits),
    ),
    json=digest.json_keys,
    digest=digest.digest,
    reading=_reading,
    analyses=(SURFACE, BACK_TEST, MARKET_PRICES, CHAIN),
    previews=(Preview("profiles", profiles),),
)
