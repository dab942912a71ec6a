"""An explanation as plain data, and how a study offers one for whatever the user points at."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from engine.case.case import Cell
from engine.result import Result


@dataclass(frozen=True)
class Breakdown:
    """Parts that add up to a total."""

    title: str
    unit: str
    parts: Sequence[tuple[str, float]]
    total_label: str

    @property
    def total(self) -> float:
        return sum(amount for _, amount in self.parts)

    def at_most(self, count: int) -> list[tuple[str, float]]:
        """The largest parts in their own order, and the others as one."""
        if len(self.parts) <= count:
            return list(self.parts)
        by_size = sorted(range(len(self.parts)), key=lambda index: -abs(self.parts[index][1]))
        others = (
            f"{len(self.parts) - count + 1:,} others",
            sum(self.parts[index][1] for index in by_size[count - 1 :]),
        )
        return [*(self.parts[index] for index in sorted(by_size[: count - 1])), others]


@dataclass(frozen=True)
class WhatIf:
    """The analysis that forces the other choice."""

    question: str
    analysis: str
    options: Mapping[str, Cell]


@dataclass(frozen=True, eq=False)
class Explanation:
    title: str
    paragraphs: Sequence[str]
    breakdowns: Sequence[Breakdown] = ()
    what_if: WhatIf | None = None
    data: dict[str, Any] = field(default_factory=dict)
    """Its own keys of `--json`."""


@dataclass(frozen=True)
class Explainer:
    sheet: str
    """Whose items it explains."""
    explain: Callable[[Result, str, int, str], Explanation | None]
    """Takes a verified result, an item's name, a period counted from 0, and a stage or nothing for the first.

    It gives None for an item that it has nothing to say of.
    """
    by_period: bool = True
    """False in a study with no periods."""
    prepare: Callable[[Result], None] | None = None
    """Does ahead of time the work that the first question about a result would otherwise wait for."""
