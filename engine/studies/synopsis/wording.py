"""Amounts, times and key figures, as every study's sentences give them."""

from collections.abc import Iterable, Mapping, Sequence

from engine.case.problems import Place, listed
from engine.dates import Calendar
from engine.result import Quantity, Result
from engine.studies.registry import study_of
from engine.studies.synopsis.declaration import Figure, Sentence, Source

_MOST_NAMED = 4


def say(text: str, *sources: Source, place: Place | None = None) -> Sentence:
    return Sentence(text, sources, place)


def amount(value: float) -> str:
    """With two decimals only while it is small."""
    return f"{value:z,.0f}" if abs(value) >= 999.995 or round(value, 2).is_integer() else f"{value:z,.2f}"


def money(value: float) -> str:
    size = f"{abs(value):,.{0 if abs(value) >= 999.995 else 2}f}"
    return f"minus ${size}" if value <= -0.005 else f"${size}"  # A line may break after a sign, which is then missed.


def profit_or_loss(value: float) -> str:
    return f"a {'loss' if value <= -0.005 else 'profit'} of {money(abs(value))}"


def counted(number: float, noun: str, plural: str = "") -> str:
    return f"{number:,.0f} {noun if number == 1 else plural or noun + 's'}"


def when(calendar: Calendar | None, period: int) -> str:
    """Such as `in period 7`, from the period's number in a result table."""
    if calendar is None:
        return f"in period {period}"
    position, times = calendar.times
    return f"at {times[position[period - 1]]} on {calendar.days.names[calendar.day_of[period - 1]]}"


def each_of(sentences: Sequence[Sentence], source: Source) -> list[Sentence]:
    """One for each battery, best first. Of a large fleet, the best few and the worst."""
    if len(sentences) <= _MOST_NAMED + 1:
        return list(sentences)
    between = say(f"Another {len(sentences) - _MOST_NAMED:,} earn less, and the last least of all.", source)
    return [*sentences[: _MOST_NAMED - 1], between, sentences[-1]]


def untold_ratings(batteries: Sequence[str]) -> str:
    if not batteries:
        return ""
    return (
        f"The ratings of {listed(batteries, 3)} are not valued, since energy prices alone do not explain what "
        f"{'they do' if batteries[1:] else 'it does'}. A sweep of a rating shows its worth."
    )


def key_figures(
    result: Result,
    first: Sequence[str] = (),
    parts: Iterable[str] = (),
    without: Iterable[str] = (),
    derived: Mapping[Quantity, float] | None = None,
) -> list[Figure]:
    """The figures named `first`, and then the rest as declared. Only the headline is kept if it is zero.

    `derived` figures are worked out from the tables for the sentences to quote.
    """
    values = {each: result.figures[each.name] for each in study_of(result.case).figures if each.name in result.figures}
    rank, parts, without = {name: index for index, name in enumerate(first)}, set(parts), set(without)
    ranked = sorted({**values, **(derived or {})}.items(), key=lambda item: rank.get(item[0].name, len(rank)))
    figures = [Figure(each, value, each.name in parts) for each, value in ranked if each.name not in without]
    return figures[:1] + [figure for figure in figures[1:] if round(figure.value, figure.quantity.decimals or 0)]
