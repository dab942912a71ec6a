"""Amounts and periods as explanations give them."""

from collections.abc import Iterable

from engine.case.inputs import Inputs
from engine.case.problems import in_periods
from engine.studies.runs.rolling.windows import date_of


def dollars(value: float) -> str:
    return f"minus ${-value:,.2f}" if value <= -0.005 else f"${abs(value):,.2f}"


def per_mwh(value: float) -> str:
    return f"{dollars(value)}/MWh"


def size(value: float) -> str:
    """With enough decimals to show a small share."""
    return f"{abs(value):,.{2 if abs(value) >= 0.0995 else 3 if abs(value) >= 0.001 else 6}f}"


def sentence(words: str) -> str:
    """For words that never begin with a user's name, whose letter case must stay."""
    return f"{words[:1].upper()}{words[1:]}."


def period_in(inputs: Inputs, t: int) -> str:
    """Such as `period 7`, with its date if it has one."""
    date = date_of(inputs, t)
    return f"period {t + 1}" + (f" ({date})" if date else "")


def periods_from(first: int, indexes: Iterable[int]) -> str:
    return in_periods(first + index for index in indexes)
