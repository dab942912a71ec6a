"""Charts and maps as plain data. The window and the report each draw them in their own way."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.dates import Calendar, Indexes, Stretches

Values = NDArray[np.float64]

Style = Literal["line", "step", "stack", "bar", "points", "outline"]
"""
line: straight pieces through the points, broken at NaN.
step: level across each period, that is from x - 0.5 to x + 0.5.
stack: a filled block for each period, on top of the plot's earlier stacks; negative values stack downwards.
bar: a bar from zero at each x, side by side with the plot's other bars.
points: markers alone.
outline: a closed, lightly filled polygon.
"""

Role = Literal["", "reference", "charge", "discharge", "wait", "travel", "renewable", "alert", "other"]
"""A meaning that keeps one colour in every chart. Traces with no role take the palette in turn."""

PALETTE = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00")
"""The first series colours on white, from Okabe and Ito (2008). Colour-blind readers can tell them apart."""


class Item(NamedTuple):
    """A named row of the inputs, such as a bus or a unit."""

    sheet: str
    name: str


def items_in(sheet: str, names: Iterable[str]) -> tuple[Item, ...]:
    return tuple(Item(sheet, name) for name in names)


Source = tuple[str, str]
"""The result table and the column that values come from."""


@dataclass(frozen=True)
class Axis:
    label: str
    unit: str = ""
    names: tuple[str, ...] = ()
    """For an axis of categories: the names at 0, 1, 2 and so on."""
    calendar: Calendar | None = field(default=None, compare=False)
    """If the categories are the periods of a long run, which is drawn by date and in no more detail than shows."""
    from_zero: bool = False
    """Whether Excel must start it at zero when no value is negative, as it does not for bars of about one height."""
    items: tuple[Item | None, ...] = field(default=(), compare=False)
    """What each of the names stands for."""
    periods: range = field(default=range(0), compare=False)
    """For an axis of time: where each period lies."""
    stretches: Stretches | None = field(default=None, compare=False)
    """If the categories are the days or months of a long run."""

    @property
    def title(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label


def axis_of(label: str, sheet: str, names: Iterable[str]) -> Axis:
    """An axis of the items that have these names in a sheet."""
    names = tuple(names)
    return Axis(label, names=names, items=items_in(sheet, names))


@dataclass(frozen=True, eq=False)
class Trace:
    name: str
    x: Values
    y: Values
    style: Style = "line"
    role: Role = ""
    notes: tuple[str, ...] = ()
    """Hover text for each point, where x and y do not say it all."""
    item: Item | None = None
    point_items: tuple[Item, ...] = ()
    """Where each point is of an item of its own, as the highest price of each hour is."""
    source: Source | None = None
    """If it is not the plot's."""


@dataclass(frozen=True, eq=False)
class HeatMap:
    x: Values
    values: Values
    """One row for each of the y axis's names, one column for each x."""
    scale: Axis
    periods: Indexes | None = None
    """Where each cell is a period: which, counted from 0, or -1 for none."""


@dataclass(frozen=True, eq=False)
class Plot:
    title: str
    x: Axis
    y: Axis
    traces: tuple[Trace, ...] = ()
    heat_map: HeatMap | None = None
    equal_scales: bool = False
    """Whether a unit is as long on x as on y, so that a circle is round."""
    item: Item | None = None
    """If the whole plot is about one."""
    source: Source | None = None
    """The window takes the series of a chosen item from here, if the plot leaves it out."""
    related: tuple[Source, ...] = ()
    """Further series of a chosen item that belong under this plot, even if they are zero throughout."""


@dataclass(frozen=True, eq=False)
class MapLayer:
    """A quantity that colours the nodes or the links: one row an item, one column a period."""

    scale: Axis
    values: Values
    span: tuple[float, float] | None = None
    """The ends of the colour scale, where they should not follow the values."""
    source: Source | None = None


@dataclass(frozen=True, eq=False)
class Vehicle:
    name: str
    legs: tuple[tuple[str, str, float], ...]
    """For each period: from station, to station, and the share of the way. A stay names one station twice."""
    notes: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Badge:
    """A few words on a part of the map, in some periods."""

    on: Literal["node", "link", "station", "track", "vehicle"]
    item: str | int
    """The part's name, or a track's position."""
    text: str
    notes: dict[int, str]
    """Hover text for each period, counted from 0, in which the badge shows."""
    alert: bool = False


@dataclass(frozen=True, eq=False)
class NetworkMap:
    nodes: dict[str, tuple[float, float] | None]
    """Each bus and its position, if the case gives one."""
    links: dict[str, tuple[str, str]]
    stations: dict[str, str | None]
    """Each station and its bus; None for a junction."""
    tracks: tuple[tuple[str, str], ...]
    periods: int
    node_layers: tuple[MapLayer, ...] = ()
    link_layers: tuple[MapLayer, ...] = ()
    """NaN where a link has no value, as a line with no limit has no loading."""
    vehicles: tuple[Vehicle, ...] = ()
    directions: Values | None = None
    """By link and period: 1 where the flow runs from its first node to its second, -1 the other way, 0 for none."""
    badges: tuple[Badge, ...] = ()
    """The most important first, as there may not be room for all."""
    station_places: dict[str, tuple[float, float]] = field(default_factory=dict)
    """For the stations that have a position of their own. Any other stands at its bus."""
    node_sheet: str = "buses"
    link_items: dict[str, Item] = field(default_factory=dict)
    """For the links that are not the row of that name in `lines`."""

    def link_item(self, name: str) -> Item:
        return self.link_items.get(name) or Item("lines", name)
