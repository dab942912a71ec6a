"""Results and findings as text for a terminal."""

from collections.abc import Sequence
from textwrap import wrap

from engine.case.problems import caveat, unused_in
from engine.result import Result
from engine.studies.runs.extent import part_covered
from engine.studies.study import Findings
from engine.studies.synopsis.composing import figures_shown, synopsis_of
from engine.studies.synopsis.declaration import KEY_FIGURES, Sentence

_MOST_COLUMNS = 8
_MOST_ROWS = 60
_WIDTH = 100


def result_lines(result: Result) -> list[str]:
    verdict = f", {'verified' if result.verified else 'FAILED VERIFICATION'}" if result.solved else ""
    part = part_covered(result)
    verdict += (f" for {part} only" if part else "") + caveat(result.problems)
    status = "unfinished" if part and result.status == "feasible" else result.status.replace("_", " ")
    lines = [f"{result.case.name}: {status}{verdict} ({result.seconds:.1f} s)"]
    lines += [f"  {problem}" for problem in unused_in(result.problems)]
    if result.message:
        lines.append(result.message)
    synopsis = synopsis_of(result)
    for section in synopsis.sections:
        lines += ["", section.title, *(line for sentence in section.sentences for line in _sentence_lines(sentence))]
    figures = [(f"{'  ' * each.is_part}{each.quantity.title}", each.text) for each in figures_shown(result)]
    lines += _table_lines(KEY_FIGURES.title, figures, (False, True))
    for table in synopsis.tables:
        rows = [[column.title for column in table.columns], *table.texts()]
        lines += _table_lines(table.title, rows, [column.decimals is not None for column in table.columns])
        lines += _wrapped(table.note)
    totals = (
        ("Objective", result.objective, ",.2f"),
        ("Bound", result.bound, ",.2f"),
        ("Gap", result.gap, ".3%"),
        ("Gap in money ($)", result.absolute_gap, ",.2f"),
    )
    solve = [(label, format(value, f"z{form}")) for label, value, form in totals if value is not None]
    return lines + _table_lines("The solve", solve, (False, True))


def _wrapped(text: str) -> list[str]:
    return wrap(text, _WIDTH, initial_indent="  ", subsequent_indent="    ", break_on_hyphens=False)


def _sentence_lines(sentence: Sentence) -> list[str]:
    sources = ", ".join(source.title for source in sentence.sources)
    return _wrapped(f"{sentence.text} [{sources}]" if sources else sentence.text)


def _table_lines(title: str, rows: Sequence[Sequence[str]], to_right: Sequence[bool]) -> list[str]:
    if not rows:
        return []
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    forms = [f"{'>' if right else '<'}{width}" for right, width in zip(to_right, widths, strict=True)]
    return ["", title, *("  ".join(["", *map(format, row, forms)]).rstrip() for row in rows)]


def _number(value: float) -> str:
    return f"{value:.4f}" if 0 < abs(round(value, 4)) < 1 else f"{value:z,.2f}"


def findings_lines(findings: Findings) -> list[str]:
    lines = [findings.title, findings.conclusion]
    for title, table in findings.tables.items():
        if table.empty:
            continue
        shown = table.iloc[:_MOST_ROWS, :_MOST_COLUMNS]
        cells = shown.astype(object).where(shown.notna(), "")
        lines += [
            "",
            title,
            cells.map(lambda cell: _number(cell) if isinstance(cell, float) else cell).to_string(index=False),
        ]
        if shown.shape != table.shape:
            lines.append("The whole table is in the report that --out writes.")
    return lines
