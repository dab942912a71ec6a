"""Reports: a result or an analysis' findings as a workbook, for any study, from its declaration."""

import json
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import pandas as pd

from engine.case.case import Case, Cell
from engine.case.problems import CaseError, listed
from engine.dates import Calendar
from engine.files.disk import not_saved, replacing
from engine.io.report import beside
from engine.io.report.charts import ChartData, write_charts
from engine.io.report.reading import (
    FORMAT_WITH_FILES,
    INDEX_SHEET,
    REPORT_FORMAT,
    fingerprint,
    is_report,
    tables_in_report,
)
from engine.io.report.summary import Summary, alarm_for, caution_for
from engine.io.report.tables import cells_of, plain, undeclared, write_table
from engine.io.xlsx.layout import known_tables
from engine.io.xlsx.template import write_sheet
from engine.io.xlsx.writer import EXCEL_COLUMNS, EXCEL_ROWS, MUTED, Worksheet, Writer, new_workbook, storable
from engine.plots import Axis, Plot
from engine.result import Result
from engine.studies import study_of
from engine.studies.long_run.dated import with_dates
from engine.studies.long_run.heat_maps import folded
from engine.studies.long_run.sections import long_run_of, sections_of, totals_stage
from engine.studies.study import Findings, Quantity, ResultTable
from engine.thinning import for_paper

_PIECE = 8_000
_TO_PRINT = "Only the summary prints by default. For this or any sheet, choose Ignore Print Area in the print settings."
_SCALARS = ("status", "objective", "bound", "gap", "message", "verified", "violations", "seconds", "figures", "stages")


def write_report(result: Result, path: str | Path) -> None:
    """Write a result as an Excel workbook, with its charts and the inputs that repeat it.

    A long run's largest tables go in a folder beside it, as CSV files.
    File trouble raises CaseError, and leaves any old file whole.
    """
    path, study = Path(path), study_of(result.case)
    declared = {table.name: table for table in study.results}
    stage = result.stages[0] if result.stages else ""
    plots = [plot for chart in study.charts for plot in chart.plots(result, stage)] if result.solved else []
    shown = f"Stage: {stage}. The tables hold every stage." if len(result.stages) > 1 else ""
    _protect_source(result.case, path)
    run, alarm = long_run_of(result, stage), caution_for(result)
    apart = [name for name, frame in result.tables.items() if run and len(frame) > beside.MOST_ROWS]
    before = tables_in_report(path) if beside.folder_of(path).is_dir() else {}
    # The files take their places only once the workbook has.
    with ExitStack() as files, new_workbook(path) as writer:
        report = _Report(writer, result.case, result.case.name, study.title)
        report.add_charts([*report.add_long_run(result, alarm), *plots], shown, alarm)
        blocks: list[Sequence[Sequence[Cell]]] = [
            [[storable(cell) for cell in cells] for cells in sheet.rows] for sheet in result.case.sheets.values()
        ]
        tables = {}
        for name in [*(name for name in declared if name in result.tables), *sorted(result.tables.keys() - declared)]:
            table, frame = declared.get(name, ResultTable(name, name, "", ())), result.tables[name]
            if run and name in apart:
                tables[name] = report.add_file(table, frame, run.calendar, path, files)
            else:
                blocks.append(cells_of(frame))
                tables[name] = report.add_result_table(table, frame, blocks[-1], alarm)
        sheets = {name: next(iter(table["sheets"])) for name, table in tables.items() if table["sheets"]}
        note = _files_note(path, [declared[name].title for name in apart if name in declared])
        report.summary.outcome(result, sheets, note)
        report.finish(
            path,
            result={name: getattr(result, name) for name in _SCALARS},
            problems=[asdict(problem) for problem in result.problems],
            tables=tables,
            fingerprint=fingerprint(blocks),
        )
    beside.remove_unused(path, before, tables)


def _files_note(path: Path, titles: Sequence[str]) -> str:
    if not titles:
        return ""
    return (
        f"The longest tables ({', '.join(titles)}) are whole in the folder '{beside.folder_of(path).name}', as CSV "
        "files. Keep that folder beside this report, or Switchyard cannot open the run again."
    )


def write_findings(findings: Findings, path: str | Path) -> None:
    """Write what a sweep or an analysis found, with the case that it started from."""
    path = Path(path)
    _protect_source(findings.case, path)
    with new_workbook(path) as writer:
        report = _Report(writer, findings.case, findings.title, findings.case.name)
        doubted = [name for name, run in findings.runs.items() if alarm_for(run)]
        alarm = f"NOT VERIFIED: {listed(doubted)}. Do not act on the figures of those runs." if doubted else ""
        if alarm:
            report.summary.warn(alarm)
        if findings.conclusion:
            report.summary.banner(findings.conclusion)
        report.summary.runs(findings.runs)
        report.add_charts(findings.plots, "", alarm)
        for title, frame in findings.tables.items():
            frame = frame.reset_index() if frame.index.name or frame.index.dtype.kind not in "iu" else frame
            columns = [undeclared(str(name), values) for name, values in frame.items()]
            report.add_table(title, "", columns, cells_of(frame), alarm)
        report.finish(path)


def _protect_source(case: Case, path: Path) -> None:
    try:
        is_source = case.source is not None and path.samefile(case.source.path)
    except OSError:
        return
    if is_source and not is_report(path):
        raise CaseError(f"{path.name} is the case itself, which the report would replace. Choose another name.")


class _Report:
    """Sheets go in reading order: summary, charts, results, inputs, and what only programs read."""

    def __init__(self, writer: Writer, case: Case, title: str, subtitle: str) -> None:
        self._writer, self._case = writer, case
        self._contents: list[tuple[str, str]] = []
        self._files: list[tuple[str, str]] = []
        self._chart_data: ChartData | None = None
        writer.book.set_properties({"title": title[:200], "subject": subtitle[:200]})
        writer.reserve(INDEX_SHEET)
        self.summary = Summary(writer, title, subtitle)

    def add_charts(self, plots: Sequence[Plot], subtitle: str, alarm: str) -> None:
        self._chart_data, contents = write_charts(self._writer, [*map(for_paper, plots)], subtitle, alarm)
        self._contents += contents

    def add_long_run(self, result: Result, alarm: str) -> list[Plot]:
        """A long run's tables by month and the like. Returns their charts."""
        stage, plots = totals_stage(result), []
        if not (run := long_run_of(result, stage)):
            return []
        which = f" Stage: {stage}." if len(result.stages) > 1 else ""
        for section in sections_of(result, stage).values():
            self.add_table(section.title, section.help + which, section.columns, cells_of(section.table), alarm)
            plots += section.plots
        for name, prices in list(run.prices().items())[:1]:
            plots.append(folded(f"Hour by day, {name}", run.calendar, prices, Axis("Price", "$/MWh")))
        return [replace(plot, title=f"{plot.title} ({stage})") for plot in plots] if which else plots

    def add_file(
        self, table: ResultTable, frame: pd.DataFrame, calendar: Calendar, path: Path, files: ExitStack
    ) -> dict[str, Any]:
        """Write a table beside the report, with each period's date. Returns its entry in the index."""
        entry, target = self.add_result_table(table, frame, [], ""), beside.folder_of(path) / f"{table.name}.csv"
        try:
            target.parent.mkdir(exist_ok=True)
        except OSError as error:
            raise not_saved(path, error) from error
        headers, dated = dict(zip(frame.columns, entry["headers"], strict=True)), with_dates(frame, calendar)
        digest = beside.write_csv(
            files.enter_context(replacing(target)), dated, [headers.get(c, c) for c in dated.columns]
        )
        too_long = " That is more than a sheet holds: load it with Data > From Text/CSV, into the Data Model."
        words = f"{len(frame):,} rows.{too_long * (len(frame) >= EXCEL_ROWS)} {table.help}"
        self._files.append((target.name, words))
        return entry | {"file": {"folder": target.parent.name, "name": target.name, "digest": digest}}

    def add_table(
        self, title: str, note: str, columns: Sequence[Quantity], rows: Sequence[Sequence[Cell]], alarm: str
    ) -> dict[str, int]:
        sheets = write_table(self._writer, title, note, columns, rows, alarm)
        self._contents += [(sheet, f"{count:,} row{'s' * (count != 1)}") for sheet, count in sheets.items()]
        return sheets

    def add_result_table(
        self, table: ResultTable, frame: pd.DataFrame, rows: Sequence[Sequence[Cell]], alarm: str
    ) -> dict[str, Any]:
        """Returns its entry in the index. An empty table has an entry, but no sheet."""
        declared = {column.name: column for column in table.columns}
        columns = [declared.get(str(name)) or undeclared(str(name), values) for name, values in frame.items()]
        return {
            "sheets": self.add_table(table.title, table.help, columns, rows, alarm) if rows else {},
            "headers": [column.title for column in columns],
            "columns": {
                name: {"type": str(values.dtype), "blank": "" if values.isin([""]).any() else None}
                for name, values in frame.items()
            },
        }

    def finish(self, path: Path, **index: Any) -> None:
        writer, case, inputs = self._writer, self._case, {}
        tables = known_tables(case.study)
        for name, sheet in case.sheets.items():
            if not sheet.rows:
                inputs[name] = {"title": "", "rows": 0, "columns": sheet.columns}
                continue
            page = writer.add_sheet(f"Input {name}", MUTED)
            write_sheet(writer, page, sheet, tables.get(name))
            inputs[name] = {"title": page.name, "rows": len(sheet.rows)}
        if titles := [sheet["title"] for sheet in inputs.values() if sheet["title"]]:
            self._contents.append((str(titles[0]), "The case as it was solved, on this and the other grey sheets"))
        if self._chart_data:
            self._chart_data.write(writer)
        self.summary.end_printing()
        self.summary.sentences("Sheets", self._contents, link=True)
        self.summary.sentence("To print another sheet", _TO_PRINT)
        self.summary.sentences(f"Files in {beside.folder_of(path).name}", self._files)
        form = FORMAT_WITH_FILES if self._files else REPORT_FORMAT
        self.summary.provenance(case, path, form)
        index["literal"] = bool(case.source and case.source.literal)
        text = json.dumps({"format": form, "name": case.name, "inputs": inputs, **index}, default=plain)
        page = writer.add_sheet(INDEX_SHEET, reserved=True)
        for row, start in enumerate(range(0, len(text), _PIECE)):
            writer.put(page, row, 0, f"|{text[start : start + _PIECE]}|")
        page.hide()
        for page in writer.book.worksheets()[1:]:
            _leave_out_of_printing(page)


def _leave_out_of_printing(page: Worksheet) -> None:
    """A print area of one empty cell prints nothing with the workbook. By itself it shows the header's advice."""
    page.print_area(EXCEL_ROWS - 1, EXCEL_COLUMNS - 1, EXCEL_ROWS - 1, EXCEL_COLUMNS - 1)
    page.set_header(f"&L&8{_TO_PRINT}")
