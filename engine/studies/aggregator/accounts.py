"""What a plan earns: in the worst case, and in any one outcome. Arrays end in the axes household and period."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from engine.case.fields import Series
from engine.solving.program import Mask
from engine.studies.aggregator.homes import Home, Terms, Uncertainty
from engine.studies.aggregator.outputs import ADJUSTED, SCHEDULED
from engine.uncertainty.budget import worst_shares

Powers = Mapping[str, Series]
CASH = ("reduction_profit", "purchase_profit", "sale_profit")


class _Incentives:
    """Every household's blocks of one programme, padded to the same number."""

    def __init__(self, terms: list[Terms | None], load: Series) -> None:
        most = max((len(own.widths) for own in terms if own), default=0)
        self.sizes, self.rates = np.zeros((2, most, *load.shape))
        for index, own in enumerate(terms):
            if own:
                self.sizes[: len(own.widths), index] = np.outer(own.widths, load[index])
                self.rates[: len(own.widths), index] = own.rates
        self.starts = self.sizes.cumsum(axis=0) - self.sizes

    def paid_for(self, reduced: Series) -> Series:
        return (np.clip(reduced - self.starts, 0, self.sizes) * self.rates).sum(axis=0)


@dataclass(frozen=True, eq=False)
class Worst:
    guarantee: float
    price_loss: float
    pv_loss: float
    selling_price: Series
    purchase_price: Series


@dataclass(frozen=True)
class Realised:
    objective: float
    cash_profit: float
    undelivered_kwh: float


class Accounts:
    def __init__(self, homes: list[Home], uncertainty: Uncertainty, plan: Powers) -> None:
        """The plan has what is SCHEDULED by household and period, and what is ADJUSTED by point before those."""
        self.homes, self.uncertainty, self.settings, self.plan = homes, uncertainty, uncertainty.settings, plan
        self.dt = self.settings.period_hours
        self.counts = np.array([home.row.count for home in homes], dtype=float)
        self.load, self.pv, self.tariff = (np.array([getattr(h, n) for h in homes]) for n in ("load", "pv", "tariff"))
        self.export = np.array([home.row.export_price for home in homes])
        self.shift_comfort = np.array([home.row.shift_comfort for home in homes])
        self.curtailment = _Incentives([home.curtailment for home in homes], self.load)
        self.shift_pay = _Incentives([home.shifting for home in homes], self.load).paid_for(plan["shifted"])
        self.shortfalls = np.stack([uncertainty.shortfalls(home) for home in homes], axis=1)
        self.outputs = self.pv * (1 - self.settings.pv_deviation * self.shortfalls)
        """PV at each point of the rules."""

    @staticmethod
    def of(homes: list[Home], uncertainty: Uncertainty, plans: list[dict[str, Series]]) -> "Accounts":
        whole = {name: np.stack([plan[name] for plan in plans], axis=-2) for name in (*SCHEDULED, *ADJUSTED)}
        return Accounts(homes, uncertainty, whole)

    def only(self, chosen: Mask) -> "Accounts":
        homes = [home for home, wanted in zip(self.homes, chosen, strict=True) if wanted]
        return Accounts(homes, self.uncertainty, {name: values[..., chosen, :] for name, values in self.plan.items()})

    def at_point(self, point: int) -> dict[str, Series]:
        return {name: self.plan[name][point] for name in ADJUSTED}

    def total(self, values: Series) -> float:
        return float(self.counts @ values.sum(axis=1))

    def earnings(self, powers: Powers, price: Series) -> dict[str, Series]:
        """The terms of (4.1), with all energy at one price."""
        settings, plan, mwh = self.settings, self.plan, self.dt / 1000
        incentives = mwh * (self.curtailment.paid_for(powers["curtailed"]) + self.shift_pay)
        for_pv = mwh * (self.export * powers["sale"] + np.maximum(self.tariff, self.export) * powers["spill"])
        comfort = (
            settings.compensation_weight * powers["compensation"]
            + settings.rebound_weight * self.shift_comfort * plan["rebound"]
            + settings.battery_weight * (self.tariff - price) / 1000 * plan["discharge"]
            - settings.sale_weight * (powers["sale"] + powers["spill"])
        )
        return {
            "reduction_profit": mwh * price * (powers["curtailed"] + plan["shifted"]) - incentives,
            "purchase_profit": mwh * (self.tariff - price) * powers["purchase"],
            "sale_profit": mwh * price * powers["sale"] - for_pv,
            "comfort": self.dt * comfort,
            "bill": mwh * self.tariff * powers["purchase"] - incentives - for_pv,
        }

    def _settled(self, powers: Powers, day_ahead: Series, real_time: Series) -> tuple[Series, Series]:
        """Cash and comfort. What differs from the position at the forecast is settled in real time."""
        terms = self.earnings(powers, day_ahead)
        extra = self.dt / 1000 * (_position(powers) - _position(self.at_point(0)))
        return sum(terms[name] for name in CASH) - (real_time - day_ahead) * extra, terms["comfort"]

    def worst(self) -> Worst:
        price, swing, forecast = self.settings.market_price, self.uncertainty.swing, self.at_point(0)
        values = np.array(
            [sum(self._settled(self.at_point(k), price, price + swing)) for k in range(len(self.outputs))]
        )
        sold = forecast["sale"] + forecast["curtailed"] + self.plan["shifted"]
        bought = forecast["purchase"] + self.settings.battery_weight * self.plan["discharge"]
        losses = [self.dt / 1000 * swing * (self.counts @ power) for power in (sold, bought)]
        fall, rise = (worst_shares(loss, self.uncertainty.price_budget) for loss in losses)
        price_loss, pv_loss = float(fall @ losses[0] + rise @ losses[1]), self._pv_loss(values[0] - values)
        guarantee = self.total(values[0]) - price_loss - pv_loss
        return Worst(guarantee, price_loss, pv_loss, price - fall * swing, price + rise * swing)

    def _pv_loss(self, losses: Series) -> float:
        """The budget's dual: the least, over a level, of the budget at that level plus the losses above it."""
        hurt = losses.max(axis=0) > 0
        if not hurt.any():
            return 0.0
        losses, shortfalls, counts = losses[:, hurt], self.shortfalls[:, hurt], self.counts[hurt.nonzero()[0]]
        budget = self.uncertainty.pv_budget(self.homes)
        low, high = 0.0, float((losses[1:] / shortfalls[1:]).max())
        for _ in range(60):
            level = (low + high) / 2
            spent = counts @ np.choose((losses - level * shortfalls).argmax(axis=0), shortfalls)
            low, high = (level, high) if spent > budget else (low, level)
        return float(budget * high + counts @ (losses - high * shortfalls).max(axis=0))

    def realised(self, day_ahead: Series, real_time: Series, pv: Series) -> Realised:
        """Any outcome. PV beyond the rule's ends goes through the meter, and a reduction that this undoes is lost."""
        powers = self.at_point(0)
        for k in range(1, len(self.outputs)):
            width = self.outputs[k - 1] - self.outputs[k]
            along = np.clip(self.outputs[k - 1] - pv, 0, width) / np.where(width > 0, width, 1)
            powers = {name: powers[name] + along * (self.plan[name][k] - self.plan[name][k - 1]) for name in ADJUSTED}
        net = powers["purchase"] - powers["sale"] + np.clip(pv, self.outputs[-1], self.outputs[0]) - pv
        unspilled = np.clip(self.outputs[-1] - pv, 0, powers["spill"])
        net, powers["spill"] = net - unspilled, powers["spill"] - unspilled
        powers["purchase"], powers["sale"] = np.maximum(net, 0), np.maximum(-net, 0)
        reduced = powers["curtailed"] + self.plan["shifted"]
        undelivered = np.clip(net + reduced - self.load, 0, reduced)
        cash, comfort = self._settled(powers, day_ahead, real_time)
        cash -= self.dt / 1000 * real_time * undelivered
        comfort -= self.dt * self.settings.compensation_weight * np.minimum(undelivered, powers["compensation"])
        return Realised(self.total(cash + comfort), self.total(cash), self.dt * self.total(undelivered))


def _position(powers: Powers) -> Series:
    return powers["purchase"] - powers["sale"] - powers["curtailed"]
