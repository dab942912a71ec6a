"""The tables of a real grid: its outages, links, interfaces, reserves and fuels, and the columns that they add."""

from dataclasses import dataclass

from engine.case import tables
from engine.case.costs import BatteryCosts, StationCosts
from engine.case.fields import Row, Series, choice, flag, key, name_in, number, reference, series, stamp, text

OUTAGE_SHEETS = {
    "unit": "units",
    "renewable": "renewables",
    "battery": "batteries",
    "line": "lines",
    "link": "links",
    "station": "stations",
    "track": "tracks",
}
"""For each kind of outage, the sheet that holds what is out."""


@dataclass(frozen=True, eq=False)
class GridLine(tables.Line):
    """Lines and transformers. Flow is positive from from_bus to to_bus."""

    emergency_mw: float | None = number(
        "MW", "N-1: most flow after another line has tripped.", default_from="limit_mw", minimum=0
    )
    contingency: bool = flag("N-1: whether the grid must withstand the loss of this line.", True)
    resistance_pu: float = number("pu", "Series resistance on base_mva. It counts only if losses is yes.", 0.0)
    min_angle_deg: float | None = number("deg", "Least lead of from_bus over to_bus. Blank means no limit.", None)
    max_angle_deg: float | None = number("deg", "Most lead of from_bus over to_bus. Blank means no limit.", None)
    upgrade_cost_per_mw: float | None = number(
        "$/MW", "Business case: capital cost of each MW of added rating. Blank means no upgrade.", None, minimum=0
    )


@dataclass(frozen=True, eq=False)
class GridStation(StationCosts, tables.Station):
    """Places where a battery train can stand."""


@dataclass(frozen=True, eq=False)
class PlacedStation(GridStation):
    """Places where a battery train can stand."""

    x: float | None = number("", "Position on the map, west to east. Blank puts it at its bus.", None)
    y: float | None = number("", "Position on the map, south to north. Blank puts it at its bus.", None)


@dataclass(frozen=True, eq=False)
class GridUnit(tables.Unit):
    """Generating units that are switched on and off, CHP units among them."""

    technology: str = text("A label, such as coal, that groups the dispatch chart and the totals.")
    fuel: str | None = reference("fuels", "The fuel that it burns.", None, lenient=True)
    heat_rate: float = number("fuel/MWh", "Fuel burnt per MWh, which adds to the unit's cost.", 0.0, minimum=0)
    daily_energy_mwh: float | None = number(
        "MWh", "Most output in each 24 hours from the first period. Blank means no limit.", None, minimum=0
    )
    first_startup_mw: float | None = number(
        "MW", "Most output at a start in the first period, if that is more than startup_mw.", None
    )
    must_run_when: Series | None = series(
        "",
        "A profile that is 1 in the periods in which the unit must be on, and 0 in the others.",
        None,
        minimum=0,
        maximum=1,
    )


@dataclass(frozen=True, eq=False)
class GridRenewable(tables.Renewable):
    """Wind, solar and other plants that run up to what is available, and can be curtailed."""

    technology: str = text("A label, such as wind, that groups the dispatch chart and the totals.")


@dataclass(frozen=True, eq=False)
class GridBattery(BatteryCosts, tables.Battery):
    """Fixed batteries (give bus) and battery trains (give start_station)."""

    daily_cycles: float | None = number(
        "", "Most discharge in each 24 hours, as a multiple of energy_mwh. Blank means no limit.", None, minimum=0
    )
    transport_emission: float = number("per span", "A train's emission for each span in motion.", 0.0, minimum=0)
    free_end: bool = flag("Whether a train may end at any station, and any battery above its final_mwh.")


@dataclass(frozen=True, eq=False)
class MarketBattery(GridBattery):
    """Fixed batteries (give bus) and battery trains (give start_station)."""

    cyclic: bool = flag("Whether it ends with the energy that it began with, at a level that the solve chooses.")


@dataclass(frozen=True, eq=False)
class Link(Row):
    """DC links and other connections whose flow can be set. A link may join two islands."""

    sheet = "links"
    title = "Links"
    group = "Grid"

    name: str = key("The link's name.")
    from_bus: str = reference("buses", "The bus at one end.")
    to_bus: str = reference("buses", "The bus at the other end.")
    limit_mw: float = number("MW", "Most power sent from from_bus.", minimum=0)
    reverse_mw: float = number("MW", "Most power sent from to_bus.", default_from="limit_mw", minimum=0)
    loss: float = number("fraction", "Share of what is sent that does not arrive.", 0.0, minimum=0, maximum=1)
    fixed_loss_mw: float = number("MW", "Drawn half at each end, unless the link is out.", 0.0, minimum=0)


@dataclass(frozen=True, eq=False)
class Interface(Row):
    """Limits on the flow of several lines together, such as all those that leave a region."""

    sheet = "interfaces"
    title = "Interfaces"
    group = "Grid"

    name: str = key("The interface's name.")
    limit_mw: Series = series("MW", "Most that the weighted sum of its lines' flows may be.")
    reverse_mw: Series = series("MW", "Most that the sum may be in the other direction.", default_from="limit_mw")


@dataclass(frozen=True, eq=False)
class InterfaceLine(Row):
    """The lines of each interface, one a row."""

    sheet = "interface_lines"
    title = "Interface lines"
    group = "Grid"

    interface: str = reference("interfaces", "The interface.")
    line: str = reference("lines", "One of its lines.")
    weight: float = number("", "Multiplies the line's flow; -1 counts it in the other direction.", 1.0)


@dataclass(frozen=True, eq=False)
class Outage(Row):
    """Equipment that is out of service, wholly or in part, at times that are known in advance."""

    sheet = "outages"
    title = "Outages"
    unique = False
    group = "Grid"

    kind: str = choice(tuple(OUTAGE_SHEETS), "What kind of equipment is out.", required=True)
    name: str = name_in(tuple(OUTAGE_SHEETS.values()), "Its name. A track is named by its stations, as A-B.")
    first: str | None = stamp("The first period out, by its number or time stamp. Blank means the first of all.", None)
    last: str | None = stamp("The last period out, by its number or time stamp. Blank means the last of all.", None)
    available: float = number("fraction", "Share of its capacity that remains.", 0.0, minimum=0, maximum=1)


@dataclass(frozen=True, eq=False)
class Fuel(Row):
    """Fuel prices. A unit pays for its heat_rate times its output."""

    sheet = "fuels"
    title = "Fuels"
    group = "Supply"

    name: str = key("The fuel's name.")
    price: Series = series("$/fuel", "Price of one unit of fuel, in the unit that heat_rate uses.")


@dataclass(frozen=True, eq=False)
class Reserve(Row):
    """Reserve products: spare power that the market buys. Only those who offer a product may hold it."""

    sheet = "reserves"
    title = "Reserves"
    group = "Supply"

    name: str = key("The product's name.")
    requirement_mw: Series = series("MW", "How much to buy.", minimum=0)
    direction: str = choice(("up", "down"), "Whether it is room to raise output or to lower it.")
    minutes: float = number("min", "How soon it must be delivered, which a unit's ramp limits.", 60.0, above=0)
    duration_h: float = number("h", "How long a battery must be able to keep it up.", 1.0, minimum=0)
    shortage_price: float | None = number(
        "$/MW/h", "Price of falling short. Blank means that the requirement must be met.", None, minimum=0
    )


@dataclass(frozen=True, eq=False)
class ReserveOffer(Row):
    """Which units and batteries may hold each reserve product, and at what price."""

    sheet = "reserve_offers"
    title = "Reserve offers"
    group = "Supply"

    reserve: str = reference("reserves", "The product.")
    provider: str = name_in(("units", "batteries"), "The unit or battery that offers it.")
    price: Series = series("$/MW/h", "The offer's price.", 0.0)
    max_mw: float | None = number("MW", "Most that it will hold. Blank means all that it can.", None, minimum=0)
