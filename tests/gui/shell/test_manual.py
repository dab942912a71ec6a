import re
import tomllib
from pathlib import Path

import pytest
from PySide6.QtCore import QPoint, Qt, QUrl
from PySide6.QtGui import QTextDocument, QTextTable
from PySide6.QtWidgets import QApplication, QDialog, QLineEdit

from engine import resources
from engine.studies import STUDIES
from gui.shell import start_page
from gui.shell.cards import TARGET
from gui.shell.manual import topics
from gui.shell.manual.pages import contents, page_at
from gui.shell.manual.viewer import ManualWindow
from gui.shell.navigator import RESULTS
from tests.gui.driving import at
from tests.studies.clearing.test_charts import ferry

ROOT = Path(__file__).parents[3]


def f1(window, qtbot):
    QApplication.processEvents()
    window.activateWindow()
    qtbot.waitUntil(lambda: QApplication.activeWindow() is window)
    qtbot.keyClick(window, Qt.Key.Key_F1)
    return window.findChild(ManualWindow)


def heading_at_top(manual):
    cursor = manual.reader.cursorForPosition(QPoint(40, 12))
    return manual.reader.trail[-1][0].name, cursor.block().text()


def exists(path, anchor):
    return path.is_file() and (not anchor or anchor in [passage.anchor for passage in page_at(path).passages])


def test_f1_opens_the_page_for_what_is_in_view(windows, window, qtbot):
    assert heading_at_top(f1(windows(), qtbot))[0] == "tutorial.md"
    at(window, "lines")
    manual = f1(window, qtbot)
    assert manual.isVisible() and heading_at_top(manual) == ("workbook.md", "lines")
    assert any(isinstance(frame, QTextTable) for frame in manual.reader.document().rootFrame().childFrames())
    window.workspace.results_page().add_run(ferry())
    window.workspace.show_page(RESULTS)
    assert f1(window, qtbot) is manual and heading_at_top(manual)[0] == "summary.md"
    qtbot.waitUntil(lambda: window.workspace.results.run_view.ready)


@pytest.mark.slow
def test_f1_works_in_a_dialog(window, qtbot):
    dialog = type("SweepDialog", (QDialog,), {})(window, modal=True)
    QLineEdit(dialog)
    dialog.show()
    assert heading_at_top(f1(dialog, qtbot)) == ("many-solves.md", "Sweeps")
    dialog.close()


@pytest.mark.slow
def test_the_help_menu_opens_the_front_page_with_its_picture_and_links(window, qtbot):
    next(action for action in window.menus.help.actions if action.text() == "&Manual").trigger()
    manual = window.findChild(ManualWindow)
    address = re.search(r'<img src="([^"]+)"', manual.reader.toHtml())[1]
    assert not manual.reader.document().resource(QTextDocument.ResourceType.ImageResource, QUrl(address)).isNull()
    assert manual.reader.horizontalScrollBar().maximum() == 0
    manual.reader.anchorClicked.emit(QUrl("docs/grid.md#links"))
    assert heading_at_top(manual) == ("grid.md", "Links") and manual.pages.currentItem().text() == "A real grid"
    manual.back.click()
    assert heading_at_top(manual)[0] == "README.md"


def test_the_search_finds_a_section_and_marks_the_words(window, qtbot):
    manual = f1(window, qtbot)
    qtbot.keyClicks(manual.query, "dask CLUSTER")
    qtbot.keyClick(manual.query, Qt.Key.Key_Return)
    assert manual.hits.isVisible() and manual.reader.trail[-1][1] == "on-a-dask-cluster"
    assert {mark.cursor.selectedText().lower() for mark in manual.reader.extraSelections()} == {"dask", "cluster"}
    qtbot.keyClicks(manual.query, " zzzz")
    qtbot.waitUntil(lambda: manual.hits.count() == 1 and not manual.hits.item(0).data(TARGET))


def test_every_link_and_picture_leads_to_something_that_ships():
    links = [(path, link) for path in contents() for link in re.findall(r'(?:href|src)="([^":]*)"', page_at(path).html)]
    assert len(links) > 100
    for path, link in links:
        name, _, anchor = link.partition("#")
        target = (path.parent / name).resolve() if name else path
        assert exists(target, anchor) and (target in resources.manual_pages() or target.suffix == ".png"), (path, link)


def test_every_topic_and_every_sheet_has_its_section():
    named = (topics.PAGES, topics.TABS, topics.CLEARING_CHARTS, topics.ANALYSES, topics.DIALOGS)
    for topic in (*(topic for each in named for topic in each.values()), *map(topics.study_page, STUDIES)):
        assert exists(*topics.spot_of(topic)), topic
    sources = " ".join(file.read_text(encoding="utf-8") for file in (ROOT / "gui").rglob("*.py"))
    assert all(f"class {name}(" in sources for name in topics.DIALOGS)
    assert all("#" in topics.sheet_topic(name, table.name) for name, study in STUDIES.items() for table in study.tables)
    assert topics.sheet_topic("rail_trading", "stations") == "workbook.md#stations-1"
    assert topics.sheet_topic("rail_trading", "tracks") == "workbook.md#tracks"


def test_an_installed_copy_finds_the_manual_inside_the_package(monkeypatch, tmp_path):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    included = project["tool"]["hatch"]["build"]["targets"]["wheel"]["force-include"]
    (tmp_path / included["docs"]).mkdir(parents=True)
    monkeypatch.setattr(resources, "__file__", str(tmp_path / "engine" / "resources.py"))
    assert resources.manual_pages() == [tmp_path.resolve() / included["README.md"]]


def test_the_start_page_puts_each_sample_under_a_question(windows, monkeypatch, tmp_path):
    def listed(page):
        items = [cards.item(row) for cards in page.samples for row in range(cards.count())]
        return [Path(item.data(TARGET)).stem if item.data(TARGET) else item.text() for item in items]

    shown = listed(windows().start_page)
    assert shown[:2] == ["What is a battery train worth?", "first_train"]
    assert sorted(name for name in shown if not name.endswith("?")) == sorted(path.stem for path in resources.samples())
    monkeypatch.setattr(start_page, "samples", lambda: [tmp_path / "mine.xlsx"])
    assert listed(windows().start_page) == ["Other samples", "mine"]
