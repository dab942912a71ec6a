import pytest

import engine
from tests.studies.rail_trading.cases import ferry, solved


def test_each_journey_is_counted_with_the_stay_that_follows_it():
    findings = engine.analyse(solved(ferry()), "explain_journey", period=3)
    assert [each["earned"] for each in findings.data["journeys"]] == pytest.approx([493, -7])
    assert "sells 10.0 MWh at $50.00/MWh" in findings.conclusion and "it earns $386.00" in findings.conclusion


def test_without_the_journey_the_train_trades_at_home():
    """There it buys at 10 and sells at 20."""
    findings = engine.analyse(solved(ferry()), "what_if_journey")
    assert findings.data["loss"] == pytest.approx(386 - 100)
    assert "profit falls by $286.00" in findings.conclusion and "stays at A instead" in findings.conclusion


def test_of_several_trains_one_must_be_named_and_the_others_share_the_closed_track():
    result = solved(ferry(({"transport_cost": 7}, {"transport_cost": 7})))
    with pytest.raises(engine.CaseError, match="Say which train: T1 and T2"):
        engine.analyse(result, "explain_journey")
    assert "also bars a journey of T2" in engine.analyse(result, "what_if_journey", train="T1").conclusion
