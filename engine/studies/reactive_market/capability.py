"""Capability curves: beside the units table, and with each unit's operating points on them."""

import numpy as np

from engine.case.problems import listed
from engine.plots import Axis, Plot, Trace, Values
from engine.result import Result
from engine.studies.reactive_market.charts import context, values_of
from engine.studies.reactive_market.inputs import AcUnit, ReactiveInputs
from engine.studies.reactive_market.outputs import OUT
from engine.studies.study import Selection

MOST_PANELS = 16
MOST_IN_A_PANEL = 6
_ACTIVE, _REACTIVE = Axis("Active power", "MW"), Axis("Reactive", "MVAr")
_SHAPE = "bus min_mw max_mw min_mvar max_mvar rated_mva synchronous_reactance_pu field_voltage_pu opportunity_mvar"


def outline(unit: AcUnit, voltage: float) -> tuple[Values, Values]:
    """Around the unit's region at a terminal voltage: its four limits, cut by the circles (2) and (3)."""
    p = np.linspace(unit.min_mw, unit.max_mw, 81 if unit.rated_mva else 2)
    top, bottom = np.full(len(p), unit.max_mvar), np.full(len(p), unit.min_mvar)
    if rating := unit.rated_mva:
        with np.errstate(invalid="ignore"):
            armature = np.sqrt((voltage * rating) ** 2 - p**2)
            top, bottom = np.minimum(top, armature), np.maximum(bottom, -armature)
            if (x := unit.synchronous_reactance_pu) and (e := unit.field_voltage_pu):
                top = np.minimum(top, np.sqrt((voltage * e * rating / x) ** 2 - p**2) - voltage**2 * rating / x)
    inside = top >= bottom
    return np.r_[p[inside], p[inside][::-1]], np.r_[top[inside], bottom[inside][::-1]]


def _curves(unit: AcUnit, voltage: float) -> list[Trace]:
    name = f"Capability at {voltage:.3f} pu" if unit.rated_mva else "Capability"
    traces = [Trace(name, *outline(unit, voltage), "outline", "other")]
    if (level := unit.opportunity_mvar) is not None and level < unit.max_mvar and unit.min_mw < unit.max_mw:
        across = np.array([unit.min_mw, unit.max_mw])
        traces.append(Trace("Lost opportunity above", across, np.full(2, level), "line", "reference"))
    return traces


def preview(inputs: ReactiveInputs, selection: Selection) -> list[Plot]:
    chosen = [unit for unit in inputs.units if unit.row in selection.rows] or inputs.units
    return [Plot(f"Capability of {unit.name}", _ACTIVE, _REACTIVE, tuple(_curves(unit, 1.0))) for unit in chosen[:1]]


def chart(result: Result, stage: str) -> list[Plot]:
    """Like units at one bus share a panel. The curve is that at the bus's highest voltage."""
    inputs, time = context(result)
    p, q = (values_of(result, stage, "unit", column) for column in ("output_mw", "output_mvar"))
    regions = result.table("dispatch", stage)["region"].to_numpy(dtype=object).reshape(p.shape)
    voltage = dict(zip((b.name for b in inputs.buses), values_of(result, stage, "bus", "voltage_pu"), strict=True))
    alike: dict[object, list[int]] = {}
    for g, unit in enumerate(inputs.units):
        if (regions[g] != OUT).any():
            alike.setdefault(tuple(getattr(unit, column) for column in _SHAPE.split()), []).append(g)
    groups = [each[i : i + MOST_IN_A_PANEL] for each in alike.values() for i in range(0, len(each), MOST_IN_A_PANEL)]
    groups.sort(key=lambda group: -np.hypot(p[group], q[group]).sum())

    def points(g: int) -> Trace:
        on = np.flatnonzero(regions[g] != OUT).tolist()
        notes = tuple(f"{time.title(t)}, {regions[g, t]}, {voltage[inputs.units[g].bus][t]:.3f} pu" for t in on)
        return Trace(inputs.units[g].name, p[g, on], q[g, on], "points", notes=notes)

    plots = [_all_units(inputs, p, q, regions != OUT)] if len(groups) > MOST_PANELS else []
    for group in groups[: MOST_PANELS - len(plots)]:
        unit = inputs.units[group[0]]
        traces = (*_curves(unit, float(np.nanmax(voltage[unit.bus]))), *map(points, group))
        title = f"{listed(inputs.units[g].name for g in group)} at bus {unit.bus}"
        plots.append(Plot(title, _ACTIVE, _REACTIVE, traces))
    return plots


def _all_units(inputs: ReactiveInputs, p: Values, q: Values, running: Values) -> Plot:
    """Where there are too many for a panel each: every unit within its own ranges."""
    g, t = np.nonzero(running)

    def share(values: Values, unit: str) -> Values:
        low, high = (np.array([getattr(each, f"{end}_{unit}") for each in inputs.units])[g] for end in ("min", "max"))
        return 100 * (values[g, t] - low) / np.where(high > low, high - low, 1)

    traces = (
        Trace("Limits", np.array([0.0, 100, 100, 0]), np.array([0.0, 0, 100, 100]), "outline", "other"),
        Trace("Units", share(p, "mw"), share(q, "mvar"), "points", notes=tuple(inputs.units[i].name for i in g)),
    )
    title = f"All {len(inputs.units):,} units; the largest follow"
    return Plot(title, Axis("Share of active range", "%"), Axis("Share of reactive range", "%"), traces)
