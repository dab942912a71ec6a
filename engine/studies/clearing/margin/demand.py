"""Small changes to renewable output, and to the load that is shifted or shed."""

import numpy as np

from engine.case.inputs import grouped
from engine.model.components.curves import benefit_curve
from engine.studies.clearing.margin.amounts import ITEM, PERIOD, Amount
from engine.studies.clearing.margin.changes import Action, Changes, Rule, column, names_of, slopes
from engine.studies.clearing.margin.limits_in_time import into_look_ahead
from engine.studies.clearing.margin.solved import Solved


def add_renewables(m: Changes, solved: Solved) -> None:
    plants, available = solved.inputs.renewables, solved["renewable_output", "available_mw"]
    forecast = available / (1 + solved.error * (m.probabilities > 0).reshape(-1, 1, 1))
    least = np.minimum(solved.by_period([plant.min_mw for plant in plants]), forecast)
    gives = Action("renewable", names_of(plants), "{name} would give {amount} MWh {more}")
    output = m.variable(gives, solved["renewable_output", "output_mw"], least, available, column(plants, "cost"))
    m.inject(solved.buses_of(plants), output)


def add_loads(m: Changes, solved: Solved) -> None:
    loads, voll, demand = solved.inputs.loads, solved.inputs.settings.voll, solved["demand", "demand_mw"]
    movable = column(loads, "shiftable") * np.maximum(demand, 0)
    shifting = [index for index, load in enumerate(loads) if load.shiftable]
    shifted = _add_shifts(m, solved, shifting, movable[:, shifting])
    if voll is not None:
        most = (np.maximum(demand, 0) + movable) * (m.probabilities > 0).reshape(-1, 1, 1)
        sheds = Action("shed load", names_of(loads), "{name} would shed {amount} MWh {more}")
        shed = m.variable(sheds, solved["demand", "shed_mw"], 0, most, voll)
        m.at_most(Rule(), shed.take(shifting, ITEM) - shifted, 0, movable[:, shifting] > 0)
        m.inject(solved.buses_of(loads), shed)


def _add_shifts(m: Changes, solved: Solved, chosen: list[int], movable: np.ndarray) -> Amount:
    """The demand of the chosen loads, with what is shifted."""
    inputs, dt = solved.inputs, solved.horizon.dt
    loads, tariffs = [inputs.loads[index] for index in chosen], grouped(inputs.tariffs, "name")
    names, demand = names_of(loads), solved["demand", "demand_mw"][:, chosen]
    now = solved["demand", "shift_mw"][:, chosen]
    more, less = slopes(
        [benefit_curve(tariffs.get(load.tariff or "", ()), inputs.periods) for load in loads], demand + now
    )
    takes = Action("shifted load", names, "{name} would take {amount} MWh {more}")
    shift = m.variable(takes, now, -movable, movable, -more, -less)
    m.hold(Rule("the demand that {} shifts", names), shift.sum(PERIOD))
    m.inject(solved.buses_of(loads), -shift)

    shifted = shift + demand
    last_mw = np.reshape([inputs.window.carried(load, "last_mw", np.nan) for load in loads], (-1, 1))
    rise, fall = dt * column(loads, "ramp_up_mw_h"), dt * column(loads, "ramp_down_mw_h")
    m.at_most(Rule("the ramp-up limit of {}", names), shifted - shifted.before(last_mw), rise)
    m.at_least(Rule("the ramp-down limit of {}", names), shifted - shifted.before(last_mw), -fall)
    into_look_ahead(m, solved, "the ramp limit of {}", names, shifted, np.minimum(rise, fall) < np.inf)
    return shifted
