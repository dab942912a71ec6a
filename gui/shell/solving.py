"""Solves, analyses and sweeps: one job at a time, whose outcome goes to the results page."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from engine.case.case import Case
from engine.case.fields import Field, fields_of
from engine.case.parsing import parse_options
from engine.case.problems import Problem, caveat
from engine.case.references import names_in
from engine.case.variants import variants_of
from engine.control import Progress
from engine.result import Result
from engine.studies.explaining.declaration import WhatIf
from engine.studies.runs.extent import part_covered
from engine.studies.study import Analysis, Findings
from engine.workflows.export import Exported, export_model
from engine.workflows.run import run_case
from gui.common import dialogs
from gui.common.forms import OptionsDialog, OptionsForm
from gui.documents.checker import Checker
from gui.documents.document import Document
from gui.jobs import tasks
from gui.jobs.worker import Job
from gui.shell import model_export
from gui.shell.navigator import RESULTS
from gui.shell.progress import ProgressLine
from gui.shell.workspace import Workspace


class Solving(QObject):
    changed = Signal()
    """A job started, was asked to stop, or ended."""

    def __init__(self, document: Document, checker: Checker, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._document, self._checker, self._workspace = document, checker, workspace
        self.progress = ProgressLine()
        self.job: Job | None = None
        self._case = Case()
        self._variants: tuple[str, ...] = ()
        """Those of the case that the job solves."""
        self._early: Result | None = None
        self._found_one = False
        self._began = 0.0
        workspace.what_if_requested.connect(self.what_if)

    @property
    def _waited_s(self) -> float:
        return time.monotonic() - self._began

    def solve(self) -> None:
        if self._ready():
            self.start(run_case, self._document.case)

    def solve_variant(self, name: str) -> None:
        if self._ready():
            self.start(tasks.solve_variant, self._document.case, name, variants=(name,))

    def solve_variants(self) -> None:
        if self._ready():
            self.start(tasks.solve_variants, self._document.case, variants=tuple(variants_of(self._document.case)))

    def analyse(self, analysis: Analysis) -> None:
        if not self._ready():
            return
        case, fields = self._document.case, fields_of(analysis.options)
        form = OptionsForm(fields, {field.name: self._names_for(field) for field in fields})
        check: Callable[..., object] = partial(parse_options, case, analysis.options)
        if fields and not dialogs.run(
            OptionsDialog(self._workspace, analysis.title, analysis.help, form, check, "Run")
        ):
            return
        results = self._workspace.results
        result = results.current_result() if results and analysis.needs_result else None
        subject = result if result and result.verified and result.case == case else case
        self.start(tasks.analyse, analysis.name, subject, form.values())

    def what_if(self, result: Result, question: WhatIf) -> None:
        """It starts from the result's own case, whatever has been edited since."""
        if self.job:
            self._document.noted.emit("A solve is under way. Wait for it, or stop it, and then ask again.")
        else:
            self.start(tasks.analyse, question.analysis, result, question.options)

    def sweep(self) -> None:
        if not self._ready():
            return
        self._workspace.results_page()
        from gui.results.sweep_dialog import SweepDialog

        dialog = SweepDialog(self._document.case, self._workspace)
        if dialogs.run(dialog):
            self.start(tasks.sweep, self._document.case, dialog.vary(), scheduler=dialog.scheduler())

    def export_model(self, usual_folder: Path) -> None:
        if model_export.has_none(self._workspace, self._document.study) or not self._ready():
            return
        case, home = self._document.case, self._document.path
        if path := model_export.file_for(self._workspace, case, home.parent if home else usual_folder):
            self.start(export_model, case, path)

    def start(
        self,
        function: Callable[..., object],
        *arguments: object,
        scheduler: str | None = None,
        variants: tuple[str, ...] = (),
    ) -> None:
        self._variants = variants
        self._case, self._early, self._found_one = self._document.case, None, False
        self._began = time.monotonic()
        self._checker.report_solve(self._case, [])
        job = self.job = Job(function, *arguments)
        job.scheduler = scheduler
        job.progress.connect(self._report)
        job.schedule.connect(self._show_early)
        job.finished.connect(self._finished)
        job.failed.connect(self._failed)
        job.killed.connect(self._killed)
        job.start()
        self.progress.begin()
        self._workspace.warm_up()
        self._document.noted.emit("")
        self.changed.emit()

    def stop(self) -> None:
        if self.job:
            self.progress.report(Progress("Stopping"))
            # Killing a solver that holds the only schedule would throw the whole solve away.
            self.job.stop(patient=self._found_one and self._early is None)
            self.changed.emit()

    def abandon(self) -> None:
        """End the job at once, and wait until its processes have gone."""
        if self.job:
            self.job.close()
            self._killed()

    def _names_for(self, field: Field) -> list[str]:
        return names_in(self._document.case, field.refers_to) if field.refers_to else []

    def _ready(self) -> bool:
        self._workspace.finish_typing()
        errors = [] if self._checker.busy else [each for each in self._checker.problems if each.severity == "error"]
        if errors:
            self._point_at(errors)
        return self.job is None and not errors

    def _point_at(self, problems: list[Problem]) -> None:
        self._workspace.problems.unfold()
        self._document.noted.emit("Not solved. Mend the problems that are listed first.")
        if place := problems[0].place:
            self._workspace.go_to(place)

    def _report(self, progress: Progress) -> None:
        self._found_one |= progress.best is not None
        self.progress.report(replace(progress, phase="Stopping") if self.job and self.job.stopping else progress)

    def _show_early(self, result: Result) -> None:
        first, self._early = self._early is None, result
        page = self._workspace.results_page()
        if self.job:
            page.show_early(result, self._basis(result), self._variants)
            if first:
                self._bring_results()

    def _finished(self, outcome: Result | Findings | Exported | None) -> None:
        if outcome is None or isinstance(outcome, Exported):
            self._end(f"Exported {outcome.path.name}." if outcome else "Stopped. No file was written.")
            if outcome:
                model_export.announce(self._workspace, outcome)
            return
        page = self._workspace.results_page()
        if isinstance(outcome, Findings):
            page.add_findings(outcome, self._waited_s, self._variants)
            self._end(f"Finished: {outcome.title}")
        elif outcome.status == "no_solution" and self._early:
            self._keep_early(outcome.message)
        else:
            self._add_run(outcome)
            # The limits that conflict in a variant are listed with its run, since they are no fault of the open case.
            self._checker.report_solve(self._case, [] if self._variants else outcome.problems)
            self._workspace.problems.unfold()
            self._end(_verdict(outcome))
        self._bring_results()

    def _failed(self, problems: list[Problem]) -> None:
        self._keep_early("The solver failed. This is the last solution that it gave.")
        self._checker.report_solve(self._case, problems)
        self._workspace.problems.unfold()
        self._document.noted.emit("Not solved. The reason is listed under Problems.")

    def _killed(self) -> None:
        if self._early and part_covered(self._early):
            self._keep_early("Stopped. Solve the same case again to go on from the last window that was saved.")
        else:
            self._keep_early("Stopped. This is the last solution that the solver gave.")

    def _basis(self, result: Result) -> Case:
        """A rolled run that ends early holds only part of its case, and is not stale for that. Nor is a variant."""
        return self._case if self._variants or part_covered(result) else result.case

    def _add_run(self, result: Result) -> None:
        name = next(iter(self._variants), None)
        self._workspace.results_page().add_run(result, name, self._waited_s, self._basis(result), self._variants)

    def _keep_early(self, message: str) -> None:
        if self._early:
            self._add_run(replace(self._early, message=message))
        self._end(message if self._early else "Stopped before there was a result.")

    def _end(self, remark: str) -> None:
        self.job = self._early = None
        self.progress.end()
        self._document.noted.emit(remark)
        self.changed.emit()

    def _bring_results(self) -> None:
        """Show the results, unless the user has gone on editing."""
        page = self._workspace.input_page
        if self._document.case == self._case and not (page and page.is_typing()):
            self._workspace.show_page(RESULTS)


def _verdict(result: Result) -> str:
    if not result.solved:
        return result.message or "No solution was found."
    if not result.verified:
        return "The result failed verification. Do not use it."
    if part := part_covered(result):
        return f"{'Infeasible' if result.status == 'infeasible' else 'Stopped'} after {part}, which are kept."
    return f"Solved in {result.seconds:,.1f} s: {result.status}, verified{caveat(result.problems)}."
