"""The clearing study's settings and tables."""

from dataclasses import dataclass

from engine.case import tables
from engine.case.fields import Series, choice, integer, number, series
from engine.case.inputs import Inputs, Settings


@dataclass(frozen=True, eq=False)
class ClearingSettings(Settings):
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


@dataclass(frozen=True, eq=False)
class ClearingInputs(Inputs):
    settings: ClearingSettings
    buses: list[tables.Bus]
    lines: list[tables.Line]
    units: list[tables.Unit]
    offers: list[tables.Offer]
    startup_costs: list[tables.StartupCost]
    renewables: list[tables.Renewable]
    loads: list[tables.Load]
    tariffs: list[tables.Tariff]
    batteries: list[tables.Battery]
    stations: list[tables.Station]
    tracks: list[tables.Track]
    chp_regions: list[tables.ChpCorner]
    heat_loads: list[tables.HeatLoad]
    scenarios: list[tables.Scenario]
