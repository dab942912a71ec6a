"""When a unit is on: the three-binary model, with the minimum times of Rajan and Takriti (2005) and the
start-up cost matching of Knueven, Ostrowski and Watson (2020)."""

from collections.abc import Sequence

import numpy as np

from engine.case.fields import Series
from engine.case.tables import StartupCost, Unit
from engine.model.builder import Expression, LinearModel
from engine.model.components.ledger import Horizon
from engine.model.components.thermal.derating import Derating
from engine.solving.program import Limit, Vector


class Commitment:
    def __init__(
        self,
        m: LinearModel,
        horizon: Horizon,
        unit: Unit,
        tiers: Sequence[StartupCost] = (),
        derating: Derating | None = None,
    ) -> None:
        self.unit, self.horizon, periods = unit, horizon, horizon.periods
        self.derating = derating or Derating.of(unit, np.ones(periods), horizon.dt)
        self.outage = Limit(f"the outage of {unit.name}", self.derating.cause, "available")
        self._tiers = sorted(tiers, key=lambda tier: tier.off_h)
        self.min_up = max(horizon.whole_periods(unit.min_up_h), 1)
        self.min_down = max(horizon.whole_periods(unit.min_down_h), 1)
        self.was_on = None if unit.initial_h is None else int(unit.initial_h > 0)

        least, most, reason = self._forced_status()
        self.always_on = bool(least.all()) and self.was_on != 0
        can_switch = np.r_[self.was_on is not None, np.ones(periods - 1)] * (not self.always_on)
        self.on = on = m.binaries("on", (unit,), periods, least, most, reason)
        in_time = np.arange(periods) + self.min_up <= self.derating.next_out
        self.start = start = m.implied_binaries("start", (unit,), periods, can_switch * in_time)
        self.stop = stop = m.implied_binaries("stop", (unit,), periods, can_switch)
        self.cost: list[Expression] = []
        if self.always_on:
            return

        min_up = Limit(f"the minimum up time of {unit.name}", unit, "min_up_h") if self.min_up > 1 else None
        min_down = Limit(f"the minimum down time of {unit.name}", unit, "min_down_h") if self.min_down > 1 else None
        for t in range(0 if self.was_on is not None else 1, periods):
            recent_starts = sum(start[max(t + 1 - self.min_up, 0) : t + 1])
            recent_stops = sum(stop[max(t + 1 - self.min_down, 0) : t + 1])
            m.add_constraint("status", (unit, t), on[t] - (on[t - 1] if t else self.was_on) == start[t] - stop[t])
            m.add_constraint("min_up", (unit, t), recent_starts <= on[t], min_up)
            m.add_constraint("min_down", (unit, t), recent_stops + on[t] <= 1, min_down)

        cold = self.cost_after(np.inf)
        self.cost = [cold * sum(start), unit.shutdown_cost * sum(stop), *self._warm_start_savings(m, cold)]

    def _forced_status(self) -> tuple[Series, Series, Limit | None]:
        """Bounds on the status, from must_run, from what is left of a minimum time, and from outages."""
        unit, periods, out = self.unit, self.horizon.periods, self.derating.out
        least, most, reason = np.full(periods, float(unit.must_run)), np.ones(periods), None
        if unit.must_run:
            reason = Limit(f"the must-run status of {unit.name}", unit, "must_run")
        elif left := self.derating.held_periods:
            least[:left] = most[:left] = self.was_on
            words = f"what is left of the minimum {'up' if self.was_on else 'down'} time of {unit.name}"
            reason = Limit(words, unit, "initial_h")
        least[out] = most[out] = 0
        return least, most, self.outage if out.any() else reason

    def keep_on(self, m: LinearModel, when: Series) -> None:
        """In the periods in which `when` is above 0, unless it is out."""
        words = f"the order that {self.unit.name} be on"
        limit = Limit(words, self.unit, "must_run_when", "", violation_penalty=1)
        for t in np.flatnonzero((when > 0) & ~self.derating.out).tolist():
            m.add_constraint("must_run_when", (self.unit, t), self.on[t] >= 1, limit)

    def memory_h(self, is_on: bool) -> float:
        """How long a status must last before it no longer matters when it began."""
        if is_on:
            return self.min_up * self.horizon.dt
        return max([self.min_down * self.horizon.dt, *(tier.off_h for tier in self._tiers)])

    def cost_after(self, off_h: float) -> float:
        """The cost of a start after that long off."""
        if not self._tiers:
            return self.unit.startup_cost
        return [self._tiers[0], *(tier for tier in self._tiers if tier.off_h <= off_h + 1e-9)][-1].cost

    def _warm_start_savings(self, m: LinearModel, cold: float) -> list[Expression]:
        """Every start is charged as cold, and earns a saving back if it is matched with a recent stop."""
        if self.cost_after(0) == cold:
            return []
        periods, dt = self.horizon.periods, self.horizon.dt
        # For each stop, the cost of a start in each period that it could be matched with.
        by_lag = {lag: cost for lag in range(self.min_down, periods) if (cost := self.cost_after(lag * dt)) < cold}
        stops = [
            (f"stop{t + 1}", stop, {t + lag: cost for lag, cost in by_lag.items() if t + lag < periods})
            for t, stop in enumerate(self.stop)
        ]
        if self.unit.initial_h is not None and not self.was_on:
            stops.append(("before", 1, {t: self.cost_after(t * dt - self.unit.initial_h) for t in range(periods)}))
        savings = []
        matched_to: list[list[Expression]] = [[] for _ in range(periods)]
        for label, stop, costs in stops:
            warm = [t for t, cost in costs.items() if cost < cold]
            matches = m.variables("warm_start", (self.unit, label), warm, 0, 1)
            for t, match in zip(warm, matches, strict=True):
                matched_to[t].append(match)
                savings.append((costs[t] - cold) * match)
            if matches:
                m.add_constraint("warm_after_stop", (self.unit, label), sum(matches) <= stop)
        for t, matched in enumerate(matched_to):
            if matched:
                m.add_constraint("warm_needs_start", (self.unit, t), sum(matched) <= self.start[t])
        return savings

    def switching_cost(self, x: Vector) -> Series:
        """Each period's start-up or shut-down cost in a solution."""
        cost = self.unit.shutdown_cost * np.round(x[self.stop.columns])
        stopped_at = self.unit.initial_h if self.unit.initial_h is not None else -np.inf
        for t, (start, stop) in enumerate(zip(x[self.start.columns], x[self.stop.columns], strict=True)):
            if stop > 0.5:
                stopped_at = t * self.horizon.dt
            if start > 0.5:
                cost[t] = self.cost_after(t * self.horizon.dt - stopped_at)
        return cost
