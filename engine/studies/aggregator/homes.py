"""Each household with all that it refers to looked up, and the outcomes that a plan must withstand."""

from dataclasses import dataclass

import numpy as np

from engine.case.fields import Series
from engine.case.inputs import grouped
from engine.studies.aggregator.inputs import (
    AggregatorInputs,
    AggregatorSettings,
    Car,
    ComfortBlock,
    HomeBattery,
    Household,
    Programme,
)


@dataclass(frozen=True, eq=False)
class Terms:
    """A programme with its blocks."""

    programme: Programme
    widths: Series
    """Each block's share of the load."""
    rates: Series
    """The incentive (4.2) by block and period."""

    @staticmethod
    def of(programme: Programme, blocks: list[ComfortBlock]) -> "Terms":
        blocks = sorted(blocks, key=lambda block: block.up_to_share)
        widths = np.diff([0.0, *(block.up_to_share for block in blocks)])
        return Terms(programme, widths, np.array([(2 - block.comfort) * programme.incentive for block in blocks]))


@dataclass(frozen=True, eq=False)
class Home:
    row: Household
    load: Series
    pv: Series
    tariff: Series
    curtailment: Terms | None
    shifting: Terms | None
    battery: HomeBattery | None
    car: Car | None
    away: Series
    """The hours of each period for which the car is out."""
    driving: Series
    """The power that it then uses, as a mean over the period."""

    @property
    def reducible(self) -> Series:
        return self.load * sum(terms.widths.sum() for terms in (self.curtailment, self.shifting) if terms)

    @property
    def rebound_kw(self) -> float:
        if not self.shifting:
            return 0.0
        most = float(self.load.max() * self.shifting.widths.sum())
        return most if self.row.rebound_kw is None else self.row.rebound_kw

    @property
    def connection_kw(self) -> float:
        return np.inf if self.row.connection_kw is None else self.row.connection_kw


def homes_of(inputs: AggregatorInputs) -> list[Home]:
    blocks = grouped(inputs.comfort_blocks, "programme")
    terms = {row.name: Terms.of(row, blocks.get(row.name, [])) for row in inputs.programmes}
    tariffs = {tariff.name: tariff.price for tariff in inputs.tariffs}
    batteries = {battery.name: battery for battery in inputs.home_batteries}
    cars = {car.name: car for car in inputs.cars}
    return [
        Home(
            row,
            row.load_kw * row.load_scale,
            row.pv_kw * row.pv_scale,
            tariffs[row.tariff],
            terms.get(row.curtailment or ""),
            terms.get(row.shifting or ""),
            batteries.get(row.battery or ""),
            cars.get(row.car or ""),
            *_trips(row, inputs.periods, inputs.settings.period_hours),
        )
        for row in inputs.members
    ]


def _trips(row: Household, periods: int, dt: float) -> tuple[Series, Series]:
    length = row.returns_h - row.leaves_h + 24 * (row.returns_h < row.leaves_h)
    if not row.car or not length:
        return np.zeros(periods), np.zeros(periods)
    days, hours = np.divmod(np.arange(periods + 1) * dt - row.leaves_h, 24)
    away = np.diff(days * length + np.minimum(hours, length)).round(9)
    return away, row.trip_kwh * away / length / dt


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """The set (4.27) for some households: three budgets, each counted in periods at the full deviation."""

    settings: AggregatorSettings
    price_budget: float
    """For the selling price, and again for the purchase price."""
    pv_budget_each: float
    """What each household with PV adds to the one budget for PV."""
    reach: float
    """The most of its deviation that one household's PV can lose in a period."""

    @staticmethod
    def of(settings: AggregatorSettings, homes: list[Home]) -> "Uncertainty":
        periods = (settings.rule != "deterministic") * settings.budget * len(settings.market_price)
        with_pv = sum(home.row.count for home in homes if home.pv.any())
        return Uncertainty(settings, periods, periods, min(periods * with_pv, 1.0) if settings.pv_deviation else 0.0)

    def pv_budget(self, homes: list[Home]) -> float:
        return self.pv_budget_each * sum(home.row.count for home in homes if home.pv.any())

    @property
    def swing(self) -> Series:
        """How far each period's price may move."""
        return self.settings.price_deviation * np.abs(self.settings.market_price)

    @property
    def points(self) -> int:
        """The corners of each rule, the forecast among them."""
        return 1 if not self.reach else 2 if self.settings.rule == "linear" else 3

    def shortfalls(self, home: Home) -> Series:
        """The share of PV's deviation that is lost, by point and period.

        An extended rule bends where PV just meets the ordinary load, or else half way.
        """
        last = np.full(len(home.pv), self.reach)
        if self.points < 3:
            return np.array([0 * last, last][: self.points])
        span = home.pv * self.settings.pv_deviation * self.reach
        bend = (home.pv - home.load) / np.where(span > 0, span, np.inf)
        return np.array([0 * last, last * np.where((bend > 0.001) & (bend < 0.999), bend, 0.5), last])
