"""Explanations of seeded cases, against the whole model solved again with a little more load."""

import pytest

import engine
from engine.studies.clearing.explaining.journeys import explain_train
from engine.studies.clearing.explaining.price import explain_price
from engine.studies.clearing.explaining.unit import explain_unit
from tests.studies.clearing.grid_cases import random_grid_case
from tests.studies.clearing.more_load import LITTLE, MoreLoad
from tests.studies.clearing.random_cases import random_case

MAKERS = {"plain": random_case, "grid": random_grid_case, "lossy": lambda seed: random_grid_case(seed, losses=True)}
QUICK = [("plain", 19)]
SLOW = [
    *(("plain", seed) for seed in (3, 5, 7, 11, 21)),
    *(("grid", seed) for seed in (26, 36, 43, 45, 48, 49, 52, 53)),
    ("lossy", 3),
]
"""Seeds whose cases solve, and whose decisions `MoreLoad` can hold."""


def about(value):
    return None if value is None else pytest.approx(value, abs=5e-3, rel=1e-5)


def check_sums(explanation, price):
    for breakdown in explanation.breakdowns:
        assert breakdown.total == pytest.approx(price, abs=1e-3)
        assert not {"Not traced", "Other limits of the grid"} & {label for label, _ in breakdown.parts}


def check_moves(again, outputs, told, bus, period, stages):
    """The moves that are named do supply the load at that cost and, unless a tie is named, nothing else does."""
    assert told["one_less"] == about(again.cost(bus, period, stages, -LITTLE))
    cost = again.cost(bus, period, stages)
    assert told["one_more"] == about(cost)
    if cost is None:
        return
    named = {
        tuple(move[key] for key in ("kind", "name", "stage", "period")): move["change"]
        for move in told["marginal"]
        if move["change"]
    }
    as_named = [(column, mw + LITTLE * named.get(key, 0)) for key, (column, mw) in outputs.items()]
    assert again.cost(bus, period, stages, held=as_named) == about(cost)
    for key in () if told["tied"] else named.keys() & outputs.keys():
        without = again.cost(bus, period, stages, held=[outputs[key]])
        assert without is None or without > cost + 1e-5, key


def check_prices(result, every=1):
    again = MoreLoad(result)
    assert again.is_faithful
    outputs = again.outputs()
    for stage, bus, period, price in result.table("prices")[["stage", "bus", "period", "lmp"]].to_numpy()[::every]:
        explanation = explain_price(result, bus, period - 1, stage)
        check_sums(explanation, price)
        told = explanation.data
        if stage == "day-ahead":
            check_moves(again, outputs, told, bus, period, again.stages)
        elif stage != "expected" and (cost := again.cost(bus, period, [stage])) is not None:
            probability = again.model.scenarios[again.stages.index(stage)].probability
            assert told["one_more"] * probability == about(cost)


def check_earnings(result):
    """The runs of each unit, and the journeys of each train, add up to its settlement."""
    profits = result.table("settlements").set_index("participant")["profit"]
    for train in result.table("routes")["battery"].unique():
        assert explain_train(result, train, 0).breakdowns[-1].total == pytest.approx(profits[train], abs=1e-4)
    for unit, rows in result.table("commitment").groupby("unit"):
        explanations = [explain_unit(result, unit, t) for t in range(len(rows))]
        assert [each.data["on"] for each in explanations] == rows["on"].astype(bool).tolist()
        runs = {each.data["first"]: each.breakdowns[0].total for each in explanations if each.breakdowns}
        first_stop = rows["startup_cost"].iloc[0] * rows["stop"].iloc[0]
        assert sum(runs.values()) - first_stop == pytest.approx(profits[unit], abs=1e-4)


@pytest.mark.parametrize(("kind", "seed"), [*QUICK, *(pytest.param(*each, marks=pytest.mark.slow) for each in SLOW)])
def test_the_parts_add_up_and_what_is_named_is_what_moves(kind, seed):
    result = engine.solve(MAKERS[kind](seed))
    assert result.verified
    check_prices(result)
    check_earnings(result)
