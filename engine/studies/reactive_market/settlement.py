"""Uniform prices and the operator's payments for an operating point: (5), (6) and (20) to (24). Money is per hour."""

from dataclasses import dataclass

import numpy as np

from engine.studies.reactive_market.outputs import SERVICES
from engine.studies.reactive_market.periods import Array, Period

AVAILABILITY, ABSORPTION, INJECTION, OPPORTUNITY = range(len(SERVICES))
DUST = 5e-5
"""MW or MVAr of a bid that is the solver's rounding, and not an acceptance."""


@dataclass(frozen=True, eq=False)
class Settlement:
    energy_price: float
    prices: Array
    """By service."""
    accepted: Array
    """By service and unit, as are the next two."""
    quantities: Array
    payments: Array
    reactive_price: float
    """The average, (73)."""
    total: float


class Bids:
    """A period's bids as arrays by unit."""

    def __init__(self, period: Period) -> None:
        self.period = period
        self.reactive = np.array([period.of_units(f"{service}_bid") for service in SERVICES])
        self.min_mw, self.min_mvar, self.max_mvar, self.unpaid_mvar = map(
            period.of_units, ("min_mw", "min_mvar", "max_mvar", "unpaid_mvar")
        )
        self.opportunity_mvar = np.fmin(period.of_units("opportunity_mvar"), np.fmax(self.max_mvar, self.unpaid_mvar))
        paid_up_to = np.minimum(self.opportunity_mvar, self.max_mvar)
        widths = [self.max_mvar - self.min_mvar, -self.min_mvar, paid_up_to - self.unpaid_mvar]
        self.widths = np.maximum([*widths, self.max_mvar - paid_up_to], 0)
        """By service and unit: the MVAr of its whole range, and then of each region."""
        blocks = np.array([(g, *block) for g, supply in enumerate(period.supplies) for block in supply.blocks])
        unit, self._from_mw, self._up_to_mw, self._price = blocks.reshape(-1, 4).T
        self._unit = unit.astype(int)
        self.energy_prices = np.unique(self._price) if len(blocks) else np.zeros(1)

    def offered_mw(self, price: float) -> Array:
        """The most that each unit offers at a price. Its minimum runs at any price."""
        most, within = self.min_mw.copy(), self._price <= price
        np.maximum.at(most, self._unit[within], self._up_to_mw[within])
        return most

    def quantities(self, mvar: Array) -> Array:
        """What each service's price multiplies, by service and unit."""
        absorbed = np.where(mvar < -DUST, -mvar, 0)
        injected = np.where(mvar > self.unpaid_mvar + DUST, mvar - self.unpaid_mvar, 0)
        lost = np.where(mvar > self.opportunity_mvar + DUST, (mvar**2 - self.opportunity_mvar**2) / 2, 0)
        return np.array([(absorbed + injected > 0) * self.widths[AVAILABILITY], absorbed, injected, lost])

    def prices_for(self, accepted: Array) -> Array:
        """Each service's highest accepted bid."""
        return (self.reactive * accepted).max(axis=1)

    def settle(self, output: Array) -> Settlement:
        taken = output.real[self._unit] > self._from_mw + DUST
        energy_price = float(self._price[taken].max(initial=self.energy_prices[0]))
        quantities = self.quantities(output.imag)
        accepted = quantities > 0
        accepted[AVAILABILITY] = accepted[ABSORPTION] | accepted[INJECTION]
        prices = self.prices_for(accepted)
        payments = prices[:, np.newaxis] * quantities
        reactive_price = float(payments.sum() / max(np.abs(output.imag).sum(), DUST))
        injected = self.period.injection.sum()
        total = energy_price * (output.real.sum() + injected.real) + payments.sum() + reactive_price * injected.imag
        return Settlement(energy_price, prices, accepted, quantities, payments, reactive_price, float(total))
