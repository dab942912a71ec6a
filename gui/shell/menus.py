"""The window's commands, and the menus and tool bar that offer them."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QSize, Qt
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QMainWindow, QMenu, QToolBar

from engine.case.fields import PROFILES, fields_of
from engine.resources import samples
from engine.studies import STUDIES
from engine.version import __version__
from gui.common import dialogs, icons, theme
from gui.common.commands import Keys, button, command, fill
from gui.common.text import menu_text, tooltip
from gui.documents.document import Document
from gui.documents.preferences import Preferences
from gui.shell.files import Files
from gui.shell.keeping import Keeping
from gui.shell.manual.commands import Help
from gui.shell.navigator import RESULTS
from gui.shell.saving import Saving
from gui.shell.solving import Solving
from gui.shell.variants import Variants
from gui.shell.workspace import Workspace


class Shell(QMainWindow):
    """A window with the parts that the commands act on."""

    preferences: Preferences
    document: Document
    workspace: Workspace
    solving: Solving
    saving: Saving
    keeping: Keeping
    files: Files
    variants: Variants


class Menus(QObject):
    def __init__(self, window: Shell) -> None:
        super().__init__(window)
        self._window = window
        files, saving, solving, workspace = window.files, window.saving, window.solving, window.workspace
        make = partial(command, window)
        self.open = make("&Open…", files.browse, Keys.Open, icon="open")
        self.open_folder = make("Open &folder…", files.browse_folder)
        self.from_prices = make("New train study from &prices…", files.new_from_prices)
        self.save = make("&Save", saving.save, Keys.Save, icon="save")
        self.save_as = make("Save &as…", saving.save_as, "Ctrl+Shift+S", "F12")
        self.import_series = make("&Import series…", files.import_series)
        self.import_folder = make("Import a fo&lder of series…", files.import_series_folder)
        self.match = make("Ma&tch names…", files.match)
        self.export = make("&Export report…", saving.export, "Ctrl+E", icon="export")
        self.export_brief = make("Export &brief…", lambda: saving.export(brief=True))
        self.export_model = make("Export mo&del…", lambda: solving.export_model(window.preferences.folder))
        self.close = make("&Close case", files.close, "Ctrl+W")
        self.quit = make("&Quit", window.close, "Ctrl+Q")
        self.undo = make("&Undo", partial(self._travel, -1), Keys.Undo, icon="undo")
        self.redo = make("&Redo", partial(self._travel, 1), "Ctrl+Y", Keys.Redo, icon="redo")
        self.solve = make("&Solve", solving.solve, "F5", "Ctrl+R", icon="solve")
        self.stop = make("S&top", solving.stop, "Shift+F5", icon="stop")
        self.sweep = make("S&weep…", solving.sweep, icon="sweep")
        self.kept_runs = make("&Kept runs…", window.keeping.manage)
        self.views = [
            make("&Results", partial(workspace.show_page, RESULTS), "F6"),
            make("&Problems", workspace.problems.toggle, "F8"),
            make("&Next page", partial(workspace.navigator.step, 1), "Ctrl+PgDown"),
            make("Pre&vious page", partial(workspace.navigator.step, -1), "Ctrl+PgUp"),
        ]
        self.new = QMenu("&New", window, icon=icons.icon("new"))
        for number, study in enumerate(STUDIES.values()):
            self.new.addAction(make(menu_text(study.title), partial(files.new, study.name), *[Keys.New][number:]))
        self.recent, self.samples = QMenu("Open &recent", window), QMenu("Open sa&mple", window)
        self.edit = QMenu("&Edit", window)
        self.analyse = QMenu("&Analyse", window, toolTipsVisible=True)
        self._analyses = QMenu("Analyse", window, icon=icons.icon("analyse"), toolTipsVisible=True)
        self.themes = QActionGroup(self)
        self.help = Help(window, window.document, workspace)
        self._list_files(self.samples, samples())
        self._build_menus()
        self.tool_bar = self._build_tool_bar()
        window.preferences.recent_changed.connect(self._list_recent)
        window.document.replaced.connect(self._list_analyses)
        for signal in (window.document.changed, window.document.stepped, solving.changed):
            signal.connect(self._enable)
        workspace.changed.connect(self._enable)
        workspace.changed.connect(self._list_edits)
        for update in (self._list_recent, self._list_analyses, self._list_edits, self._enable):
            update()

    def _build_menus(self) -> None:
        window, bar = self._window, self._window.menuBar()
        opening = (self.new, self.from_prices, self.open, self.open_folder, self.recent, self.samples)
        writing = (
            self.save,
            self.save_as,
            None,
            self.match,
            self.import_series,
            self.import_folder,
            self.export,
            self.export_brief,
            self.export_model,
        )
        fill(bar.addMenu("&File"), (*opening, None, *writing, None, self.close, self.quit))
        bar.addMenu(self.edit)
        for name in ("system", "light", "dark"):
            action = command(window, f"&{name.capitalize()} theme", partial(self._choose_theme, name))
            action.setCheckable(True)
            action.setChecked(name == window.preferences.theme)
            self.themes.addAction(action)
        fill(bar.addMenu("&View"), (*self.views, None, *self.themes.actions()))
        fill(bar.addMenu("&Run"), (self.solve, self.stop, None, self.kept_runs))
        bar.addMenu(window.variants.menu)
        bar.addMenu(self.analyse)
        about = [f"Version {__version__}", "A planning tool for electricity markets."]
        tell = partial(dialogs.tell, window, "Switchyard", about, warning=False)
        fill(bar.addMenu("&Help"), [*self.help.actions, None, command(window, "&About Switchyard", tell)])

    def _build_tool_bar(self) -> QToolBar:
        bar = QToolBar("Tools", movable=False, iconSize=QSize(18, 18))
        bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        bar.toggleViewAction().setVisible(False)
        fill(bar, (self.new, self.open, self.save, None, self.undo, self.redo, None))
        solve = button(self.solve)
        solve.setObjectName("primary")
        self.solve.setIcon(icons.icon("solve", "on_accent"))
        self.solve.setIconVisibleInMenu(False)
        bar.addWidget(solve)
        fill(bar, (self.stop, None, self._analyses, self.sweep, None, self.export))
        self._window.addToolBar(bar)
        return bar

    def _travel(self, steps: int) -> None:
        self._window.workspace.finish_typing()
        history = self._window.document.history
        history.setIndex(history.index() + steps)

    def _choose_theme(self, name: str) -> None:
        self._window.preferences.keep("theme", name)
        theme.choose(name)

    def _list_recent(self) -> None:
        self._list_files(self.recent, self._window.preferences.recent)

    def _list_files(self, menu: QMenu, paths: list[Path]) -> None:
        _empty(menu)
        fill(menu, [command(menu, menu_text(path.name), partial(self._window.files.open, path)) for path in paths])
        menu.setEnabled(bool(paths))

    def _list_analyses(self) -> None:
        _empty(self.analyse)
        actions: list[QAction] = []
        for analysis in self._window.document.study.analyses:
            asks = "…" if fields_of(analysis.options) else ""
            run = partial(self._window.solving.analyse, analysis)
            actions.append(command(self.analyse, menu_text(analysis.title) + asks, run))
            actions[-1].setToolTip(tooltip(analysis.help))
        self._analyses.clear()
        fill(self._analyses, actions)
        fill(self.analyse, (*actions, None, self.sweep))

    def _list_edits(self) -> None:
        self.edit.clear()
        fill(self.edit, (self.undo, self.redo, *self._window.workspace.edit_commands()))

    def _enable(self) -> None:
        document, job, results = self._window.document, self._window.solving.job, self._window.workspace.results
        for action in (self.save, self.save_as, self.match, self.close, *self.views):
            action.setEnabled(document.is_open)
        self.import_series.setEnabled(document.is_open and PROFILES in document.study.tables)
        self.import_folder.setEnabled(self.import_series.isEnabled())
        for action in (self.solve, self.sweep, self.export_model, *self.analyse.actions()):
            action.setEnabled(document.is_open and job is None)
        self._analyses.menuAction().setEnabled(self.solve.isEnabled() and not self._analyses.isEmpty())
        self.stop.setEnabled(job is not None)
        self.stop.setIconText("Stop now" if job and job.stopping else "Stop")
        self.export.setEnabled(bool(results and (results.current_findings() or results.current_result())))
        self.export_brief.setEnabled(self.export.isEnabled())
        history = document.history
        for action, verb, text in ((self.undo, "Undo", history.undoText()), (self.redo, "Redo", history.redoText())):
            action.setEnabled(bool(text))
            action.setIconText(verb)
            action.setText(f"&{verb} {text[:1].lower()}{text[1:]}".strip())


def _empty(menu: QMenu) -> None:
    """An action may be running as its menu is rebuilt, so it is deleted later."""
    for action in menu.actions():
        menu.removeAction(action)
        if action.parent() is menu:
            action.deleteLater()
