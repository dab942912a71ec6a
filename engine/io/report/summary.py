"""The first sheet of a report: whether to trust it, what it found, and how to repeat it."""

import platform
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from importlib import metadata
from pathlib import Path

from engine.case.case import Case, Cell, name_of
from engine.case.periods import default_in
from engine.case.problems import caveat, unused_in
from engine.case.values import is_blank
from engine.io.report.tables import number_format, plain
from engine.io.xlsx.writer import ACCENT, MUTED, RULE, Writer, height_for
from engine.result import Result
from engine.solving.backends.catalogue import SOLVERS
from engine.studies import study_of
from engine.studies.runs.extent import NO_BOUND, part_covered, windows_in
from engine.studies.synopsis.composing import figures_shown, synopsis_of
from engine.studies.synopsis.declaration import KEY_FIGURES, Sentence, SmallTable
from engine.version import __version__

_WIDTHS = (38, 16, 24, 13, 16, 16)
_LAST = len(_WIDTHS) - 1
_MOST_LINES = 200
_LINK = "#0563c1"
_LIBRARIES = ("highspy", "pyomo", "pyomo-pounce", "numpy", "scipy", "pandas")
_GOOD, _CAUTION, _BAD = ("#d9f0e6", "#00563f"), ("#fdf3cf", "#6b4b00"), ("#c00000", "#ffffff")
_STATUS = {
    "optimal": "Optimal: proved to be within the gap of the best.",
    "feasible": "Feasible, but not proved to be the best.",
    "infeasible": "Infeasible: no solution can meet all of the case's limits.",
    "no_solution": "No solution was found.",
}


def alarm_for(result: Result) -> str:
    """What every sheet of a result must say if it is not to be used."""
    return "NOT VERIFIED. Do not act on these figures." if result.solved and not result.verified else ""


def caution_for(result: Result) -> str:
    """The alarm, or else what every sheet must say if the run ended early."""
    part = part_covered(result)
    return alarm_for(result) or (part and f"PART OF THE RUN. These figures cover only {part}.")


class Summary:
    """A sheet of sections, each of lines with a label, a value and a remark."""

    def __init__(self, writer: Writer, title: str, subtitle: str) -> None:
        self._writer = writer
        self._page = writer.add_sheet("Summary", "#009e73")
        self._page.hide_gridlines(2)
        self._page.set_footer(f"&LSwitchyard {__version__}&RPage &P of &N")
        for index, width in enumerate(_WIDTHS):
            self._page.set_column(index, index, width)
        writer.put(self._page, 0, 0, title, writer.title)
        writer.put(self._page, 1, 0, subtitle, writer.note)
        self._row = 3

    def banner(self, text: str, colours: tuple[str, str] = ("#e8f0f8", "#1c2430")) -> None:
        style = self._writer.style(
            bold=True,
            font_size=12,
            bg_color=colours[0],
            font_color=colours[1],
            text_wrap=True,
            valign="vcenter",
            indent=1,
        )
        self._page.set_row(self._row, min(height_for(text, sum(_WIDTHS) * 0.85) * 1.1 + 12, 409))
        self._page.merge_range(self._row, 0, self._row, _LAST, "", style)
        self._writer.put(self._page, self._row, 0, text, style)
        self._row += 1

    def warn(self, text: str) -> None:
        self.banner(text, _BAD)

    def runs(self, runs: Mapping[str, Result]) -> None:
        lines = []
        for name, run in runs.items():
            gap = "" if run.gap is None else f", gap {run.gap:.3%}"
            check = "" if not run.solved else ", verified" if run.verified else ", NOT VERIFIED"
            check += f" for {part} only" if (part := part_covered(run)) else ""
            lines.append((name, f"{run.status}{gap}{check}. {run.message}".strip()))
        self.sentences("Runs", lines)

    def section(self, title: str) -> None:
        style = self._writer.style(bold=True, font_size=12, font_color=ACCENT, bottom=2, bottom_color=ACCENT)
        self._writer.put_row(self._page, self._row + 1, [title, *[None] * _LAST], style)
        self._row += 2

    def _style(self, **properties: object) -> object:
        return self._writer.style(valign="top", bottom=1, bottom_color=RULE, text_wrap=True, **properties)

    def _put(self, first: int, last: int, cell: Cell, **properties: object) -> None:
        style = self._style(**properties)
        if last > first:
            self._page.merge_range(self._row, first, self._row, last, "", style)
        self._writer.put(self._page, self._row, first, cell, style)

    def _link(self, first: int, last: int, text: str, target: str) -> None:
        self._put(first, last, None)
        self._page.write_url(self._row, first, f"internal:{target}", self._style(font_color=_LINK, underline=1), text)

    def _fit(self, *texts: tuple[str, float]) -> None:
        """The next row's height, for texts with the widths that they have."""
        self._page.set_row(self._row, max(height_for(*each) for each in texts))

    def line(self, label: str, value: Cell, remark: str = "", form: str = "General", **look: object) -> None:
        self._fit(
            (label, _WIDTHS[0]), (value if isinstance(value, str) else "", _WIDTHS[1]), (remark, sum(_WIDTHS[2:]))
        )
        self._put(0, 0, label, align="left", **look)
        self._put(1, 1, value, num_format=form, align="right", bold=look.get("bold", False))
        self._put(2, _LAST, remark, font_color=MUTED, align="left", indent=1)
        self._row += 1

    def sentence(self, label: str, text: str, link: bool = False) -> None:
        self._fit((label, _WIDTHS[0]), (text, sum(_WIDTHS[1:])))
        if link:
            self._link(0, 0, label, _top_of(label))
        else:
            self._put(0, 0, label)
        self._put(1, _LAST, text if len(text) < 2000 else f"{text[:2000]}...")
        self._row += 1

    def _told(self, sentence: Sentence, targets: Mapping[str, str]) -> None:
        """Its sources stand beside it, and link to the first of them that is in this workbook."""
        titles = ", ".join(source.title for source in sentence.sources)
        self._fit((sentence.text, 1.1 * sum(_WIDTHS[:4])), (titles, 1.1 * sum(_WIDTHS[4:])))
        self._put(0, 3, sentence.text)
        if target := next((targets[source.table] for source in sentence.sources if source.table in targets), ""):
            self._link(4, _LAST, titles, target)
        else:
            self._put(4, _LAST, titles, font_color=MUTED)
        self._row += 1

    def _named_section(self, name: str, title: str) -> None:
        self.section(title)
        self._writer.book.define_name(name, f"=Summary!$A${self._row}")

    def _small_table(self, table: SmallTable) -> None:
        self._named_section(table.name, table.title)
        for cells in ([column.title for column in table.columns], *table.rows):
            is_header = isinstance(cells, list)
            self._fit(
                *((str(cell), width) for cell, width in zip(cells, _WIDTHS, strict=False) if isinstance(cell, str))
            )
            for index, (cell, column) in enumerate(zip(cells, table.columns, strict=True)):
                number = {"align": "right", "num_format": number_format(column.decimals or 0)}
                side = {"align": "left", "indent": int(index > 0)} if column.decimals is None else number
                self._put(index, index, cell, bold=is_header, **side)
            for index in range(len(cells), _LAST + 1):
                self._put(index, index, None)
            self._row += 1
        if table.note:
            note = self._writer.style(font_color=MUTED, text_wrap=True, valign="top")
            self._writer.put_paragraph(self._page, self._row, _LAST, sum(_WIDTHS), table.note, note)
            self._row += 1

    def _synopsis(self, result: Result, sheets: Mapping[str, str]) -> None:
        synopsis, part = synopsis_of(result), part_covered(result)
        targets = {name: _top_of(title) for name, title in sheets.items()}
        targets |= {name: name for name in (KEY_FIGURES.table, *(table.name for table in synopsis.tables))}
        for section in synopsis.sections:
            self.section(section.title)
            for sentence in section.sentences:
                self._told(sentence, targets)
        if figures := figures_shown(result):
            self._named_section(KEY_FIGURES.table, KEY_FIGURES.title + (part and f", for {part} only"))
        for figure in figures:
            quantity, look = figure.quantity, {"bold": figure is figures[0], "indent": int(figure.is_part)}
            self.line(quantity.label, plain(figure.value), quantity.unit, number_format(quantity.decimals or 0), **look)
        for table in synopsis.tables:
            self._small_table(table)

    def end_printing(self) -> None:
        """What follows is for the screen."""
        self._page.print_area(0, 0, self._row - 1, _LAST)

    def sentences(self, title: str, lines: Sequence[tuple[str, str]], link: bool = False) -> None:
        if lines:
            self.section(title)
        for label, text in lines[:_MOST_LINES]:
            self.sentence(label, text, link)
        if len(lines) > _MOST_LINES:
            self.sentence("", f"And {len(lines) - _MOST_LINES:,} more.")

    def outcome(self, result: Result, sheets: Mapping[str, str], note: str = "") -> None:
        """The verdict, whatever is wrong, and the synopsis. `sheets` has the title of each result table's sheet."""
        status = _STATUS[result.status]
        unused = [("Warning", str(problem)) for problem in unused_in(result.problems)]
        warnings = [("Warning", str(p)) for p in result.problems if p.severity == "warning" and not p.unused]
        is_rolled = result.status == "feasible" and result.gap is None and windows_in(result) > 0
        if part := part_covered(result):
            status = f"{result.message} The inputs in this report end there too."
        elif is_rolled:
            status = f"Solved to the end, one window after another. {NO_BOUND}"
        if warnings:
            status += f" See the {len(warnings):,} warnings below." if warnings[1:] else " See the warning below."
        if alarm := alarm_for(result):
            self.banner(f"{alarm} The result has not passed the independent check.", _BAD)
        elif part:
            ending, colours = ("Infeasible", _BAD) if result.status == "infeasible" else ("Unfinished", _CAUTION)
            self.banner(f"{ending}: verified for {part} only{caveat(result.problems)}. {status}", colours)
        elif result.solved:
            colours = _GOOD if (result.status == "optimal" or is_rolled) and not unused else _CAUTION
            self.banner(f"Verified{caveat(result.problems)}. {status}", colours)
        else:
            self.banner(status, _BAD)
        if note:
            self.banner(note)
        self.sentences("Not used", unused)
        self.sentences("What the check found", [("Violation", text) for text in result.violations])
        problems = [(problem.severity.capitalize(), str(problem)) for problem in result.problems]
        self.sentences("Problems", [line for line in problems if line[0] != "Warning"])
        self._synopsis(result, sheets)
        self.sentences("Warnings", warnings)
        self.section("The solve")
        self.line("Status", result.status, result.message)
        self.line("Verified", "yes" if result.verified else "NO", "Limits and objective rechecked without the model.")
        for label, value, remark, form in (
            ("Objective", result.objective, "", "#,##0.00"),
            ("Bound", result.bound, "No solution can do better than this.", "#,##0.00"),
            ("Gap", result.gap, "The most by which the objective could still improve.", "0.000%"),
            ("Gap in money", result.absolute_gap, "$", "#,##0.00"),
            ("Time", result.seconds, "s", "#,##0.0"),
        ):
            if value is not None:
                self.line(label, plain(value), remark, form)

    def provenance(self, case: Case, path: Path, form: int) -> None:
        """Every setting with the defaults filled in, and the versions."""
        self.section("Settings")
        for field in study_of(case).settings:
            given = case.setting(field.name)
            if field.name not in ("name", "format"):
                value = default_in(case, field) if is_blank(given) else given
                remark = ", ".join(filter(None, [field.unit if value is not None else "", "default" * is_blank(given)]))
                self.line(field.name, "none" if value is None else value, remark)
        lines: Iterable[tuple[str, Cell]] = (
            ("To solve the case again", f'Open this report in Switchyard, or run: switchyard solve "{path.name}"'),
            ("Case file", case.source.path.name if case.source else "none"),
            ("Written", f"{datetime.now().astimezone():%Y-%m-%d %H:%M %z}"),
            ("Switchyard", f"{__version__}, report format {form}"),
            ("Python", f"{platform.python_version()} on {platform.system()}, {platform.machine()}"),
            ("Libraries", ", ".join(_versions(name_of(case.setting("solver")).lower()))),
        )
        self.sentences("To repeat the run", [(label, name_of(text)) for label, text in lines])


def _top_of(sheet: str) -> str:
    return "'{}'!A1".format(sheet.replace("'", "''"))


def _versions(solver: str) -> Iterable[str]:
    for name in dict.fromkeys([*_LIBRARIES, SOLVERS.get(solver, SOLVERS["highs"]).package]):
        with suppress(metadata.PackageNotFoundError):
            yield f"{name} {metadata.version(name)}"
