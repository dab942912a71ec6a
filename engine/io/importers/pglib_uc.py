"""A PGLib-UC case, by the model in that library's MODEL.tex: one bus, hourly periods and a spinning reserve."""

from pathlib import Path

from engine.case.case import Case
from engine.io.importers import costs
from engine.io.importers.draft import Draft
from engine.io.importers.records import Record, read_json
from engine.io.importers.switching import Switching

BUS = "System"
JUST_SWITCHED_H = 0.001
"""Stands for 0 hours on or off, which `initial_h` cannot hold because its sign gives the status."""


def read(path: Path, options: object) -> Case:
    file = read_json(path)
    draft = Draft(path, "PGLib-UC case")
    periods = file.periods("time_periods")
    draft.periods = range(1, periods + 1)
    draft.add("buses", name=BUS)
    draft.add("loads", name="Demand", bus=BUS, demand_mw=draft.series("demand", file.series("demand", periods)))
    reserves = file.series("reserves", periods, 0)
    draft.settings["spinning_reserve_mw"] = draft.series("reserves", reserves)
    draft.note("Grid", "The format has no grid, so everything is on one bus. Load may not be shed.")
    for name, unit in file.members("thermal_generators"):
        _thermal(draft, name, unit, any(reserves))
        _warn_of_unread(draft, unit)
    for name, plant in file.members("renewable_generators", {}):
        available = draft.series(name, plant.series("power_output_maximum", periods))
        least = draft.series(f"{name} minimum", plant.series("power_output_minimum", periods, 0))
        draft.add("renewables", name=name, bus=BUS, available_mw=available, min_mw=least)
        _warn_of_unread(draft, plant)
    _warn_of_unread(draft, file)
    return draft.case()


def _warn_of_unread(draft: Draft, record: Record) -> None:
    if keys := [key for key in record.unread() if key != "name"]:
        draft.warn("Other data", "These keys are not part of PGLib-UC's model, and were left out", *keys)


def _thermal(draft: Draft, name: str, unit: Record, holds_reserve: bool) -> None:
    low, high = unit.number("power_output_minimum"), unit.number("power_output_maximum")
    points = sorted((point.number("mw"), point.number("cost")) for point in unit.records("piecewise_production"))
    tiers = [(tier.number("lag"), tier.number("cost")) for tier in unit.records("startup", [])]
    ramp_up, ramp_down = unit.number("ramp_up_limit"), unit.number("ramp_down_limit")
    shutdown, min_down = min(unit.number("ramp_shutdown_limit"), high), unit.number("time_down_minimum")
    hours_on, hours_off, initial_mw = map(unit.number, ("time_up_t0", "time_down_t0", "power_output_t0"))
    was_on = bool(unit.number("unit_on_t0"))
    switching = Switching(
        startup_mw=min(unit.number("ramp_startup_limit"), low + ramp_up),
        shutdown_mw=min(shutdown, low + ramp_down),
        min_up_h=unit.number("time_up_minimum"),
        min_down_h=min_down,
        initial_h=max(hours_on, JUST_SWITCHED_H) if was_on else -max(hours_off, JUST_SWITCHED_H),
    )
    draft.add(
        "units",
        name=name,
        bus=BUS,
        max_mw=high,
        min_mw=low,
        **costs.cost_cells(draft, name, costs.between(costs.convex(draft, name, points), low, high)),
        **costs.startup_cells(draft, name, tiers),
        ramp_up_mw_h=ramp_up,
        ramp_down_mw_h=ramp_down,
        **switching.cells(draft, name, low, high, len(draft.periods)),
        initial_mw=initial_mw if was_on else None,
        must_run=bool(unit.number("must_run")),
    )
    draft.note(
        "Ramping",
        "PGLib-UC's ramp limits also hold at a start and a stop, so startup_mw and shutdown_mw are at most min_mw "
        "plus one hour's ramp.",
    )
    if holds_reserve and low + ramp_down < shutdown - costs.SAME_MW:
        note = "In the hour before a stop, the ramp-down limit caps output plus reserve, and not output alone, for"
        draft.warn("Ramping", note, name)
    if len({cost for _, cost in tiers}) > 1 and min(tiers)[0] > max(min_down, 1):
        draft.warn("Costs", "A start sooner than the first lag costs the hottest start, and not the coldest, for", name)
