"""The item and the period that are chosen, which all the views of a result share."""

from dataclasses import dataclass, field

from PySide6.QtCore import QObject, Signal

from engine.plots import Item

_MOST_COMPARED = 4


@dataclass(frozen=True)
class Choice:
    item: Item | None = None
    period: int | None = None
    """Counted from 0."""
    stage: str = ""
    table: str = ""
    column: str = ""
    """The result table and the column whose value was clicked, where that is known."""
    recent: tuple[Item, ...] = field(default=(), compare=False)
    """The last few items of its sheet that were chosen, itself among them. Charts keep them in view, to compare."""


class Selection(QObject):
    changed = Signal(object)
    """The new Choice."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.choice = Choice()

    def pick(self, picked: Choice) -> None:
        """Take in a click. What it leaves open stays as it was, so that an hour and an item can be chosen in turn."""
        before = self.choice
        item = picked.item or before.item
        source = picked if picked.table or item != before.item else before
        period = before.period if picked.period is None else picked.period
        recent = tuple(each for each in before.recent if item and each.sheet == item.sheet)
        recent = (*recent, item)[-_MOST_COMPARED:] if item and item not in recent else recent
        self.set(Choice(item, period, picked.stage or before.stage, source.table, source.column, recent))

    def set(self, choice: Choice) -> None:
        if choice != self.choice:
            self.choice = choice
            self.changed.emit(choice)

    def clear(self) -> None:
        self.set(Choice(stage=self.choice.stage))
