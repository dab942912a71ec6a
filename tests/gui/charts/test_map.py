import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PySide6.QtWidgets import QApplication

from engine.case.case import Case
from engine.plots import NetworkMap
from gui.charts.map_geometry import Geometry
from gui.charts.map_layout import lay_out
from gui.charts.map_view import MapView
from gui.common import theme
from tests.gui.charts.test_plot_view import colour_at, hover, texts_of
from tests.studies.clearing.test_charts import ferry, ferry_case

CHEAP, DEAR, FULL = "#440154", "#fde725", "#b32400"


@pytest.fixture
def mapped(show, qtbot):
    view = show(MapView())

    def mapped(case, result=None):
        view.show_case(case, result)
        qtbot.waitUntil(lambda: view.ready)
        view.grab()
        return view

    return mapped


def xy(point):
    return float(point.real), float(point.imag)


def test_the_slider_recolours_buses_and_lines(mapped):
    view = mapped(ferry().case, ferry())
    west, east = view.canvas.drawing.geometry.nodes

    def colours():
        return [colour_at(view.canvas, *xy(point)) for point in (west, east, 0.7 * west + 0.3 * east)]

    assert colours() == [CHEAP, DEAR, FULL]
    view.slider.setValue(4)
    assert view.when.text() == "Hour 5"
    assert colours()[:2] == [CHEAP, CHEAP] and colours()[2] != FULL


def test_the_train_moves_along_its_track(mapped):
    view = mapped(ferry().case, ferry())
    geometry = view.canvas.drawing.geometry
    west, east = geometry.nodes
    shares = [((geometry.vehicles(period)[0] - west) / (east - west)).real for period in range(5)]
    assert shares == pytest.approx([0, 0.25, 0.75, 1, 1])
    view.slider.setValue(1)
    assert colour_at(view.canvas, *xy(geometry.vehicles(1)[0])) == theme.current().text
    assert hover(view.canvas, *xy(geometry.vehicles(1)[0]))[1] == "T travels from West to East; 10.0 MWh stored"


def test_hover_and_clipboard_give_the_values_of_the_hour(mapped):
    view = mapped(ferry().case, ferry())
    west, east = view.canvas.drawing.geometry.nodes
    view.slider.setValue(4)
    assert hover(view.canvas, *xy(west))[:2] == ["Bus W", "LMP: 10 $/MWh"]
    assert hover(view.canvas, *xy((west + east) / 2))[:4] == ["Line EW", "W to E", "Loading: 80 %", "Flow: 4 MW"]
    view.copy_data()
    assert {"E\t10\t0", "EW\t80\t4\t0"} <= set(QApplication.clipboard().text().splitlines())


def test_an_unsolved_case_is_drawn_and_exports_with_its_names_as_text(mapped, tmp_path):
    view = mapped(Case.of({}, buses=[{"name": "<b>x</b>", "x": 0, "y": 0}, {"name": "B", "x": 3, "y": 4}]))
    assert view.canvas.drawing.geometry.nodes.tolist() == [0, 3 + 4j] and not view.slider.isVisible()
    assert colour_at(view.canvas, 3, 4) == theme.current().accent
    assert hover(view.canvas, 0, 0)[0] == "Bus <b>x</b>"
    view.export(tmp_path / "map.svg")
    assert {"<b>x</b>", "B"} <= set(texts_of(tmp_path / "map.svg"))


def test_a_case_that_cannot_be_drawn_says_why(mapped):
    case = ferry_case()
    case.sheets["lines"].set(0, "to_bus", "Nowhere")
    view = mapped(case)
    assert not view.canvas.isVisible() and "Nowhere" in view.message.text()
    assert mapped(ferry_case()).canvas.isVisible()


def test_parallel_lines_do_not_hide_each_other_and_junctions_get_a_place():
    links = {"1": ("A", "B"), "2": ("B", "A")}
    geometry = Geometry(NetworkMap({"A": (0, 0), "B": (10, 0)}, links, {"S": "A", "J": None}, (("S", "J"),), 1))
    assert geometry.links[0, 8].imag == pytest.approx(-geometry.links[1, 8].imag) != 0
    assert min(abs(geometry.stations["J"] - bus) for bus in geometry.nodes) > 3


@pytest.mark.parametrize("side", [5, 37])
def test_a_lattice_is_laid_out_unfolded(side):
    across = [(n, n + 1) for n in range(side**2) if (n + 1) % side]
    points = lay_out((None,) * side**2, (*across, *((n, n + side) for n in range(side**2 - side)))).reshape(side, side)
    turns = (np.diff(points, axis=0)[:, :-1] * np.diff(points, axis=1)[:-1].conj()).imag
    assert np.all(turns > 0) or np.all(turns < 0)


@pytest.mark.slow
@settings(max_examples=40)
@given(st.data(), st.integers(1, 12))
def test_any_network_gets_distinct_points_and_keeps_those_given(data, count):
    edges = data.draw(st.lists(st.tuples(*[st.integers(0, count - 1)] * 2), max_size=15))
    given_points = tuple(data.draw(st.sampled_from([None, complex(n, n * n % 5)])) for n in range(count))
    points = lay_out(given_points, tuple(edges))
    assert np.isfinite(points).all() and len(set(points.round(3))) == count
    if count - given_points.count(None) > 1:
        assert all(fixed in (None, point) for fixed, point in zip(given_points, points, strict=True))
