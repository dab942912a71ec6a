"""A study's reading of a result, with what holds for every study, as the synopsis that all views show."""

from collections.abc import Iterator, Sequence
from weakref import WeakKeyDictionary

from engine.result import Quantity, Result
from engine.studies.columns import text
from engine.studies.registry import study_of
from engine.studies.rolling import WINDOWS
from engine.studies.runs.extent import part_covered, windows_in
from engine.studies.synopsis.declaration import (
    COSTLY_LIMITS,
    KEY_FIGURES,
    Easing,
    Figure,
    Reading,
    Sentence,
    SmallTable,
    Source,
    Synopsis,
)
from engine.studies.synopsis.wording import counted, key_figures, money, say

WIDE_GAP = 0.005
"""Of the headline figure."""
_MOST_TOLD, _MOST_LISTED = 3, 8
_GAP = Quantity("absolute_gap", "Gap in money", "$")
_KEPT: WeakKeyDictionary[Result, Synopsis] = WeakKeyDictionary()


def synopsis_of(result: Result) -> Synopsis:
    """It is kept for as long as the result is, since several views ask for it."""
    if not result.verified:
        return Synopsis()
    if result not in _KEPT:
        _KEPT[result] = _composed(result, _reading_of(result))
    return _KEPT[result]


def _reading_of(result: Result) -> Reading:
    read = study_of(result.case).reading
    try:
        return read(result) if read else Reading(key_figures(result))
    except Exception as error:  # A fault in the wording must not cost the user a long solve, or its report.
        words = f"Switchyard could not put this result in words ({error!r}). Its figures and tables are not affected."
        return Reading(key_figures(result), cautions=[say(words)])


def figures_shown(result: Result) -> Sequence[Figure]:
    """The synopsis' figures or, for a schedule that failed its check, the study's own."""
    return synopsis_of(result).figures or key_figures(result)


def _composed(result: Result, reading: Reading) -> Synopsis:
    costly = [easing for easing in reading.easings if easing.worth >= 0.005]
    costly.sort(key=lambda easing: (-round(easing.worth_of_percent, 6), -easing.worth))
    figures, cautions = list(reading.figures), [*_extent(result), *reading.cautions]
    if (gap := result.absolute_gap) and figures and gap > max(WIDE_GAP * _scale(result, figures[0]), 0.005):
        figures.append(Figure(_GAP, gap))
        words = (
            f"The gap is wide: a solution better by up to {money(gap)} may exist, with other decisions and prices. "
            "Lower mip_gap or allow more time."
        )
        cautions.append(say(words, KEY_FIGURES, place=result.case.setting_place("mip_gap")))
    return Synopsis(
        tuple(reading.happened),
        tuple(_limits(reading, costly[:_MOST_TOLD])),
        tuple(reading.earnings),
        tuple(cautions),
        tuple(figures),
        tuple(table for table in (*reading.tables, _limits_table(reading, costly)) if table.rows),
    )


def _scale(result: Result, headline: Figure) -> float:
    """An objective that holds a large constant makes any gap look narrow, so the headline counts too."""
    objective = abs(result.objective or 0.0)
    return min(objective, abs(headline.value)) if headline.quantity.unit == "$" else objective


def _extent(result: Result) -> Iterator[Sentence]:
    if part := part_covered(result):
        yield say(f"This is part of a run: every figure covers only {part}.", Source.of(WINDOWS))
    if windows_in(result) > 1:
        words = (
            f"It was solved in {counted(windows_in(result), 'window')}, each blind to what lies beyond its "
            "look-ahead, so nothing proves how close the whole is to the best."
        )
        yield say(words, Source.of(WINDOWS), place=result.case.setting_place("step_h"))


def _limits(reading: Reading, easings: Sequence[Easing]) -> Iterator[Sentence]:
    for easing in easings:
        periods = "" if easing.periods is None else f" in {counted(easing.periods, 'period')}"
        words = f"{easing.clause}{periods}: {easing.step} is worth {money(easing.worth)}{reading.per}."
        yield say(words, *filter(None, [easing.source]), COSTLY_LIMITS, place=easing.place)
    if easings:
        which = "These are marginal values" if easings[1:] else "This is a marginal value"
        over, held = "" if reading.per else " over the whole run", reading.held and f", with {reading.held} unchanged"
        ranked = " They are ranked by the worth of 1% of each limit." if easings[1:] else ""
        yield say(f"{which}{over}{held}. Easing gains less once another limit binds.{ranked}")
    elif reading.unconstrained:
        yield say(reading.unconstrained)
    if reading.untold:
        yield say(reading.untold)


def _limits_table(reading: Reading, easings: Sequence[Easing]) -> SmallTable:
    unit = f"${reading.per}"
    columns = (
        text("limit", "Limit"),
        text("step", "Eased by"),
        Quantity("worth", "Worth", unit),
        Quantity("worth_of_percent", "Worth of 1%", unit),
        Quantity("periods", "Periods", decimals=0),
    )[: None if any(each.periods for each in easings) else -1]
    rows = [
        (each.name, each.step, each.worth, each.worth_of_percent, each.periods)[: len(columns)]
        for each in easings[:_MOST_LISTED]
    ]
    note = "Marginal values, ranked by what easing each limit by 1% of itself is worth."
    if len(easings) > len(rows):
        note += f" These are the first {len(rows)} of {len(easings):,}."
    return SmallTable(COSTLY_LIMITS.table, COSTLY_LIMITS.title, note, columns, tuple(rows))
