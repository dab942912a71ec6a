"""Which units to call on next: changes to a settled period that might lower its reactive payment.

A choice says, by service and unit, what may be called on. It comes with a key, by which it is tried only once.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np

from engine.studies.reactive_market.periods import Array
from engine.studies.reactive_market.settlement import ABSORPTION, AVAILABILITY, INJECTION, Bids, Settlement

Choices = Iterator[tuple[object, Array]]

WORTHWHILE = 0.01
"""The least saving, in $/h, that counts as an improvement."""
MOST_LEVELS = 24
MOST_REGROUPINGS = 3


def neighbours(bids: Bids, settled: Settlement, value: Array) -> Choices:
    """`value` is what one more MVAr is worth at each unit's bus."""
    yield from _lower_prices(bids, settled)
    yield ("exact", settled.accepted.tobytes()), settled.accepted
    yield from _releases(settled)
    for part, sign in ((INJECTION, 1), (ABSORPTION, -1)):
        yield from _calls(bids, settled, part, sign * value)
        yield from _regroupings(bids, settled, part)


def _lower_prices(bids: Bids, settled: Settlement) -> Choices:
    """Lower one price, and open every bid that the prices cover."""
    within = bids.reactive <= settled.prices[:, np.newaxis]
    for service in np.argsort(-settled.payments.sum(axis=1)):
        offered, price = bids.reactive[service], settled.prices[service]
        levels = np.unique(offered[offered < price])
        # A long step down comes first, since it saves many short ones. Below 0, no bid is left.
        for level in (*levels[len(levels) // 2 :][:1], *levels[-1:], -1.0) if price else ():
            allowed = within.copy()
            allowed[service] = offered <= level
            yield ("lower", service, level), allowed


def _releases(settled: Settlement) -> Choices:
    """Let one unit go, the least used first, to save its availability payment."""
    quantities = settled.quantities
    use = (quantities[ABSORPTION] + quantities[INJECTION]) / np.maximum(quantities[AVAILABILITY], 1e-9)
    for g in sorted(np.flatnonzero(settled.payments[AVAILABILITY]), key=lambda g: use[g]):
        allowed = settled.accepted.copy()
        allowed[:, g] = False
        yield ("release", g), allowed


def _calls(bids: Bids, settled: Settlement, part: int, value: Array) -> Choices:
    """Call on an idle unit whose whole range, at its bus's value, would more than pay for it."""
    prices = np.maximum(bids.reactive, settled.prices[:, np.newaxis])
    to_others = (prices - settled.prices[:, np.newaxis]) * settled.quantities.sum(axis=1, keepdims=True)
    cost = prices[AVAILABILITY] * bids.widths[AVAILABILITY] + to_others[AVAILABILITY] + to_others[part]
    gain = ((value - prices[part]) * bids.widths[part] - cost) * ~settled.accepted[AVAILABILITY]
    for g in sorted(np.flatnonzero(gain > WORTHWHILE), key=lambda g: -gain[g]):
        allowed = settled.accepted.copy()
        allowed[[AVAILABILITY, part], g] = True
        yield ("call", part, g), allowed


def _regroupings(bids: Bids, settled: Settlement, part: int) -> Choices:
    """The sets of units that would give the same MVAr most cheaply if their place in the grid did not matter."""
    needed, called = settled.quantities[part].sum(), settled.accepted[part]
    if not needed:
        return
    others = settled.accepted[AVAILABILITY] & ~called
    offered, ranges = bids.reactive[[AVAILABILITY, part]], bids.widths[AVAILABILITY]

    def payment(group: Array) -> float:
        paid = group | others
        return float(offered[0, paid].max() * ranges[paid].sum() + offered[1, group].max() * needed)

    usable = ~others & (bids.widths[part] > 0)
    groups = {}
    for caps in product(*(_levels(each[usable]) for each in offered)):
        group = _cover(usable & (offered[0] <= caps[0]) & (offered[1] <= caps[1]), bids.widths[part], ranges, needed)
        if group is not None:
            groups[group.tobytes()] = group
    better = [group for group in groups.values() if payment(group) < payment(called) - WORTHWHILE]
    for group in sorted(better, key=payment)[:MOST_REGROUPINGS]:
        allowed = settled.accepted.copy()
        allowed[part], allowed[AVAILABILITY] = group, group | others
        yield ("regroup", part, group.tobytes()), allowed


def _levels(bids: Array) -> Array:
    levels = np.unique(bids)[::-1]
    return levels[:: len(levels) // MOST_LEVELS + 1]


def _cover(eligible: Array, gives: Array, ranges: Array, needed: float) -> Array | None:
    """Units that give what is needed with little range to pay for: the most effective, and the smallest to finish."""
    order = np.flatnonzero(eligible)
    if gives[order].sum() < needed:
        return None
    order = order[np.argsort(ranges[order] / gives[order], kind="stable")]
    best, least = order, np.inf
    for count, left in enumerate(needed - np.cumsum(gives[order]) + gives[order]):
        if left <= 0:
            break
        finishers = order[count:][gives[order[count:]] >= left]
        if len(finishers):
            group = np.append(order[:count], finishers[ranges[finishers].argmin()])
            best, least = (group, ranges[group].sum()) if ranges[group].sum() < least else (best, least)
    chosen = np.zeros(len(eligible), dtype=bool)
    chosen[best] = True
    return chosen
