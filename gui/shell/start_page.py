"""What shows while no case is open: the samples, by the question that they answer, and the recent files."""

from collections.abc import Mapping
from pathlib import Path

from PySide6.QtCore import QSize, Signal
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QLabel, QListWidget, QListWidgetItem, QWidget

from engine.case.case import name_of
from engine.case.problems import CaseError
from engine.resources import asset, samples
from gui.common.background import Latest
from gui.common.layouts import row, stack
from gui.common.text import label
from gui.documents.preferences import Preferences
from gui.shell.cards import TARGET, add_card, card_list

QUESTIONS = (
    {
        "What is a battery train worth?": ("first_train", "rail_trading", "line_works", "four_weeks"),
        "Which units run, and at what prices?": ("pjm5", "six_bus_train", "rail118"),
    },
    {
        "What should I bid or offer?": ("battery_bidding", "self_schedule", "energy_hub", "aggregator"),
        "What does it cost to allow for uncertainty?": ("six_bus_info_gap", "chp_flexible_ramping"),
        "What do capacity and reactive power cost?": ("capacity_market", "reactive_market"),
    },
)
"""In two columns, each question with the samples that answer it."""
_OTHERS = "Other samples"


class StartPage(QWidget):
    chosen = Signal(object)
    """The Path of a sample or a recent file."""

    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self._preferences = preferences
        self.samples = [self._cards("Samples"), self._cards("More samples")]
        self.recent = self._cards("Recent files", lines=1)
        self.buttons = row(gap=8)
        self._descriptions = Latest(self)
        self._descriptions.done.connect(self._show_samples)
        self._described = False
        logo = QLabel()
        logo.setPixmap(QIcon(str(asset("icon.png"))).pixmap(QSize(64, 64), self.devicePixelRatioF()))
        invitation = label(
            "Open a case, edit it, press Solve. You can also drop a file here. F1 opens the manual.", "muted"
        )
        words = stack(label("Switchyard", scale=2.2), invitation, gap=0)
        lists = row(gap=24)
        lists.addLayout(stack(label("Samples", scale=1.2), row(*self.samples, gap=8), gap=8), 4)
        lists.addLayout(stack(label("Recent files", scale=1.2), self.recent, gap=8), 1)
        top = row(logo, words, self.buttons, gap=16, grow=words)
        self.setLayout(stack(top, lists, gap=18, margins=(32, 16, 32, 12), grow=lists))
        self._show_samples({path: (path.stem, "") for path in samples()})
        self._show_recent()
        preferences.recent_changed.connect(self._show_recent)

    @property
    def ready(self) -> bool:
        return self._described and not self._descriptions.busy

    def describe_samples(self) -> None:
        """Replace the samples' file names with what they say of themselves, which takes reading them all."""
        if not self._described:
            self._described = True
            self._descriptions.run(lambda: {path: _describe(path) for path in samples()})

    def _cards(self, name: str, lines: int = 2) -> QListWidget:
        cards = card_list(name, lines)
        cards.itemClicked.connect(self._choose)
        cards.itemActivated.connect(self._choose)
        return cards

    def _choose(self, item: QListWidgetItem) -> None:
        if self.isVisible() and item.data(TARGET):
            self.chosen.emit(Path(item.data(TARGET)))

    def _show_samples(self, described: Mapping[Path, tuple[str, str]]) -> None:
        paths = {path.stem: path for path in described}
        placed = {name for column in QUESTIONS for names in column.values() for name in names}
        columns = ({**QUESTIONS[0], _OTHERS: tuple(name for name in paths if name not in placed)}, QUESTIONS[1])
        for cards, questions in zip(self.samples, columns, strict=True):
            cards.clear()
            for question, names in questions.items():
                if found := [paths[name] for name in names if name in paths]:
                    add_card(cards, question, "")
                for path in found:
                    add_card(cards, *described[path], str(path), path.name)
        if not paths:
            add_card(self.samples[0], "", "No samples are installed.")

    def _show_recent(self) -> None:
        self.recent.clear()
        for path in self._preferences.recent:
            add_card(self.recent, path.name, str(path.parent), str(path), path.name)
        if not self.recent.count():
            add_card(self.recent, "", "Your files will be listed here.")


def _describe(path: Path) -> tuple[str, str]:
    """A sample's name and its first note."""
    from engine.io.opening import read_case

    try:
        case = read_case(path)
    except CaseError:
        return path.stem, ""
    return case.name, next(map(name_of, case.sheet("about").column("note")), "")
