"""A synopsis as plain data, and what a study supplies towards it. All of its text is plain, never markup."""

from dataclasses import dataclass, field

from engine.case.case import Cell
from engine.case.problems import Place
from engine.result import Quantity, ResultTable


@dataclass(frozen=True)
class Source:
    """A table that holds a sentence's figures: one of the result's, or one of the synopsis' own."""

    table: str
    title: str
    where: tuple[tuple[str, str], ...] = ()
    """The rows in question, as columns with their values. The stage is among them, if the table has stages."""

    @staticmethod
    def of(table: "ResultTable | SmallTable", **where: str) -> "Source":
        return Source(table.name, table.title, tuple((column, value) for column, value in where.items() if value))


KEY_FIGURES = Source("key_figures", "Key figures")
COSTLY_LIMITS = Source("costly_limits", "Costly limits")


@dataclass(frozen=True)
class Sentence:
    text: str
    sources: tuple[Source, ...] = ()
    place: Place | None = None
    """The input to change, if there is one."""


@dataclass(frozen=True)
class Figure:
    quantity: Quantity
    value: float
    is_part: bool = False
    """True if it is one of the amounts that make up the nearest figure above that is not a part."""

    @property
    def text(self) -> str:
        return f"{self.value:z,.{self.quantity.decimals or 0}f}"


@dataclass(frozen=True)
class SmallTable:
    """It is short however long the run."""

    name: str
    title: str
    note: str
    columns: tuple[Quantity, ...]
    rows: tuple[tuple[Cell, ...], ...]

    def texts(self) -> list[list[str]]:
        """The rows as they are shown."""
        return [[_text(cell, column) for cell, column in zip(row, self.columns, strict=True)] for row in self.rows]


def _text(cell: Cell, column: Quantity) -> str:
    return "" if cell is None else str(cell) if column.decimals is None else f"{cell:z,.{column.decimals}f}"


@dataclass(frozen=True)
class Easing:
    """A limit that costs money, and its marginal value."""

    name: str
    """Such as `Rating of line DE`."""
    clause: str
    """Such as `Line DE is at its rating`."""
    step: str
    """Such as `1 MW more`."""
    worth: float
    """Of that step, over the whole run."""
    worth_of_percent: float
    """Of easing it by 1% of itself, by which limits in different units are ranked."""
    periods: int | None = None
    """In how many it has a price, if it is a limit in each period."""
    source: Source | None = None
    place: Place | None = None


@dataclass
class Reading:
    """What a study finds in one of its verified results."""

    figures: list[Figure]
    happened: list[Sentence] = field(default_factory=list)
    easings: list[Easing] = field(default_factory=list)
    unconstrained: str = ""
    """What to say if there are no easings. It names the kinds of limit that were looked at."""
    held: str = ""
    """The decisions that marginal values take as fixed, such as `the route`."""
    earnings: list[Sentence] = field(default_factory=list)
    cautions: list[Sentence] = field(default_factory=list)
    tables: list[SmallTable] = field(default_factory=list)
    untold: str = ""
    """A sentence on limits that could not be valued, if there are any."""
    per: str = ""
    """What follows a sum of money, such as ` a day`, if it is not for the whole run."""


@dataclass(frozen=True)
class Section:
    title: str
    sentences: tuple[Sentence, ...]


@dataclass(frozen=True)
class Synopsis:
    """Empty for a result that is not verified. The result's own `message` and `problems` are not repeated here."""

    happened: tuple[Sentence, ...] = ()
    limits: tuple[Sentence, ...] = ()
    """The three that cost most, and then what kind of value they are given."""
    earnings: tuple[Sentence, ...] = ()
    cautions: tuple[Sentence, ...] = ()
    figures: tuple[Figure, ...] = ()
    """Those that apply, with the headline first. Sources call them KEY_FIGURES."""
    tables: tuple[SmallTable, ...] = ()

    @property
    def sections(self) -> list[Section]:
        """Those with something to say, in reading order."""
        titled = (
            ("What happened", self.happened),
            ("Limits that cost most", self.limits),
            ("What the batteries earned", self.earnings),
            ("Be wary of", self.cautions),
        )
        return [Section(title, sentences) for title, sentences in titled if sentences]
