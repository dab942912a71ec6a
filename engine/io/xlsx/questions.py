"""What to ask the user about a file's names, and the case that their answers give."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import islice

from engine.case.case import Case, Cell, name_of
from engine.case.fields import PROFILES, SETTINGS, Field, Kind, Table
from engine.case.headers import likely_meanings
from engine.case.matches import ITEM, MATCHES, Matches, Subject
from engine.case.problems import CaseError, unused_in
from engine.case.references import references_to
from engine.case.unused import check_setting_names, check_unused, holds_data, suggestions, unused_columns
from engine.case.values import plain_number
from engine.case.variants import VARIANTS
from engine.files.books import CsvBook, open_book
from engine.io.xlsx.columns import NUMERIC
from engine.io.xlsx.known import known_settings, known_tables
from engine.io.xlsx.layout import ABOVE
from engine.io.xlsx.reading import Reading, read_book
from engine.studies import STUDIES
from engine.studies.study import Study

_SHOWN = 5


@dataclass(frozen=True)
class Option:
    means: str
    """As the matches sheet has it."""
    help: str = ""


@dataclass(frozen=True)
class Question:
    subject: Subject
    kind: str
    """Sheet, Column, Profile, Setting or Row."""
    name: str
    sheet: str
    """The title of the sheet that it is on; empty for a sheet."""
    values: str
    """Its first values."""
    likely: tuple[Option, ...] = ()
    others: tuple[Option, ...] = ()
    said: str = ""
    """The user's earlier answer."""
    read_as: str = ""
    """What the reader took it for by one of its usual names."""
    pressing: bool = False
    """True if it holds data that no study knows, and nothing has been said of it."""


def questions(case: Case) -> list[Question]:
    """Everything that is unmatched, was matched by another name, or was answered before. The pressing come first."""
    reading, matches = _reading(case), Matches.of(case)
    study = STUDIES.get(case.study, STUDIES["clearing"])
    found = [*_sheets(case, reading, study)]
    for table in study.tables:
        found += _settings(case, study) if table is SETTINGS else ()
        found += _columns(case, study, table, reading)
    for layout in reading.parts if reading else ():
        found += (_row(layout.grid.title, each.subject, str(each), each.kind, each.cells) for each in layout.skipped)
    asked = {question.subject for question in found}
    for subject, means in matches.entries.items():
        if subject not in asked and means and "*" not in subject and (subject[1] or subject[2]):
            kind = "Row" if subject[2] else "Setting" if subject[0] == SETTINGS.name else "Column"
            found.append(Question(subject, kind, subject[1] or subject[2], subject[0], "", (Option(means),)))
    answered = []
    for subject, each in {question.subject: question for question in found}.items():
        said = matches.means(*subject)
        answered.append(replace(each, said=said, pressing=each.pressing and not (said or matches.is_own(*subject))))
    return sorted(
        answered,
        key=lambda each: (not each.pressing, each.pressing and not each.likely, bool(each.said or each.read_as)),
    )


def has_unmatched(case: Case) -> bool:
    """Whether the user's own file holds data that is not used. Unlike `questions`, this does not read it again."""
    if not case.source or not (case.source.workbook or case.source.is_csv_folder):
        return False
    study = STUDIES.get(case.study, STUDIES["clearing"])
    names = {*case.sheet(PROFILES.name).columns}
    used = {each.name for each in references_to(case, study.settings, study.tables, PROFILES.name, names)}
    return bool(
        unused_in([*case.remarks, *check_unused(case, study.tables, used), *check_setting_names(case, study.settings)])
    )


def with_answers(case: Case, answers: Mapping[Subject, str]) -> Case:
    """The case as its file reads with these matches, which it then holds. Edits to other tables are kept."""
    matches = Matches.of(case)
    matches.update(answers)
    answered = replace(case, sheets={**case.sheets, MATCHES.name: matches.as_sheet()})
    before, after = _reading(case), _reading(answered)
    if not before or not after:
        return answered
    for name in before.case.sheets.keys() | after.case.sheets.keys():
        if name != MATCHES.name and before.case.sheet(name) != after.case.sheet(name):
            if case.sheet(name) != before.case.sheet(name):
                raise CaseError(f"You have edited {name} since it was opened. Save the case, then match its names.")
            answered.sheets.pop(name, None)
            answered.sheets |= {name: after.case.sheets[name]} if name in after.case.sheets else {}
    answered.remarks = after.case.remarks
    return answered


def _reading(case: Case) -> Reading | None:
    """None for a case that is new, imported or from a report."""
    source = case.source
    if source and source.workbook:
        return read_book(open_book(source.workbook, source.path.name), source.path.name, case)
    return read_book(CsvBook(source.path), source.path.name, case) if source and source.is_csv_folder else None


def _values(cells: Iterable[Cell]) -> str:
    first = list(islice((cell for cell in cells if cell is not None), _SHOWN + 1))
    texts = [
        f"{cell:%Y-%m-%d %H:%M}"
        if isinstance(cell, datetime)
        else f"{cell:g}"
        if isinstance(cell, float)
        else str(cell)
        for cell in first[:_SHOWN]
    ]
    return ", ".join(" ".join(text.split())[:40] for text in texts) + ", …" * (len(first) > _SHOWN)


def _sheets(case: Case, reading: Reading | None, study: Study) -> Iterator[Question]:
    options = {table.name: Option(table.name, table.help) for table in study.tables}
    if not reading:
        for name in case.sheets.keys() - options.keys() - {MATCHES.name, VARIANTS.name}:
            if case.sheets[name].rows:
                yield Question((name, "", ""), "Sheet", name, "", _values(case.sheets[name].columns))
        return
    finder = reading.finder
    for title in finder.names:
        table = finder.taken.get(title, "")
        foreign = table and table not in (*options, MATCHES.name, VARIANTS.name) and case.sheet(table).rows
        if title in reading.unread or title in finder.guessed or foreign or finder.matches.means(title):
            likely = [table] if table in options else finder.likely_tables(title)
            rows = list(islice(finder.top(title).rows.values(), 10))
            yield Question(
                (title, "", ""),
                "Sheet",
                title,
                "",
                _values(max(rows, key=lambda cells: sum(isinstance(cell, str) for cell in cells), default=[])),
                tuple(options[name] for name in likely),
                tuple(option for name, option in options.items() if name not in likely),
                read_as=table if title in finder.guessed else "",
                pressing=title in reading.unread,
            )


def _option(field: Field) -> Option:
    return Option(field.name, f"{field.help} In {field.unit}." if field.unit else field.help)


def _would_fill(field: Field, cells: Sequence[Cell]) -> bool:
    """Whether a required column that is missing takes values like these."""
    numbers = [plain_number(cell) is not None for cell in cells[:20] if cell is not None]
    return field.required and bool(numbers) and (field.kind is Kind.SERIES or all(numbers) == (field.kind in NUMERIC))


def _choices(
    header: str, sheet: str, absent: list[Field], cells: Sequence[Cell] = ()
) -> tuple[tuple[Option, ...], tuple[Option, ...]]:
    """The likely meanings, and then all others. Two fields that mirror each other may share a column."""
    names = suggestions(header, sheet, absent) or [field.name for field in absent if _would_fill(field, cells)]
    likely = [_option(field) for field in absent if field.name in names]
    fields = [meaning.field for meaning in likely_meanings(header, sheet, absent)]
    # Half of a round trip's loss falls each way, so its efficiency is not that of both.
    for one, other in (
        () if re.search("round|RTE", header, re.IGNORECASE) else (("up", "down"), ("charge", "discharge"))
    ):
        for first in (field for field in fields if field.kind in NUMERIC):
            if (second := first.name.replace(one, other, 1)) != first.name and second in names:
                likely.insert(0, Option(f"{first.name}, {second}", "Both take this column's values."))
    return tuple(likely), tuple(_option(field) for field in absent if field.name not in names)


def _columns(case: Case, study: Study, table: Table, reading: Reading | None) -> Iterator[Question]:
    sheet, title = case.sheet(table.name), str(case.place(table.name))
    absent = [each for each in table.fields if each.name not in sheet.columns or not holds_data(sheet, each.name)]
    used: set[str] = set()
    if table is PROFILES:
        wanted = reading.finder.profiles if reading else {}
        absent += [
            Field(Kind.NUMBER, field.help, name, required=True)
            for name, field in wanted.items()
            if name not in sheet.columns
        ]
        used = {each.name for each in references_to(case, study.settings, study.tables, table.name, {*sheet.columns})}
    declared = known_tables(study.name)[table.name]
    for column in unused_columns(case, table, used):
        likely, others = _choices(column, table.name, absent, sheet.column(column)) if reading else ((), ())
        pressing = len(absent) > ("period" not in sheet.columns) if table is PROFILES else not declared.field(column)
        kind = "Profile" if table is PROFILES else "Column"
        values = _values(sheet.column(column))
        yield Question((table.name, column, ""), kind, column, title, values, likely, others, pressing=pressing)
    matches = Matches.of(case)
    for layout in reading.parts if reading else ():
        for each in layout.columns if layout.table.name == table.name else ():
            said = matches.means(table.name, each.header)
            if each.meaning and (each.guessed or said):
                now = Option(said or each.name, each.meaning.field.help)
                subject, others = (table.name, each.header, ""), tuple(map(_option, absent))
                values = _values(each.cells)
                yield Question(
                    subject, "Column", each.header, title, values, (now,), others, "", each.guessed * each.name
                )


def _settings(case: Case, study: Study) -> Iterator[Question]:
    sheet = case.sheet(SETTINGS.name)
    absent = [field for field in study.settings if case.setting(field.name) is None]
    own, known = {field.name for field in study.settings}, {field.name for field in known_settings(study.name)}
    for name, value in zip(map(name_of, sheet.column("setting")), sheet.column("value"), strict=True):
        if name and name not in own and value is not None:
            likely, others = _choices(name, SETTINGS.name, absent) if sheet.origin else ((), ())
            subject, title = (SETTINGS.name, name, ""), str(case.place(SETTINGS.name))
            yield Question(
                subject, "Setting", name, title, _values([value]), likely, others, pressing=name not in known
            )


def _row(title: str, subject: Subject, words: str, kind: str, cells: Iterable[Cell]) -> Question:
    if not subject[2]:
        return Question(subject, "Columns", words.removeprefix("columns "), title, _values(cells))
    options = () if kind == ABOVE else (Option(ITEM, "It is a row like the others, and counts."),)
    return Question(subject, "Row", subject[2], title, _values(cells), (), options)
