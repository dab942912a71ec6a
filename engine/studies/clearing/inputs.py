"""The clearing study's settings and tables."""

from dataclasses import dataclass

from engine.case import grid_tables, tables
from engine.case.costs import FinanceSettings
from engine.case.fields import Series, choice, flag, integer, number, series
from engine.case.inputs import Inputs
from engine.studies.rolling import RollingSettings


@dataclass(frozen=True, eq=False)
class ClearingSettings(FinanceSettings, RollingSettings):
    base_mva: float = number("MVA", "The base of the lines' per-unit reactances.", 100.0, above=0)
    voll: float | None = number("$/MWh", "Price of shed load. Blank forbids shedding.", None, minimum=0)
    emission_cap: float | None = number(
        "", "Most emission over the horizon, in the unit of the units' emission columns.", None, minimum=0
    )
    cost_segments: int = integer("Equal chords for quadratic cost and emission curves.", 4, minimum=1, maximum=1000)
    rail_span_periods: int = integer("Periods in one span of the railway timetable.", 1, minimum=1)
    spinning_reserve_mw: Series = series("MW", "Spare output that running units must hold.", 0.0, minimum=0)
    flex_up_mw: Series | None = series("MW", "Upward flexible ramping to buy.", None, minimum=0)
    flex_down_mw: Series | None = series("MW", "Downward flexible ramping to buy.", None, minimum=0)
    scenarios_sampled: int = integer(
        "Monte Carlo draws, in place of a scenarios sheet. 0 means none.", 0, minimum=0, maximum=10_000
    )
    scenarios_kept: int = integer("Scenarios left after reduction.", 10, minimum=1, maximum=1000)
    load_error_sd: float = number(
        "fraction", "Standard deviation of the sampled load error.", 0.1, minimum=0, maximum=1
    )
    heat_error_sd: float = number(
        "fraction", "Standard deviation of the sampled heat-load error.", 0.1, minimum=0, maximum=1
    )
    seed: int = integer("The same seed gives the same draws.", 0, minimum=0)
    risk: str = choice(("neutral", "averse", "seeking"), "Info-gap attitude to the renewable forecast.")
    beta: float = number(
        "fraction",
        "Info-gap: the share of the objective to give up (averse) or gain (seeking).",
        0.0,
        minimum=0,
    )
    security: str = choice(("none", "n-1"), "With n-1, the grid must withstand the loss of any one line.")
    overload_price: float | None = number(
        "$/MWh", "Price of each MW over a line's rating. Blank forbids overloads.", None, minimum=0
    )
    losses: bool = flag("Whether lines lose power, by their resistance_pu.")
    carbon_price: Series = series("$ per unit", "Price of each unit of emission.", 0.0, minimum=0)
    pricing: str = choice(
        ("fixed", "relaxed"), "With relaxed, prices include start-up and no-load costs. The schedule stays the same."
    )
    method: str = choice(
        ("search", "plain"), "With plain, the solver gets the model with no short cuts: a slower second opinion."
    )


@dataclass(frozen=True, eq=False)
class ClearingInputs(Inputs):
    settings: ClearingSettings
    buses: list[tables.Bus]
    lines: list[grid_tables.GridLine]
    links: list[grid_tables.Link]
    interfaces: list[grid_tables.Interface]
    interface_lines: list[grid_tables.InterfaceLine]
    outages: list[grid_tables.Outage]
    units: list[grid_tables.GridUnit]
    offers: list[tables.Offer]
    startup_costs: list[tables.StartupCost]
    renewables: list[grid_tables.GridRenewable]
    fuels: list[grid_tables.Fuel]
    reserves: list[grid_tables.Reserve]
    reserve_offers: list[grid_tables.ReserveOffer]
    loads: list[tables.Load]
    tariffs: list[tables.Tariff]
    batteries: list[grid_tables.MarketBattery]
    stations: list[grid_tables.PlacedStation]
    tracks: list[tables.Track]
    chp_regions: list[tables.ChpCorner]
    heat_loads: list[tables.HeatLoad]
    scenarios: list[tables.Scenario]
