"""What a case takes for granted: its extent, the settings that were chosen, and its author's notes."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress

from engine.case.case import Case, Cell, name_of
from engine.case.periods import period_hours_of
from engine.case.values import BadValue, is_blank
from engine.dates import Calendar
from engine.io.brief.content import Facts, Section
from engine.studies import study_of

_NOT_LISTED = ("name", "format", "study", "period_hours", "time_limit_s")
_ASSUMED = re.compile(r"assum|made.up|deriv|left out", re.IGNORECASE)
_ADVICE = re.compile(r"try( this)?", re.IGNORECASE)
"""The topic of a note that tells the workbook's user what to do next, which is nothing to the brief's reader."""


def assumptions_of(case: Case, own: Mapping[str, str]) -> Section:
    """`own` are an analysis' own, which come first. One whose label spells a setting's name replaces it."""
    notes = sorted(_notes(case), key=lambda note: not _ASSUMED.search(note[0]))
    first = sum(bool(_ASSUMED.search(topic)) for topic, _ in notes[:4])
    settings = _settings(case, {"_".join(re.findall(r"\w+", label.lower())) for label in own})
    facts = [*own.items(), ("Rows of input", _size(case)), *notes[:first], *settings, *notes[first:]]
    return Section("Main assumptions", Facts(facts), "assumption", len(own) + 5, len(own) + 18)


def horizon_of(case: Case) -> str:
    """Such as `24 periods of 1 h`; nothing for a study that has no periods."""
    periods = len(case.sheet("profiles").rows)
    with suppress(BadValue):
        if periods:
            calendar = Calendar.of(case)
            days = calendar.days.names if calendar and calendar.dated else ()
            dates = f", {days[0]} to {days[-1]}" if days else ""
            return f"{periods:,} period{'s' * (periods > 1)} of {period_hours_of(case):.3g} h{dates}"
    return ""


def _size(case: Case) -> str:
    tables = (table for table in study_of(case).tables if table.name not in ("settings", "about", "profiles"))
    counts = ((table.title, len(case.sheet(table.name).rows)) for table in tables)
    return ", ".join(f"{title}\N{NO-BREAK SPACE}{count:,}" for title, count in counts if count) or "None"


def _settings(case: Case, told: set[str]) -> Iterator[tuple[str, str]]:
    for field in study_of(case).settings:
        given = case.setting(field.name)
        if field.name not in {*_NOT_LISTED, *told} and not is_blank(given):
            yield f"{field.name} = {_value(given, field.unit)}", field.help.partition(" Blank ")[0]


def _value(cell: Cell, unit: str) -> str:
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if not isinstance(cell, int | float):
        return name_of(cell)
    return f"{100 * cell:.6g}%" if unit == "fraction" else f"{cell:,.10g} {unit}".strip()


def _notes(case: Case) -> Iterator[tuple[str, str]]:
    sheet = case.sheet("about")
    if "note" in sheet.columns:
        topics = sheet.column("topic") if "topic" in sheet.columns else [None] * len(sheet.rows)
        for topic, note in zip(map(name_of, topics), map(name_of, sheet.column("note")), strict=True):
            if note and not _ADVICE.fullmatch(topic):
                yield topic or "Note", note
