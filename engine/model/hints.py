"""What the search is told about the components. Nothing here changes which schedules are allowed, or their cost."""

from collections.abc import Mapping, Sequence

import numpy as np

from engine.case.fields import Series
from engine.model.builder import Expression, LinearModel
from engine.model.components.ledger import Ledger
from engine.model.components.network.balance import Balance
from engine.model.components.rail.route import Route
from engine.model.components.storage.battery import Storage
from engine.model.components.thermal.commitment import Commitment
from engine.model.components.thermal.tight import TightGeneration
from engine.solving.names import Index, period_of
from engine.solving.program import Limit, Switches

_SLACK_MW = 1e-3
_COMMITTED = Limit("the committed capacity", None, violation_penalty=0)


def hint_commitment(m: LinearModel, unit: Commitment) -> None:
    """A unit's status is one decision that runs through time."""
    if not unit.always_on:
        m.structure.timelines.append(unit.on.columns)
        m.structure.switches.append(Switches(unit.on.columns, unit.start.columns, unit.stop.columns, unit.min_up))


def hint_route(m: LinearModel, route: Route) -> None:
    m.structure.paths.append(route.columns)


def hint_storage(m: LinearModel, storage: Storage) -> None:
    """When rounding, choose the mode in which most power flows."""
    binaries, evidence = m.structure.favoured
    for mode, power in ((storage.modes.charging, storage.charge), (storage.modes.discharging, storage.discharge)):
        binaries += range(mode.columns.start, mode.columns.stop)
        evidence += range(power.columns.start, power.columns.stop)


def hint_balance(m: LinearModel, balance: Balance) -> None:
    m.structure.supplies += [(t, balance.rows_in(t)) for t in range(balance.columns.shape[1])]


def other_injections(ledger: Ledger, units: Sequence[TightGeneration], t: int) -> list[Expression]:
    """All that feeds the grid in a period, or draws on it, but the units."""
    outputs = {id(unit.output[t]) for unit in units}
    return [term for terms in ledger.injection.values() for term in terms[t] if id(term) not in outputs]


def add_supply(m: LinearModel, name: str, index: Index, terms: Sequence[Expression], need_mw: float) -> None:
    """A row from which to derive cuts on whole units. The slack keeps it from binding, and so from taking a share
    of the prices."""
    m.add_valid_inequality(name, index, m.total(terms) >= need_mw - _SLACK_MW, _COMMITTED)
    m.structure.supplies.append((period_of(index) or 0, np.array([m.row_count - 1])))


def commit_enough(m: LinearModel, ledger: Ledger, units: Sequence[TightGeneration], reserve_mw: Series) -> None:
    """The units that are on can cover demand and spinning reserve. Other rows imply this, but cuts need it stated."""
    for t, mw in enumerate(reserve_mw.tolist()):
        terms = [*(unit.available(t) for unit in units), *other_injections(ledger, units, t)]
        add_supply(m, "enough_capacity", (t,), terms, mw)


def carry_charge(m: LinearModel, route: Route, gain: Mapping[tuple[str, int], Expression], dt: float) -> None:
    """Make the stored energy travel along the arcs. This cuts off no real schedule, but it stops a train
    that the relaxation has split in two from charging in one place and discharging in another."""
    train, timetable = route.train, route.timetable
    kept = (1 - train.self_discharge) ** dt
    carried = m.variables("carried", (train,), [timetable.index_of(arc) for arc in route.uses])
    leaving, arriving = dict(zip(route.uses, carried, strict=True)), {}
    for arc, used in route.uses.items():
        energy, index, is_last = (
            leaving[arc],
            (train, *timetable.index_of(arc)),
            arc.arrives == timetable.spans and not timetable.later,
        )
        m.add_constraint("max_carried_out", index, energy <= train.energy_mwh * used)
        if train.min_energy_mwh:
            m.add_constraint("min_carried_out", index, energy >= train.min_energy_mwh * used)
        for t in timetable.periods_of(arc):
            energy = kept * energy + (gain.get((arc.origin, t), 0) if arc.is_stay else 0)
        if is_last and not train.free_end:
            m.add_constraint("carried_home", index, energy == train.final_mwh * used)
        elif is_last or arc.is_stay:
            least = train.final_mwh if is_last else train.min_energy_mwh
            m.add_constraint("max_carried_in", index, energy <= train.energy_mwh * used)
            m.add_constraint("min_carried_in", index, energy >= least * used)
        arriving[arc] = energy
    route.conserve(m, "carried_on", leaving, arriving, train.initial_mwh)
