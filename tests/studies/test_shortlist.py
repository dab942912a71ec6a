"""A chart of many made-up series opens on a few."""

import numpy as np
from pytest import approx

from engine.plots import Axis, Item, Plot, Trace
from engine.studies.shortlist import shortlisted


def plot_of(values, style):
    x = np.arange(3.0)
    traces = (Trace(str(n), x, np.array(y, float), style, item=Item("units", str(n))) for n, y in enumerate(values))
    return Plot("Title", Axis("Hour"), Axis("Power"), tuple(traces))


def test_lines_keep_those_that_stand_out_and_the_one_that_is_wanted():
    odd = [[90, 90, 90], [1, 1, 1], [20, 200, 20], [20, -5, 20], [10, 40, 10]]
    plot = plot_of([[20, 20, 20]] * 10 + odd, "step")
    assert [trace.name for trace in shortlisted(plot).traces] == ["10", "11", "12", "13", "14"]
    wanted = shortlisted(plot, [Item("units", "3")])
    assert (wanted.traces[0].name, wanted.title) == ("3", "Title: 6 of 15")
    few = plot_of(odd, "step")
    assert shortlisted(few) is few


def test_a_stack_keeps_its_height_above_and_below_zero():
    values = np.random.default_rng(0).normal(size=(20, 3))
    shown = np.array([trace.y for trace in shortlisted(plot_of(values, "stack")).traces])
    assert len(shown) == 7
    for side in (np.maximum, np.minimum):
        assert side(shown, 0).sum(axis=0) == approx(side(values, 0).sum(axis=0))
