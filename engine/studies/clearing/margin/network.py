"""Small changes to the flows: links, losses, the balance of each island and the limits that are reached."""

from collections.abc import Sequence
from copy import copy

import numpy as np

from engine.model.components.network.limits import FlowLimit, GridLimits
from engine.model.components.network.loss_chords import loss_chords
from engine.studies.clearing.margin.amounts import Array
from engine.studies.clearing.margin.changes import BOOKS, REACHED, Action, Changes, Rule, column, names_of
from engine.studies.clearing.margin.solved import Solved

_Reached = tuple[FlowLimit, int, int, int, float]
"""A limit, the stage, the period, 1 at its upper end or -1 at its lower, and by how much it is exceeded."""


def add_links(m: Changes, solved: Solved, free_decisions: bool) -> None:
    links, flow = solved.inputs.links, solved["link_flows", "flow_mw"]
    ends, arrives = (solved.buses_of(links, "from_bus"), solved.buses_of(links, "to_bus")), 1 - column(links, "loss")
    limits = [column(links, name) * solved.available("link", links) for name in ("limit_mw", "reverse_mw")]
    # A link with a loss is held to one way. While it is idle it may take either, unless sending both ways would pay.
    one_way = (arrives < 1) & (limits[0] > 0) & (limits[1] > 0)
    idle = np.abs(flow) <= REACHED
    turns = idle & free_decisions & (np.minimum(*(solved.duals[:, end[:, 0]] for end in ends)) > -1e-7)
    m.is_whole &= not (one_way & idle & ~turns).any()
    for sign, most, (sender, receiver), way in zip((1, -1), limits, (ends, ends[::-1]), ("", " back"), strict=True):
        may = ~one_way | turns | (sign * flow > REACHED)
        sends = Action(f"link{way}", names_of(links), f"link {{name}} would send {{amount}} MWh {{more}}{way}")
        sent = m.variable(sends, np.maximum(sign * flow, 0), 0, most * may)
        m.inject(sender, -sent)
        m.inject(receiver, arrives * sent)


def add_network(m: Changes, solved: Solved) -> None:
    grid, stages = solved.limits.grid, np.arange(m.shape[0])
    for _, network, periods in grid.by_topology(np.arange(grid.periods)):
        places = np.stack(np.meshgrid(stages, np.arange(network.island_count), periods, indexing="ij"), axis=-1)
        rows = m.new_rows(Rule(), places.reshape(-1, 3), True).reshape(places.shape[:-1])[:, network.island]
        buses = m.place(*np.ix_(stages, np.arange(len(grid.buses)), periods))
        m.on_buses.put(np.ones(rows.size), rows.ravel(), buses.ravel())
    if solved.inputs.settings.losses:
        _add_losses(m, solved)
    _add_limits(m, solved, _reached(solved.limits, solved["flows", "flow_mw"]))


def shift_factors(limits: GridLimits, watched: Sequence[FlowLimit], topology: int) -> Array:
    """By limit and bus, the flow that it limits for each MW that is fed in there."""
    weights = np.zeros((len(limits.grid.lines), len(watched)))
    for place, limit in enumerate(watched):
        for line, weight in limits.weights(limit, topology):
            weights[line, place] += weight
    return limits.grid.topologies[topology].by_bus(weights).T


def _watch(
    m: Changes, limits: GridLimits, watched: Sequence[FlowLimit], places: Array, rows: Array, signs: Array
) -> None:
    """Enter the watched flows in their rows. `places` has the stage and the period of each."""
    for topology, _, own in limits.grid.by_topology(places[:, 1]):
        distinct = {limit: place for place, limit in enumerate(dict.fromkeys(watched[each] for each in own))}
        factors = shift_factors(limits, list(distinct), topology)[[distinct[watched[each]] for each in own]]
        row, bus = np.nonzero(np.abs(factors) > 1e-9)
        at = own[row]
        m.on_buses.put(signs[at] * factors[row, bus], rows[at], m.place(places[at, 0], bus, places[at, 1]))


def _reached(limits: GridLimits, flows: Array) -> list[_Reached]:
    stages, _, periods = flows.shape
    tighter = copy(limits)
    tighter.limit_mw, tighter.emergency_mw = limits.limit_mw - REACHED, limits.emergency_mw - REACHED
    full = tighter.overloads(np.hstack(list(flows)), np.tile(np.arange(periods), stages))
    found: list[_Reached] = []
    for sign in (1, -1):
        excess = sign * full.flow_mw - full.limit_mw - REACHED
        for each in np.flatnonzero(excess > -REACHED).tolist():
            stage, t = divmod(int(full.moment[each]), periods)
            found.append((full.limit(each), stage, t, sign, float(excess[each])))
    for limit in limits.intact:
        if not limit.is_rating:
            flow = sum(
                (weight * flows[:, line] for line, weight in limits.weights(limit, 0)), np.zeros((stages, periods))
            )
            for sign, end in zip((-1, 1), limits.range(limit), strict=True):
                found += [
                    (limit, stage, t, sign, 0.0) for stage, t in np.argwhere(sign * (flow - end) > -REACHED).tolist()
                ]
    return found


def _add_limits(m: Changes, solved: Solved, reached: Sequence[_Reached]) -> None:
    if not reached:
        return
    limits, watched = solved.limits, [each[0] for each in reached]
    stage, period, sign, excess = np.array([each[1:] for each in reached]).T
    places = np.c_[stage, period].astype(np.intp)
    distinct = {limit: place for place, limit in enumerate(dict.fromkeys(watched))}
    names, item = [limits.meaning(limit).words for limit in distinct], np.array([distinct[each] for each in watched])
    rows = m.new_rows(Rule("{}", names, is_grid=True), np.c_[places[:, 0], item, places[:, 1]], False)
    _watch(m, limits, watched, places, rows, sign)
    if limits.overload_price is not None:
        at, soft = (places[:, 0], item, places[:, 1]), np.array([limit.is_rating for limit in watched])
        now, most = np.zeros((2, m.shape[0], len(names), m.shape[2]))
        np.maximum.at(now, at, excess)
        most[at] = np.where(soft, np.inf, 0)
        exceeds = Action("overload", names, "{name} would be exceeded by {amount} MW {more}", is_energy=False)
        m.terms.add(rows, -m.variable(exceeds, now, 0, most, limits.overload_price), at)


def _add_losses(m: Changes, solved: Solved) -> None:
    grid, inputs = solved.limits.grid, solved.inputs
    lossy = [index for index, line in enumerate(inputs.lines) if line.resistance_pu > 0]
    now = solved["flows", "flow_mw"][:, lossy]
    slope = np.empty((2, *now.shape))
    for place, index in enumerate(lossy):
        ends, chords = loss_chords(inputs.lines[index].resistance_pu / grid.base_mva, 2 * np.abs(now[:, place]).max())
        piece = np.searchsorted(np.r_[-ends[-2:0:-1], ends[:-1]], [now[:, place] + REACHED, now[:, place] - REACHED])
        slope[:, :, place] = np.r_[-chords[::-1], chords][piece]
    buses = grid.from_bus[lossy], grid.to_bus[lossy]
    # At a negative price the solve holds a flow to one side of a kink, and the tables do not say to which.
    held = (slope[0] > slope[1]) & (solved.duals[:, buses[0]] + solved.duals[:, buses[1]] < -1e-7)
    m.is_whole &= not held.any()
    room = np.where(held, 0, np.inf)
    flow = m.variable(BOOKS, now, now - room, now + room)
    for end in buses:
        m.inject(end[:, np.newaxis], -0.5 * flow.along(*slope))
    every = np.ones(now.shape, bool)
    places = np.argwhere(every)
    rows = m.new_rows(Rule(), places, True)
    m.terms.add(rows, -flow, every)
    watched = [FlowLimit("line", lossy[place]) for place in places[:, 1].tolist()]
    _watch(m, solved.limits, watched, places[:, [0, 2]], rows, np.ones(len(rows)))
