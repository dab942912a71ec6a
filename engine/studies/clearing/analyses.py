"""The declarations of the clearing study's stress test and info-gap curves."""

from dataclasses import dataclass

from engine.case.fields import integer, number
from engine.studies.study import Analysis, deferred


@dataclass(frozen=True)
class StressOptions:
    load_change: float = number("fraction", "Change in every load: 0.15 is 15% more.", 0.15, minimum=-1)
    renewable_change: float = number("fraction", "Change in renewable output: -0.3 is 30% less.", 0.0, minimum=-1)
    draws: int = integer("Fresh outcomes to sample around the forecast. 0 means none.", 100, minimum=0, maximum=10_000)
    renewable_error_sd: float = number(
        "fraction", "Their renewable error. Load and heat errors follow the case's settings.", 0.1, minimum=0, maximum=1
    )
    seed: int = integer("The same seed gives the same draws, never those of the solve.", 0, minimum=0)


@dataclass(frozen=True)
class CurveOptions:
    most_beta: float = number("fraction", "The largest beta on the curves.", 0.04, above=0)
    steps: int = integer("Equal steps of beta from 0 to there.", 4, minimum=1, maximum=50)


STRESS_TEST = Analysis(
    "stress_test",
    "Stress test",
    "Hold this result's commitment, routes and battery modes, replay them against more load or less wind and "
    "against fresh sampled outcomes, and see the load shed in each period.",
    deferred("engine.studies.clearing.stress", "stress_test"),
    StressOptions,
    needs_result=True,
)
INFO_GAP_CURVES = Analysis(
    "info_gap_curves",
    "Info-gap curves",
    "Alpha against beta: the shortfall of renewables that each extra cost can withstand, and the surplus that "
    "each saving needs.",
    deferred("engine.studies.clearing.info_gap_curves", "info_gap_curves"),
    CurveOptions,
)
