"""Buses, their loads, and lines."""

import math

from engine.case.case import Cell
from engine.io.importers.records import Record
from engine.io.importers.unitcommitment.instance import Instance

ONE_PU = 100 * math.pi / 180
"""The susceptance that the published instances give a reactance of 1 pu. Flows depend only on ratios."""
_SECTIONS = ("Transmission lines", "Branches")


def add_buses(instance: Instance) -> None:
    draft, file = instance.draft, instance.file
    one_bus = not any(file.get(section, None) for section in _SECTIONS)
    for name, bus in instance.section("Buses"):
        if one_bus and instance.buses:
            draft.note("Grid", "The file has no lines, so everything is on its first bus.")
            instance.buses[name] = next(iter(instance.buses))
        else:
            instance.buses[name] = name
            draft.add("buses", name=name)
        if any(demand := instance.series(bus, "Load (MW)")):
            load = f"Load {name}"
            draft.add("loads", name=load, bus=instance.buses[name], demand_mw=draft.series(load, demand))
    if not instance.buses:
        raise file.fault("Buses", "is empty. Add at least one bus.")


def add_lines(instance: Instance) -> None:
    for section in _SECTIONS:
        for name, line in instance.section(section, {}):
            instance.draft.add(
                "lines",
                name=name,
                from_bus=instance.bus(line, "Source bus"),
                to_bus=instance.bus(line, "Target bus"),
                **_impedance(line),
                limit_mw=_limit(instance, name, line),
            )


def _impedance(line: Record) -> dict[str, Cell]:
    line.get("Reactance (ohms)", None)
    if line.has("Reactance (p.u.)"):
        return {
            "reactance_pu": line.number("Reactance (p.u.)"),
            "tap": line.limit("Tap ratio (p.u.)"),
            "shift_deg": math.degrees(line.number("Phase shift (rad)", 0)) or None,
        }
    if not (susceptance := line.number("Susceptance (S)")):
        raise line.fault("Susceptance (S)", "is 0, so the line can carry nothing. Correct it or delete the line.")
    return {"reactance_pu": ONE_PU / susceptance}


def _limit(instance: Instance, name: str, line: Record) -> float | None:
    key = "Normal flow limit (MVA)" if line.has("Normal flow limit (MVA)") else "Normal flow limit (MW)"
    penalty = instance.series(line, "Flow limit penalty ($/MW)", 5000)
    if line.get(key, math.inf) == math.inf:
        return None
    if max(penalty) >= 0:
        instance.draft.warn("Penalties", "Line limits are firm here; the file lets them be broken at a penalty.")
    return instance.constant(line, key, name, pick=min)
