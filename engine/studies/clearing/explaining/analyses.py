"""The explainers that the clearing study declares, and the same as analyses. Their work is imported when asked for."""

from engine.control import Control
from engine.result import Result
from engine.studies.explaining.analyses import journey_analyses
from engine.studies.explaining.declaration import Explainer, Explanation
from engine.studies.explaining.options import ForcedUnitOptions, PriceOptions, UnitOptions
from engine.studies.study import Analysis, Findings


def _price(result: Result, bus: str, period: int, stage: str) -> Explanation:
    from engine.studies.clearing.explaining.price import explain_price

    return explain_price(result, bus, period, stage)


def _prepare_prices(result: Result) -> None:
    from engine.studies.clearing.explaining.price import prepare

    prepare(result)


def _unit(result: Result, unit: str, period: int, stage: str) -> Explanation:
    from engine.studies.clearing.explaining.unit import explain_unit

    return explain_unit(result, unit, period)


def _train(result: Result, battery: str, period: int, stage: str) -> Explanation | None:
    from engine.studies.clearing.explaining.journeys import explain_train

    return explain_train(result, battery, period)


def _explain_price(result: Result, options: PriceOptions, control: Control) -> Findings:
    from engine.studies.explaining.asking import findings_of, period_index, stage_named

    period, stage = period_index(options.period, result.case), stage_named(options.stage, result.stages)
    return findings_of(_price(result, options.bus, period, stage), result)


def _explain_unit(result: Result, options: UnitOptions, control: Control) -> Findings:
    from engine.studies.explaining.asking import findings_of, period_index

    return findings_of(_unit(result, options.unit, period_index(options.period, result.case), ""), result)


def _what_if_unit(result: Result, options: ForcedUnitOptions, control: Control) -> Findings:
    from engine.studies.clearing.explaining.what_if_unit import what_if_unit
    from engine.studies.explaining.asking import period_index

    return what_if_unit(result, options.unit, period_index(options.period, result.case), options.status, control)


_TRAINS = Explainer("batteries", _train)
EXPLAINERS = (Explainer("buses", _price, prepare=_prepare_prices), Explainer("units", _unit), _TRAINS)
EXPLAINING = (
    Analysis(
        "explain_price",
        "Why is a price what it is?",
        "What would supply one more MWh at a bus, what the full lines add, and what ties the price to other periods.",
        _explain_price,
        PriceOptions,
        needs_result=True,
    ),
    Analysis(
        "explain_unit",
        "Why is a unit on or off?",
        "The rules that hold a unit on or off in a period, and what it earns or would earn at the prices.",
        _explain_unit,
        UnitOptions,
        needs_result=True,
    ),
    Analysis(
        "what_if_unit",
        "What if a unit were on, or off?",
        "Forces a unit the other way in one period, solves again and compares.",
        _what_if_unit,
        ForcedUnitOptions,
        needs_result=True,
    ),
    *journey_analyses(_TRAINS, is_profit=False),
)
