from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from PySide6.QtCore import QLocale, QPointF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QTextDocument
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication, QToolTip

from engine.case.problems import CaseError
from engine.plots import Axis, HeatMap, Plot, Trace
from gui.charts.looks import ColourScale, looks_of, value_colours
from gui.charts.plot_view import PlotView
from gui.common import theme

HOUR, POWER = Axis("Hour"), Axis("Power", "MW")


def trace(name, y, style="line", role="", x=None, notes=()):
    return Trace(name, np.array(x or range(1, len(y) + 1), float), np.array(y, float), style, role, notes)


STACKS = Plot(
    "Dispatch",
    HOUR,
    POWER,
    (
        trace("Coal", [10, 20, 30], "stack"),
        trace("Battery", [-8, 5, 0], "stack"),
        trace("Gas", [6.5, 6, 6], "stack"),
        trace("Demand", [8.5, 31, 36], "step", "reference"),
    ),
)
GRID = Plot(
    "Prices",
    HOUR,
    Axis("Bus", names=("A", "B")),
    heat_map=HeatMap(np.array([1.0, 2, 3]), np.array([[10.0, 20, 30], [50, np.nan, 10]]), Axis("LMP", "$/MWh")),
)


@pytest.fixture
def view(show):
    return show(PlotView())


@pytest.fixture
def draw(view, qtbot):
    def draw(*plots):
        view.show_plots(plots)
        qtbot.waitUntil(lambda: view.ready)
        view.grab()
        return view.panels[0]

    return draw


def pixel(canvas, x, y):
    """Where a point of the data is in the canvas's view."""
    return canvas.view.mapFromScene(canvas.box.mapViewToScene(QPointF(x, y)))


def colour_at(canvas, x, y):
    return canvas.view.grab().toImage().pixelColor(pixel(canvas, x, y)).name()


def colours(panel):
    return [look.colour for look in panel.looks.values()]


def hover(canvas, x, y):
    document = QTextDocument()
    document.setHtml(canvas.hover(QPointF(x, y)))
    return document.toPlainText().replace("■ ", "").splitlines()


def test_stacks_rise_in_order_and_negatives_hang_below(draw):
    panel = draw(STACKS)
    coal, battery, gas, demand = colours(panel)
    assert [colour_at(panel, 1, y) for y in (-4, 4, 13)] == [battery, coal, gas]
    assert [colour_at(panel, 2, y) for y in (19, 22, 29)] == [coal, battery, gas]
    assert colour_at(panel, 1, 18) == theme.current().background
    x, y = panel.items[STACKS.traces[3]].getData()
    assert x.tolist() == [0.5, 1.5, 1.5, 2.5, 2.5, 3.5] and y.tolist() == [8.5, 8.5, 31, 31, 36, 36]
    assert demand == theme.current().text and panel.y_axis.label.toPlainText().strip() == "Power (MW)"


def test_bars_stand_side_by_side_at_any_spacing(draw):
    bars = trace("a", [5, 9], "bar", x=[200, 300]), trace("b", [-3, 4], "bar", x=[200, 300])
    panel = draw(Plot("Bars", Axis("Limit", "MW"), POWER, bars))
    a, b = colours(panel)
    assert [colour_at(panel, *at) for at in ((185, 2.5), (215, -1.5), (285, 8.5), (315, 2.5))] == [a, b, a, b]


def test_a_line_breaks_at_a_gap_and_a_lone_point_shows(draw):
    panel = draw(Plot("Gaps", HOUR, POWER, (trace("a", [3.3] * 12 + [np.nan, 3.3, np.nan, 9]),)))
    assert colour_at(panel, 13, 3.3) == theme.current().background
    assert colour_at(panel, 14, 3.3) == colours(panel)[0]


def test_an_outline_is_closed_and_filled_and_its_points_say_when(draw):
    points = trace("Runs", [3, 3], "points", x=[2, 2], notes=("Hour 1", "Hour 5"))
    panel = draw(
        Plot("Region", Axis("Heat", "MW"), POWER, (trace("Region", [0, 10, 0], "outline", x=[0, 0, 10]), points))
    )
    assert colour_at(panel, 2, 3) == colours(panel)[1]
    assert colour_at(panel, 4.2, 1.3) != theme.current().background == colour_at(panel, 8.2, 7.3)
    assert hover(panel, 2.02, 3.02) == ["Heat: 2 MW", "Runs", "Power: 3 MW", "Hour 1", "Hour 5"]


def test_the_heat_map_colours_each_cell_on_its_scale(draw):
    panel = draw(GRID)
    assert [colour_at(panel, *at) for at in ((1, 0), (1, 1), (3, 1))] == ["#440154", "#fde725", "#440154"]
    assert colour_at(panel, 2, 1) == theme.current().background
    assert panel.legend.entries[0].ends == ("10", "50")
    assert hover(panel, 3.2, 0.3) == ["Hour: 3", "Bus: A", "LMP: 30 $/MWh"]


def test_a_heat_map_over_uneven_values_names_its_columns(draw):
    uneven = HeatMap(np.array([0, 1, 10.0]), GRID.heat_map.values, GRID.heat_map.scale)
    panel = draw(Plot("Surface", Axis("Budget"), GRID.y, heat_map=uneven))
    assert panel.x_axis.tickStrings([0, 1, 2], 1, 1) == ["0", "1", "10"]
    assert hover(panel, 2, 0) == ["Budget: 10", "Bus: A", "LMP: 30 $/MWh"]


def test_a_spike_does_not_flatten_the_colour_scale_and_is_marked():
    scale = ColourScale(POWER, np.append(np.linspace(0, 100, 999), 10_000), value_colours())
    assert scale.high < 100 and scale.ends[1].startswith("≥")


def test_the_pointer_brings_up_every_value_of_its_period(draw, qtbot):
    panel = draw(STACKS)
    assert hover(panel, 1.3, 0) == ["Hour: 1", "Coal: 10 MW", "Battery: -8 MW", "Gas: 6.5 MW", "Demand: 8.5 MW"]
    qtbot.mouseMove(panel.view.viewport(), pixel(panel, 2, 10))
    qtbot.waitUntil(lambda: "Coal: 20 MW" in QToolTip.text())
    QToolTip.hideText()


def test_a_click_on_a_name_hides_its_series_and_restacks(draw, qtbot):
    panel = draw(STACKS)
    qtbot.mouseClick(panel.legend, Qt.MouseButton.LeftButton, pos=panel.legend.boxes[0].center().toPoint())
    assert colour_at(panel, 1, 3) == colours(panel)[2]
    assert "Coal: 10 MW" not in hover(panel, 1, 0)


def test_a_long_legend_wraps_above_the_data(draw, view):
    view.resize(420, 400)
    panel = draw(Plot("Many", HOUR, POWER, tuple(trace(f"A long name, number {n}", [n, n]) for n in range(40))))
    assert panel.legend.geometry().bottom() < panel.view.geometry().top()
    assert all(panel.legend.rect().contains(box.toRect()) for box in panel.legend.boxes)
    assert view.width() == 420 and panel.view.height() > 200


def test_panels_over_the_same_hours_line_up_and_zoom_together(draw, view, qtbot):
    first = draw(STACKS, GRID)
    second = view.panels[1]
    assert pixel(first, 2, 0).x() == pixel(second, 2, 0).x()
    first.box.setXRange(1, 2, padding=0)
    assert second.box.viewRange()[0] == [1, 2]
    qtbot.mouseDClick(first.view.viewport(), Qt.MouseButton.LeftButton)
    assert second.box.viewRange()[0] == [0.5, 3.5]


def test_a_hidden_view_draws_nothing_until_it_is_shown(view, qtbot):
    view.hide()
    view.show_plots([STACKS] * 3)
    QApplication.processEvents()
    assert not view.panels
    view.show()
    qtbot.waitUntil(lambda: len(view.panels) == 3)


def test_a_change_of_theme_redraws(draw, view, qtbot):
    draw(STACKS)
    theme.apply(theme.DARK)
    qtbot.waitUntil(lambda: view.ready)
    view.grab()
    assert colour_at(view.panels[0], 1, 18) == theme.DARK.background
    assert colours(view.panels[0])[3] == theme.DARK.text


@pytest.mark.parametrize("colouring", [theme.LIGHT, theme.DARK])
def test_no_two_series_look_alike(qapp, colouring):
    roles = ("renewable", "charge", "discharge", "alert", "other", *[""] * 8)
    stacks = Plot("", HOUR, POWER, tuple(trace(str(n), [1], "stack", role) for n, role in enumerate(roles)))
    assert len({look.colour for look in looks_of(stacks, colouring)}) == len(roles)
    under, over = looks_of(Plot("", HOUR, POWER, (trace("a", [1, 2]), trace("b", [1, 2]))), colouring)
    assert under.dash != over.dash


def texts_of(path):
    return ["".join(text.itertext()).strip() for text in ElementTree.parse(path).iterfind(".//{*}text")]


def test_a_few_bars_carry_their_values(draw, view, tmp_path):
    draw(Plot("Bars", HOUR, POWER, (trace("a", [16.977, -3.25], "bar"),)))
    view.export(tmp_path / "bars.svg")
    assert {"16.98", "-3.25"} <= set(texts_of(tmp_path / "bars.svg"))


def test_markup_in_names_stays_text(draw, view, tmp_path):
    plot = Plot("<i>t</i>", Axis("<u>a</u>", names=("<b>n</b>",)), POWER, (trace("<b>x</b>", [1], "bar", x=[0]),))
    panel = draw(plot)
    assert hover(panel, 0, 0.5) == ["<u>a</u>: <b>n</b>", "<b>x</b>: 1 MW"]
    view.export(tmp_path / "chart.svg")
    assert {"<i>t</i>", "<u>a</u>", "<b>n</b>", "<b>x</b>"} <= set(texts_of(tmp_path / "chart.svg"))


def picture_of(path):
    if path.suffix == ".png":
        return QImage(str(path))
    drawing = QSvgRenderer(str(path))
    image = QImage(drawing.viewBox().size() * 2, QImage.Format.Format_RGB32)
    with QPainter(image) as painter:
        drawing.render(painter)
    return image


@pytest.mark.parametrize("name", ["chart.png", "chart.svg"])
def test_an_export_shows_what_the_screen_does(draw, view, tmp_path, name):
    draw(STACKS, GRID)
    view.export(tmp_path / name)
    image = picture_of(tmp_path / name)
    for index, x, y in ((0, 1, -4), (0, 2, 22), (0, 1, 18), (1, 1, 0), (1, 1, 1)):
        panel = view.panels[index]
        at = 2 * (pixel(panel, x, y) + panel.view.pos() + panel.pos())
        assert image.pixelColor(at) == QColor(colour_at(panel, x, y))


def test_an_export_includes_panels_that_are_not_yet_drawn(view, tmp_path):
    view.show_plots([Plot(f"Plot {n}", HOUR, POWER, STACKS.traces) for n in range(6)])
    view.export(tmp_path / "all.svg")
    texts = texts_of(tmp_path / "all.svg")
    assert {f"Plot {n}" for n in range(6)} <= set(texts) and texts.count("Power (MW)") == 6


def test_an_export_that_cannot_be_written_says_so(draw, view, tmp_path):
    draw(STACKS)
    with pytest.raises(CaseError, match=r"chart\.png"):
        view.export(tmp_path / "absent" / "chart.png")


def test_the_save_action_writes_the_chosen_file(draw, view, user, tmp_path):
    def choose(dialog):
        dialog.selectedFiles = lambda: [str(tmp_path / "picked.png")]
        dialog.setResult(1)

    draw(STACKS)
    user.answers = [choose]
    view.actions()[-1].trigger()
    assert QImage(str(tmp_path / "picked.png")).width() == 2 * view.panels[0].width()


def test_data_copies_as_a_table(draw, view):
    draw(STACKS, GRID)
    view.copy_data()
    assert QApplication.clipboard().text().splitlines() == [
        "Dispatch",
        "Hour\tCoal (MW)\tBattery (MW)\tGas (MW)\tDemand (MW)",
        "1\t10\t-8\t6.5\t8.5",
        "2\t20\t5\t6\t31",
        "3\t30\t0\t6\t36",
        "",
        "Prices: LMP ($/MWh)",
        "Bus / Hour\t1\t2\t3",
        "A\t10\t20\t30",
        "B\t50\t\t10",
    ]


def test_copied_data_has_the_local_decimal_mark_and_no_formula(draw, view):
    QLocale.setDefault(QLocale("de_DE"))
    draw(Plot("T", HOUR, Axis("P"), (trace("=SUM(A1)", [-1.5]),)))
    view.copy_data()
    assert QApplication.clipboard().text().splitlines()[1:] == ["Hour\t'=SUM(A1)", "1\t-1,5"]


VALUES = st.sampled_from([0, 1, -2.5, 1e-9, 3e9, np.nan, np.inf])
STYLES = st.sampled_from(["line", "step", "stack", "bar", "points", "outline"])


@pytest.mark.slow
@settings(max_examples=40, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.tuples(STYLES, st.lists(VALUES, max_size=4)), max_size=3))
def test_any_traces_draw_within_the_view(draw, series):
    panel = draw(Plot("Any", HOUR, POWER, tuple(trace("t", y, style) for style, y in series)))
    low, high = panel.box.viewRange()[1]
    assert all(low <= y <= high for style, ys in series for y in ys if style != "stack" and np.isfinite(y))
    assert np.isfinite(high - low) and isinstance(hover(panel, 1, 1), list)


def test_every_bar_keeps_its_name_on_two_lines_when_crowded(draw):
    names = tuple(f"Delivery area {number}" for number in range(14))
    bars = Trace("Price", np.arange(14.0), np.ones(14), "bar")
    axis = draw(Plot("Prices", Axis("Area", names=names), Axis("Price"), (bars,))).x_axis
    ((_, ticks),) = axis.tickValues(-0.5, 13.5, 1000)
    assert axis.tickStrings(ticks, 1, 1) == ["\n" * (number % 2) + name for number, name in enumerate(names)]


def test_a_title_that_is_longer_than_its_axis_takes_two_lines(draw, view):
    view.resize(900, 500)
    plot = Plot("Power", HOUR, Axis("Power to the grid", "MW"), (trace("Net", [1, 2]),))
    axis = draw(plot, plot, plot).y_axis
    assert axis.label.toPlainText().strip() == "Power to the\ngrid (MW)"


def test_equal_scales_keep_a_circle_round_and_whole(draw):
    ring = trace("Circle", [0, 10, 0, -10], "outline", x=[10, 0, -10, 0])
    panel = draw(Plot("PQ", POWER, POWER, (ring,), equal_scales=True))
    across, up = pixel(panel, 10, 0) - pixel(panel, -10, 0), pixel(panel, 0, -10) - pixel(panel, 0, 10)
    assert across.x() == pytest.approx(up.y(), abs=2) and up.y() > 400
    assert all(low <= -10 and high >= 10 for low, high in panel.box.viewRange())
