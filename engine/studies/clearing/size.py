"""How large a case's model will be, from the case's counts alone."""

import math
from collections import Counter

from engine.solving.size import Factor, refuse_if_too_large
from engine.studies.clearing.inputs import ClearingInputs

_BYTES_A_ROW = 1_000
"""The least that one of the grid's limits takes to be stated."""
_BYTES_A_VARIABLE = 3_500
"""Building alone takes about 2,000, and the solvers' copies most of that again."""
_CHP_COLUMNS = 20
"""The fewest pieces that the two squares in a CHP unit's cost are likely to be cut into."""
_LOSS_COLUMNS = 60
"""About how many pieces a line's losses have, for both ways together."""


def _scenario_count(inputs: ClearingInputs) -> int:
    settings = inputs.settings
    if not settings.scenarios_sampled:
        return len(inputs.scenarios)
    varies = settings.load_error_sd or (inputs.heat_loads and settings.heat_error_sd)
    return min(settings.scenarios_sampled, settings.scenarios_kept) if varies else 1


def arc_count(inputs: ClearingInputs) -> int:
    """The most stays and journeys that the trains could choose among."""
    trains, spans = sum(one.bus is None for one in inputs.batteries), inputs.periods / inputs.settings.rail_span_periods
    return trains * math.ceil(spans) * (len(inputs.stations) + 2 * len(inputs.tracks))


def variable_count(inputs: ClearingInputs, direct: bool = False) -> float:
    """About how many variables the model has. With `direct`, trains make no journey but to their end stations."""
    settings, periods = inputs.settings, inputs.periods
    blocks, corners = (Counter(row.unit for row in rows) for rows in (inputs.offers, inputs.chp_regions))
    in_dispatch = sum(
        (blocks[unit.name] or (settings.cost_segments if unit.quadratic_cost else 1))
        + corners[unit.name]
        + _CHP_COLUMNS * bool(unit.heat_quadratic_cost or unit.power_heat_cost)
        for unit in inputs.units
    )
    in_dispatch += len(inputs.units) * bool(settings.spinning_reserve_mw.any())
    in_dispatch += len(inputs.renewables) + len(inputs.links) + len(inputs.reserve_offers)
    in_dispatch += sum(bool(load.shiftable) + (settings.voll is not None) for load in inputs.loads)
    in_dispatch += _LOSS_COLUMNS * settings.losses * sum(bool(line.resistance_pu) for line in inputs.lines)
    in_dispatch += len(inputs.lines) * (settings.overload_price is not None)
    in_dispatch += len({item.bus for items in (inputs.units, inputs.renewables, inputs.loads) for item in items})

    trains = [battery for battery in inputs.batteries if battery.bus is None]
    sites, arcs = len(inputs.batteries) - len(trains), 0.0 if direct else arc_count(inputs)
    spans = math.ceil(periods / settings.rail_span_periods)
    for train in trains:
        if direct:
            stops = 1 if train.free_end or train.start_station == train.end_station else math.sqrt(len(inputs.stations))
            sites, arcs = sites + round(stops), arcs + spans * (2 * stops - 1)
        else:
            sites += sum(station.bus is not None for station in inputs.stations)
    in_dispatch += 2 * sites + len(inputs.batteries)
    return periods * (3 * len(inputs.units) + 2 * sites + (1 + _scenario_count(inputs)) * in_dispatch) + 2 * arcs


def _contingency_pairs(inputs: ClearingInputs) -> int:
    """Each line that may trip, with each line that then has a limit."""
    lines = inputs.lines if inputs.settings.security == "n-1" else []
    return sum(line.contingency for line in lines) * sum(line.emergency_mw is not None for line in lines)


def check_size(inputs: ClearingInputs, every_limit: bool = False) -> None:
    """Raise CaseError, with what to reduce, if the model cannot fit in memory. A search states few of the grid's
    limits; `every_limit` is for a model that states them all."""
    case, settings = inputs.case, inputs.settings
    scenarios = _scenario_count(inputs)
    trains = sum(battery.bus is None for battery in inputs.batteries)
    curves = any(unit.quadratic_cost for unit in inputs.units)
    factors = [
        Factor(scenarios, "scenarios", "lower scenarios_kept", case.setting_place("scenarios_kept"))
        if settings.scenarios_sampled
        else Factor(scenarios, "scenarios", "keep fewer", case.place("scenarios")),
        Factor(inputs.periods, "periods", "solve a shorter horizon, or use longer periods"),
        Factor(
            trains * len(inputs.stations),
            "pairs of a train and a station",
            "keep fewer trains or stations, or raise rail_span_periods",
            case.setting_place("rail_span_periods"),
        ),
        Factor(
            len(inputs.lines) * settings.losses, "lines with losses", "set losses to no", case.setting_place("losses")
        ),
        Factor(
            settings.cost_segments * curves,
            "chords to a cost curve",
            "lower cost_segments",
            case.setting_place("cost_segments"),
        ),
    ]
    variables, rows = variable_count(inputs), 0
    if every_limit:
        moments, pairs = inputs.periods * (1 + scenarios), _contingency_pairs(inputs)
        variables += moments * (len(inputs.buses) + len(inputs.lines))
        rows = 2 * moments * pairs
        cure = "a plain solve or an export states them all, so set security to none or name fewer contingencies"
        factors.insert(0, Factor(pairs, "pairs of a line and a contingency", cure, case.setting_place("security")))
    refuse_if_too_large(variables, factors, _BYTES_A_VARIABLE + _BYTES_A_ROW * rows / max(variables, 1))
    draws = settings.scenarios_sampled
    sampling = Factor(draws, "draws", "lower scenarios_sampled", case.setting_place("scenarios_sampled"))
    refuse_if_too_large(draws * (draws + 4 * inputs.periods), [sampling], bytes_each=8)
