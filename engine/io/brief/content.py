"""What a brief has to say, as plain data. How much of it fits is settled when it is laid out."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from engine.plots import Plot
from engine.studies.synopsis.declaration import Figure

Tone = Literal["good", "caution", "bad"]


@dataclass(frozen=True)
class Prose:
    items: Sequence[str]
    bullets: bool = False


@dataclass(frozen=True)
class Facts:
    items: Sequence[tuple[str, str]]
    """Each a label and its text."""


@dataclass(frozen=True)
class Figures:
    items: Sequence[Figure]


@dataclass(frozen=True)
class Table:
    headers: Sequence[str]
    is_number: Sequence[bool]
    """For each of the first columns, which are all that its rows hold."""
    items: Sequence[Sequence[str]]
    unlisted: int = 0
    """How many more rows it has."""


@dataclass(frozen=True)
class Charts:
    items: Sequence[Plot]
    """The most telling first."""


@dataclass(frozen=True, eq=False)
class Section:
    title: str
    body: Prose | Facts | Figures | Table | Charts
    noun: str
    """What one of its items is called, for saying how many are left out."""
    least: int
    """How many items it is given before any section is given more. With none, it is given its most or left out."""
    most: int
    note: str = ""
    """It stands under the heading."""
    footnote: str = ""


@dataclass(frozen=True)
class Brief:
    title: str
    subtitle: str
    case_name: str
    verdict: str
    tone: Tone
    alarm: str
    """What every page must say, if the figures are not to be taken as they stand."""
    sections: Sequence[Section]
