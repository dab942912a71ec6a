"""The analyses of journeys, as every study with trains declares them."""

from engine.control import Control
from engine.result import Result
from engine.studies.explaining.declaration import Explainer
from engine.studies.explaining.options import JourneyOptions
from engine.studies.study import Analysis, Findings


def journey_analyses(explainer: Explainer, is_profit: bool) -> tuple[Analysis, Analysis]:
    """The study's objective is a cost, unless it `is_profit`."""

    def explain(result: Result, options: JourneyOptions, control: Control) -> Findings:
        from engine.studies.explaining.asking import findings_of, journey_asked

        explanation = explainer.explain(result, *journey_asked(options, result), "")
        assert explanation is not None
        return findings_of(explanation, result)

    def what_if(result: Result, options: JourneyOptions, control: Control) -> Findings:
        from engine.studies.explaining.asking import journey_asked
        from engine.studies.explaining.what_if import without_journey

        return without_journey(result, *journey_asked(options, result), control, is_profit)

    return (
        Analysis(
            "explain_journey",
            "What did each journey earn?",
            "What a train carried, sold and bought on each journey and at the stay that followed it.",
            explain,
            JourneyOptions,
            needs_result=True,
        ),
        Analysis(
            "what_if_journey",
            "What if a journey were not made?",
            "Closes the track for one of a train's journeys, solves again and compares.",
            what_if,
            JourneyOptions,
            needs_result=True,
        ),
    )
