"""Letters and marks are where they should be."""

import io
from unittest.mock import Mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reportlab.pdfgen.canvas import Canvas

from engine.io.brief import charts, fonts, lettering
from engine.io.brief.axes import Frame, Scale
from engine.io.brief.lettering import CUT, Type, undrawable
from engine.plots import Axis, Trace


@settings(max_examples=60)
@given(st.text("iW .<北ش\u0301\n", max_size=60), st.integers(30, 200), st.integers(1, 4))
def test_wrapped_text_fits_and_loses_nothing_unless_it_says_so(text, width, most):
    lines = Type().wrap(text, width, most)
    assert len(lines) <= most and all(Type().width(line) <= width + 1e-6 for line in lines)
    kept, whole = "".join("".join(lines).split()), "".join(text.split())
    assert kept == whole or (kept.endswith(CUT) and whole.startswith(kept[:-1]))


def test_the_shipped_fonts_draw_the_common_scripts_and_a_lack_is_known(monkeypatch):
    monkeypatch.setattr(fonts, "_installed", list)
    monkeypatch.setattr(fonts, "file_with", fonts.file_with.__wrapped__)
    assert undrawable("Łódź Việt Αθήνα Москва 北京 ひらがな 서울 القاهرة חיפה → m³ ก") == {"ก"}
    canvas = Canvas(io.BytesIO())
    canvas.drawPath = Mock()
    Type().draw(canvas, "a北京b", 0, 0)
    assert canvas.drawPath.call_count == 2


def test_right_to_left_words_are_joined_and_turned_but_their_numbers_are_not():
    assert "".join(run.text for run in lettering._runs("at אב 12 גד.", False)) == "at דג 12 בא."
    (joined,) = lettering._runs("ببب", False)
    assert len({glyph for glyph, _, _ in joined.glyphs}) == 3, "first, middle and last forms"


def test_stacks_rise_and_fall_from_zero_and_bars_stand_side_by_side():
    def shapes(style):
        x = np.array([1.0, 2.0])
        return charts._shapes([Trace("", x, np.array(y), style) for y in ([3.0, -1.0], [2.0, 4.0], [-5.0, -2.0])])

    assert [y.T.tolist() for _, y in shapes("stack")] == [[[0, 3], [0, -1]], [[3, 5], [0, 4]], [[0, -5], [-1, -3]]]
    assert np.ravel([x[:, 0] for x, _ in shapes("bar")]) == pytest.approx(0.6 + 0.8 / 3 * np.array([0, 1, 1, 2, 2, 3]))


@settings(max_examples=60)
@given(st.lists(st.floats(-1e12, 1e12), min_size=1, max_size=4), st.booleans())
def test_every_value_falls_inside_its_frame_and_ticks_read_true(values, snug):
    scale = Scale.of(Axis(""), np.array(values), 5, snug)
    frame = Frame(scale, scale, 0, 0, 400, 120)
    heights = frame.up(np.array(values)) - frame.bottom
    assert np.all((heights > -0.5) & (heights < frame.height + 0.5))
    assert all(float(text.replace(",", "")) == pytest.approx(place, abs=1e-9) for place, text in scale.ticks)
