import dataclasses
import subprocess
import sys
from pathlib import Path

import pytest

import engine
from engine.case.fields import integer
from engine.io.report.reading import read_report
from engine.studies import STUDIES
from engine.studies.study import Analysis
from gui.jobs import tasks, worker
from gui.shell.navigator import MAP, RESULTS
from tests.gui.driving import at, checked, filled, idle, small_case, type_into, type_text
from tests.gui.jobs import work as jobs
from tests.gui.jobs.test_worker import LONG, gone
from tests.gui.shell.test_problems import click_link


@pytest.fixture(scope="module")
def solved():
    return engine.solve(small_case())


@pytest.mark.slow
def test_a_dead_solver_leaves_the_window_working(window, qtbot):
    window.solving.start(jobs.dies)
    assert not window.menus.solve.isEnabled()
    idle(qtbot, window)
    assert "stopped without an answer" in window.workspace.problems.list.toPlainText()
    at(window, "units", 1, "linear_cost")
    type_text("35", key=None)
    window.menus.solve.trigger()
    idle(qtbot, window)
    result = window.workspace.results.current_result()
    # G1 gives 40 and 60 MW at 10, and G10 the other 30 MW at the price that was still being typed.
    assert result.verified and result.figures["total_cost"] == pytest.approx(1000 + 30 * 35)
    assert window.workspace.current == RESULTS and window.checker.from_solve == []


@pytest.mark.slow
def test_progress_and_early_schedules_show_and_stop_keeps_the_last(window, qtbot, solved, monkeypatch):
    monkeypatch.setattr(worker, "HEAR_MS", 10)
    window.solving.start(jobs.deaf, dataclasses.replace(solved, status="feasible"))
    qtbot.waitUntil(lambda: "best 1,200.00" in window.solving.progress.text.text(), timeout=LONG)
    assert all(text in window.solving.progress.text.text() for text in ("bound 1,188.00", "gap 1.00%"))
    qtbot.waitUntil(lambda: window.workspace.current == RESULTS, timeout=LONG)
    window.menus.stop.trigger()
    idle(qtbot, window)
    kept = window.workspace.results.current_result()
    assert (kept.status, kept.objective) == ("feasible", solved.objective) and "Stopped" in kept.message
    assert window.menus.solve.isEnabled() and window.menus.export.isEnabled()


@pytest.mark.slow
def test_stop_waits_for_a_solver_that_holds_the_only_schedule_until_pressed_again(window, qtbot, monkeypatch):
    monkeypatch.setattr(worker, "HEAR_MS", 0)
    window.solving.start(jobs.deaf, None)
    qtbot.waitUntil(lambda: "best" in window.solving.progress.text.text(), timeout=LONG)
    with qtbot.assertNotEmitted(window.solving.job.killed, wait=200):
        window.menus.stop.trigger()
    assert window.menus.stop.iconText() == "Stop now"
    window.menus.stop.trigger()
    idle(qtbot, window)
    assert window.remark.text() == "Stopped before there was a result."


def test_closing_during_a_solve_asks_and_leaves_no_process(window, qtbot, user):
    window.solving.start(jobs.deaf, None)
    with qtbot.waitSignal(window.solving.job.progress, timeout=LONG) as first:
        pass
    pids = (window.solving.job.pid, first.args[0].done)
    user.answers = ["Cancel", "Stop it"]
    assert not window.close() and not any(map(gone, pids))
    assert window.close()
    qtbot.waitUntil(lambda: all(map(gone, pids)))


@pytest.mark.slow
def test_a_window_that_is_killed_leaves_no_process(qtbot):
    script = (
        "from PySide6.QtCore import QCoreApplication; from gui.jobs.worker import Job;"
        "from tests.gui.jobs import work as jobs;"
        "application = QCoreApplication([]); job = Job(jobs.deaf, None);"
        "job.progress.connect(lambda step: print(job.pid, step.done, flush=True)); job.start(); application.exec()"
    )
    with subprocess.Popen([sys.executable, "-c", script], cwd=Path(__file__).parents[3], stdout=subprocess.PIPE) as own:
        pids = [int(word) for word in own.stdout.readline().split()]
        own.kill()
    assert len(pids) == 2
    qtbot.waitUntil(lambda: all(map(gone, pids)), timeout=LONG)


@pytest.mark.slow
def test_a_conflict_that_only_the_solver_finds_links_to_its_cells(window, qtbot):
    # Bus B needs 90 MW, and can have 50 + 9 of its own and 10 by the line.
    type_into(window, "lines", 0, "limit_mw", "10")
    type_into(window, "units", 1, "max_mw", "50")
    assert checked(qtbot, window) == []
    window.menus.solve.trigger()
    idle(qtbot, window)
    assert window.workspace.results.current_result().status == "infeasible"
    panel = window.workspace.problems
    click_link(qtbot, panel, "(limit_mw)")
    assert window.workspace.current == "lines" and window.workspace.editor.hint.objectName() == "error"
    type_text("100")
    checked(qtbot, window)
    assert "Before your last edits" in panel.list.toPlainText()


def test_an_analysis_asks_for_its_options_and_reuses_only_a_current_run(window, user, solved, monkeypatch):
    @dataclasses.dataclass(frozen=True)
    class Options:
        draws: int = integer("How many.", 5, minimum=1)

    def wrong_then_right(dialog):
        filled(draws="0")(dialog)
        assert "at least 1" in dialog.fault.text()
        filled(draws="7")(dialog)

    analysis, started = Analysis("test", "R&D", "Help.", print, Options, needs_result=True), []
    monkeypatch.setitem(STUDIES, "clearing", dataclasses.replace(STUDIES["clearing"], analyses=(analysis,)))
    monkeypatch.setattr(window.solving, "start", lambda *call: started.append(call))
    window.document.load(small_case())
    window.workspace.results_page().add_run(solved)
    action = window.menus.analyse.actions()[0]
    user.answers = [wrong_then_right, filled()]
    action.trigger()
    type_into(window, "units", 0, "max_mw", "70")
    action.trigger()
    assert action.text() == "R&&D…"
    assert started == [(tasks.analyse, "test", solved, {"draws": 7}), (tasks.analyse, "test", window.document.case, {})]


@pytest.mark.slow
def test_a_sweep_runs_from_the_window_and_exports(window, qtbot, user, tmp_path):
    def vary(dialog):
        dialog.vary = lambda: {"units.G10.linear_cost": [20, 40]}
        dialog.setResult(dialog.DialogCode.Accepted)

    user.answers, user.files = [vary], [tmp_path / "sweep.xlsx"]
    window.menus.sweep.trigger()
    idle(qtbot, window)
    runs = window.workspace.results.current_findings().runs.values()
    assert [run.figures["total_cost"] for run in runs] == pytest.approx([1600, 2200])
    window.menus.export.trigger()
    assert (tmp_path / "sweep.xlsx").exists()


def test_a_saved_report_opens_without_solving(window, user, solved, tmp_path):
    window.workspace.results_page().add_run(solved)
    user.files = [tmp_path / "report.xlsx"]
    window.menus.export.trigger()
    window.menus.close.trigger()
    assert window.start_page.isVisible() and window.workspace.results.current_result() is None
    window.menus.recent.actions()[0].trigger()
    assert window.workspace.current == RESULTS and window.solving.job is None and window.document.path is None
    assert window.workspace.results.current_result().figures["total_cost"] == pytest.approx(1900)
    window.workspace.show_page(MAP)
    assert window.workspace.pages[MAP].map.isVisible()


@pytest.mark.parametrize(
    ("answer", "files", "closed"),
    [("Cancel", [], False), ("Don't export", [], True), ("Export…", ["a", ""], False), ("Export…", ["a", "b"], True)],
)
def test_closing_offers_to_export_what_took_long(window, user, solved, tmp_path, answer, files, closed):
    page = window.workspace.results_page()
    for name, seconds in (("Base", 300), ("Quick", 5), ("Dear gas", 120)):
        page.add_run(dataclasses.replace(solved, message=name), name, seconds)
    user.answers, user.files = [answer], [name and tmp_path / f"{name}.xlsx" for name in files]
    assert window.close() == closed
    assert user.read[0].splitlines()[2:] == ["Base, which took 5 min", "Dear gas, which took 2 min"]
    written = [read_report(path).message for path in sorted(tmp_path.glob("*.xlsx"))]
    assert written == ["Base", "Dear gas"][: len(list(filter(None, files)))]
    assert [entry.name for entry in page.worth_exporting()] == ["Base", "Dear gas"][len(written) :]


@pytest.mark.slow
def test_a_solve_is_timed_for_that_offer(window, qtbot, user, monkeypatch):
    monkeypatch.setattr("gui.results.page._LONG_WAIT_S", 1e-6)
    window.solving.solve()
    idle(qtbot, window)
    user.answers = ["Cancel"]
    window.menus.close.trigger()
    assert "Run 1" in user.read[0] and window.document.is_open
