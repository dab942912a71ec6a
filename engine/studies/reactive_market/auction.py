"""One period's least payment at uniform prices, (6): a search over the discrete choices, with an AC solve inside.

A choice is an energy price, which opens every block bid at or below it, and the reactive services that each unit
may be called on for, whose highest bids are the reactive prices. Given a choice the payment is smooth. Each
solve's operating point is then settled exactly, so whatever the search returns is a true payment.
"""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.solving.algebra import Constraint, Var, quicksum
from engine.solving.clock import Clock, Stopped
from engine.studies.reactive_market.choices import WORTHWHILE, neighbours
from engine.studies.reactive_market.model import AcModel, Operation
from engine.studies.reactive_market.periods import Array, Period
from engine.studies.reactive_market.settlement import (
    ABSORPTION,
    AVAILABILITY,
    INJECTION,
    OPPORTUNITY,
    Bids,
    Settlement,
)

PARTS = (ABSORPTION, INJECTION, OPPORTUNITY)
LEAST_LOSS_PRICE = 0.01
"""Losses count for at least this much per MWh, so that a price of 0 or less does not reward them."""
TIE_BREAK = 1e-3
"""The share of a unit's own bid that is added to its rate, so that of equal units the cheapest is called first."""
PENALTY = 200.0
"""The price of an imbalance, as a multiple of the highest linear rate."""
MOST_TRIALS = 60
MOST_DEARER_PRICES = 5
_FROM_NEARBY = {"mu_init": 1e-6, "bound_push": 1e-6, "bound_frac": 1e-6, "max_iter": 80}
_BRISK = {"barrier_tol_factor": 100.0, "min_refinement_steps": 0}
"""Fewer steps on the way. The answer must still meet the same tolerances."""


@dataclass(frozen=True, eq=False)
class Cleared:
    operation: Operation
    settlement: Settlement


def _payment(m: Any, period: Period) -> Any:
    """Reactive output is split into its regions, (13). The rates are set through their bounds."""
    base, bids, each = period.base_mva, Bids(period), range(len(period.units))
    m.energy_rate, m.rate = Var(bounds=(0, 0)), Var(PARTS, each, bounds=(0, 0))
    m.unpaid = Var(each, bounds=lambda m, g: (0, period.units[g].unpaid_mvar / base))
    m.part = Var(PARTS, each, bounds=(0, 0))
    m.regions = Constraint(each)
    payments = [m.energy_rate * base * quicksum(m.p.values())]
    for g in each:
        absorbed, injected, beyond = (m.part[part, g] for part in PARTS)
        m.regions[g] = m.q[g] == m.unpaid[g] - absorbed + injected + beyond
        lost = float(bids.opportunity_mvar[g]) * base * beyond + (base * beyond) ** 2 / 2
        payments += [
            m.rate[ABSORPTION, g] * base * absorbed,
            m.rate[INJECTION, g] * base * (injected + beyond),
            m.rate[OPPORTUNITY, g] * lost,
        ]
    return quicksum(payments)


class Auction:
    def __init__(self, period: Period, clock: Clock) -> None:
        self.period, self.clock = period, clock
        bids = self.bids = Bids(period)
        self.model = AcModel.of(period, _payment, clock)
        m, columns = self.model.m, self.model.program.columns
        self._energy_rate = columns([m.energy_rate])
        self._rate, self._part = (columns(each.values()).reshape(len(PARTS), -1) for each in (m.rate, m.part))
        self.everyone = np.ones_like(bids.reactive, dtype=bool)
        self._too_narrow: list[tuple[float, Array]] = []
        """Choices that cannot balance the grid, so that no part of one need be tried."""

    def first(self) -> Cleared | None:
        """A schedule at the lowest energy price that the grid allows, with every reactive bid open."""
        prices = self.bids.energy_prices
        enough = [self.bids.offered_mw(price).sum() >= self._least_generation() for price in prices]
        low, high, step = int(np.argmax(enough)), len(prices), 1
        found = None
        while low < high:
            trial = (low + high) // 2 if found else min(low + step - 1, high - 1)
            try:
                cleared = self.clear(prices[trial], self.everyone)
            except Stopped:
                if found:
                    return found
                raise
            if cleared:
                found, high = cleared, int(np.searchsorted(prices, cleared.settlement.energy_price))
            else:
                low, step = trial + 1, 2 * step
        return found or self.clear(prices[-1], self.everyone, elastic=False)

    def improved(self, start: Cleared) -> Cleared:
        """The best schedule that a local search finds, at this energy price and any higher one that could pay."""
        self._best = start
        with suppress(Stopped):
            self._descend(start)
            prices, paid = self.bids.energy_prices, self._least_energy_paid(start)
            prices = prices[(prices > start.settlement.energy_price) & (prices * paid < self._best.settlement.total)]
            for price in prices[:: len(prices) // MOST_DEARER_PRICES + 1]:
                if price * paid >= self._best.settlement.total:
                    break
                if dearer := self.clear(price, self.everyone, start):
                    self._descend(dearer)
        return self._best

    def _least_generation(self) -> float:
        return float((self.period.demand - self.period.injection).real.sum())

    def _least_energy_paid(self, known: Cleared) -> float:
        """An estimate: a freer dispatch seldom saves half of the losses."""
        generation = known.operation.output.real.sum()
        return float((generation + self._least_generation()) / 2 + self.period.injection.real.sum())

    def _descend(self, current: Cleared) -> None:
        price, tried = current.settlement.energy_price, set[object]()
        self._keep(current)
        while True:
            value = current.operation.marginal.imag[self.period.unit_bus]
            failed = set[bytes]()
            for key, allowed in neighbours(self.bids, current.settlement, value):
                if key in tried or len(tried) >= MOST_TRIALS:
                    continue
                tried.add(key)
                if (choice := self._usable(allowed).tobytes()) in failed:
                    continue
                failed.add(choice)
                trial = self.clear(price, allowed, current)
                if trial and trial.settlement.total < current.settlement.total - WORTHWHILE:
                    self._keep(current := trial)
                    break
            else:
                return

    def _keep(self, cleared: Cleared) -> None:
        self._best = min(self._best, cleared, key=lambda each: each.settlement.total)

    def _usable(self, allowed: Array) -> Array:
        allowed = allowed & allowed[AVAILABILITY]
        allowed[OPPORTUNITY] &= allowed[INJECTION]
        allowed[1:] &= self.bids.widths[1:] > 0
        allowed[AVAILABILITY] = allowed[1:].any(axis=0)
        return allowed

    def clear(self, price: float, allowed: Array, near: Cleared | None = None, elastic: bool = True) -> Cleared | None:
        """The best operating point for a choice, if it has one. `allowed` is by service and unit."""
        bids, base = self.bids, self.period.base_mva
        allowed = self._usable(allowed)
        if near and any(price <= dearest and not (allowed & ~wider).any() for dearest, wider in self._too_narrow):
            return None
        prices = bids.prices_for(allowed)
        rates = prices[1:, np.newaxis] + TIE_BREAK * bids.reactive[1:]
        # A unit that is not called on yet bears its availability payment, spread over what it could give.
        idle = ~near.settlement.accepted[AVAILABILITY] if near else True
        availability = prices[AVAILABILITY] * bids.widths[AVAILABILITY] * idle
        rates[:2] += availability / np.maximum(bids.widths[1:3], 1.0)
        energy_rate = max(price, LEAST_LOSS_PRICE)
        steepest = prices[OPPORTUNITY] * (bids.max_mvar * allowed[OPPORTUNITY]).max()
        penalty = max(PENALTY * max(energy_rate, rates[:2].max(), 1.0), 10 * steepest)

        lower, upper = self.model.bounds(penalty if elastic else 0.0)
        upper[self.model.p] = bids.offered_mw(price) / base
        upper[self._part] = bids.widths[1:] * allowed[1:] / base
        lower[self._rate] = upper[self._rate] = rates
        lower[self._energy_rate] = upper[self._energy_rate] = energy_rate
        options: dict[str, Any] = _FROM_NEARBY if near else {"max_iter": 300}
        operation = self.model.solve(lower, upper, self.clock, near.operation if near else None, **options, **_BRISK)
        if near and operation.point.converged and not operation.balanced:
            self._too_narrow.append((price, allowed))
        return Cleared(operation, bids.settle(operation.output)) if operation.balanced else None
