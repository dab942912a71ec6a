"""What a program's columns and rows are called, and what they mean to a planner."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

Index = tuple[Any, ...]
"""What a variable or a constraint is for. Text stands for itself, a table's row for its name, and a whole number for
a period, counted from 0."""
Name = tuple[str, tuple[str, ...]]
"""A name and its index as shown, such as `("ramp_up", ("G1", "7"))`."""


def period_of(index: Index) -> int | None:
    return index[-1] if index and type(index[-1]) is int else None


def _shown(index: Index) -> tuple[str, ...]:
    return tuple(str(part + 1) if type(part) is int else str(getattr(part, "name", part)) for part in index)


@dataclass(eq=False)
class Names:
    blocks: list[tuple[str, Index, Sequence[Any]]] = field(default_factory=list)
    """For each run of columns: their name, the index that they share, and what ends the index of each."""
    constraints: list[str] = field(default_factory=list)
    indexes: list[Index] = field(default_factory=list)
    sections: list[tuple[int, int, str]] = field(default_factory=lambda: [(0, 0, "")])
    """The first row, the first block and the name of each part of the model, such as a scenario."""

    def columns(self) -> Iterator[Name]:
        for position, (name, shared, own) in enumerate(self.blocks):
            section = self._section(position, 1)
            for end in own:
                yield name, _shown((*shared, *(end if isinstance(end, tuple) else (end,)), *section))

    def periods(self) -> list[int]:
        """Each column's period, or -1."""
        ends = (
            (*shared, *(end if isinstance(end, tuple) else (end,))) for _, shared, own in self.blocks for end in own
        )
        return [-1 if (period := period_of(index)) is None else period for index in ends]

    def rows(self) -> Iterator[Name]:
        for row, (name, index) in enumerate(zip(self.constraints, self.indexes, strict=True)):
            yield name, _shown((*index, *self._section(row, 0)))

    def section_of(self, row: int) -> str:
        return "".join(self._section(row, 0))

    def _section(self, position: int, of: int) -> tuple[str, ...]:
        name = self.sections[bisect_right(self.sections, position, key=lambda each: int(each[of])) - 1][2]
        return (name,) if name else ()
