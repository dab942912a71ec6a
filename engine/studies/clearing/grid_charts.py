"""Charts of what the grid does to a clearing result: congestion, outages, links, interfaces and losses."""

from dataclasses import replace

import numpy as np

from engine.case.outages import Outages
from engine.plots import Axis, Item, Plot, Role, Trace, Values
from engine.result import Result
from engine.studies.clearing.chart_data import MOST_LINES, binding_limits, context, shares_out, total, used, values
from engine.studies.item_kinds import NAMED_IN

MOST_PANELS = 3
"""More links or interfaces than this share a panel."""

_FLOW = Axis("Flow", "MW")


def congestion(result: Result, stage: str) -> list[Plot]:
    """Why prices differ between buses: the parts of the price that strays most, and the limits behind them."""
    time, limits = context(result)[1], binding_limits(result, stage)
    plots = _price_parts(result, stage)
    skipped = (
        result.tables["skipped_contingencies"]["line"].nunique() if "skipped_contingencies" in result.tables else 0
    )
    items = {each.title: each.item for each in limits}
    uncovered = f"; N-1 skips {skipped:,} {'line' if skipped == 1 else 'lines'} whose loss would split the grid"
    for title, axis, series in (
        ("Binding limits", Axis("Shadow price", "$/MWh"), {each.title: each.price for each in limits}),
        ("Overloads", Axis("Overload", "MW"), {each.title: each.overload_mw for each in limits}),
    ):
        names = sorted((name for name in series if used(series[name])), key=lambda name: -series[name].sum())
        if len(names) > MOST_LINES:
            title += f": the {MOST_LINES} largest of {len(names):,}"
        if names:
            traces = tuple(
                replace(time.trace(name, series[name], "step" if len(time.x) > 1 else "bar"), item=items[name])
                for name in names[:MOST_LINES]
            )
            title += uncovered * (skipped > 0 and axis.unit != "MW")
            plots.append(Plot(title, time.axis, axis, traces, related=(("flows", "flow_mw"), ("prices", "congestion"))))
    return plots


def _price_parts(result: Result, stage: str) -> list[Plot]:
    inputs, time = context(result)
    buses = [bus.name for bus in inputs.buses]
    lmp, energy, congested, loss = (
        values(result, "prices", stage, "bus", buses, column) for column in ("lmp", "energy", "congestion", "loss")
    )
    if not used(congested) and not used(loss):
        return []
    raised, moved = np.maximum(lmp - energy, 0).sum(axis=1), np.abs(lmp - energy).sum(axis=1)
    bus, most = (raised.argmax(), "raises") if raised.max() > moved.max() / 4 else (moved.argmax(), "moves")
    parts: tuple[tuple[str, Values, Role], ...] = (
        ("Energy", energy, "other"),
        ("Congestion", congested, "alert"),
        ("Loss", loss, "charge"),
    )
    traces = [time.trace(name, part[bus], "stack", role) for name, part, role in parts if used(part)]
    traces.append(time.trace("LMP", lmp[bus], role="reference"))
    traces = [replace(trace, source=("prices", trace.name.lower())) for trace in traces]
    title = f"Parts of the price at {buses[bus]}, where the grid {most} it most"
    return [Plot(title, time.axis, Axis("Price", "$/MWh"), tuple(traces), item=Item("buses", buses[bus]))]


def outages(result: Result, stage: str) -> list[Plot]:
    inputs, time = context(result)
    if not (shares := shares_out(inputs)):
        return []
    items, out = [*shares][::-1], np.array([*shares.values()])[::-1]
    rows = np.arange(len(items), dtype=float)
    x, y = np.tile(time.edges[[0, -1, -1]], len(rows)), (rows[:, np.newaxis] + [0, 0, np.nan]).ravel()
    marks = [Trace("In service", x, y, role="other")]
    states: tuple[tuple[str, np.ndarray, Role], ...] = (
        ("Out", out == 1, "alert"),
        ("Partly out", (out > 0) & (out < 1), "wait"),
    )
    for name, chosen, role in states:
        row, period = np.nonzero(chosen)
        notes = tuple(
            f"{items[i][1]}, {time.title(int(t))}: {out[i, t]:.0%} out" for i, t in zip(row, period, strict=True)
        )
        marks += [Trace(name, time.x[period], rows[row], "points", role, notes)] if notes else []
    rows_of = tuple(Item(NAMED_IN[kind][0], name) if kind in NAMED_IN else None for kind, name in items)
    axis = Axis("Equipment", names=tuple(f"{name} ({kind})" for kind, name in items), items=rows_of)
    plots = [Plot("What is out of service", time.axis, axis, tuple(marks))]
    cover: tuple[tuple[str, Values, Role], ...] = (
        ("Battery discharge", total(result, "storage", stage, "discharge_mw"), "discharge"),
        ("Battery charge", -total(result, "storage", stage, "charge_mw"), "charge"),
        ("Shed load", total(result, "demand", stage, "shed_mw"), "alert"),
    )
    if traces := tuple(time.trace(name, power, "stack", role) for name, power, role in cover if used(power)):
        plots.append(Plot("Storage and shed load meanwhile", time.axis, Axis("Power", "MW"), traces))
    return plots


def transfers(result: Result, stage: str) -> list[Plot]:
    """Each link and interface against its limits, and the power that is lost on the way."""
    inputs, time = context(result)
    share = Outages(inputs, inputs.outages).available
    links = {
        link.name: (
            f"Link {link.name}, from {link.from_bus} to {link.to_bus}",
            link.limit_mw * left,
            link.reverse_mw * left,
        )
        for link in inputs.links
        for left in [share("link", link.name)]
    }
    interfaces = {each.name: (f"Interface {each.name}", each.limit_mw, each.reverse_mw) for each in inputs.interfaces}
    plots = [*_against_limits(result, stage, "link", links), *_against_limits(result, stage, "interface", interfaces)]
    lost = {
        name: total(result, table, stage, "loss_mw") for name, table in (("Lines", "flows"), ("Links", "link_flows"))
    }
    if traces := tuple(time.trace(name, power, "stack") for name, power in lost.items() if used(power)):
        plots.append(Plot("Losses", time.axis, Axis("Loss", "MW"), traces))
    return plots


def _against_limits(result: Result, stage: str, kind: str, items: dict[str, tuple[str, Values, Values]]) -> list[Plot]:
    time = context(result)[1]
    flows = dict(zip(items, values(result, f"{kind}_flows", stage, kind, [*items], "flow_mw"), strict=True))
    sheet, source = f"{kind}s", (f"{kind}_flows", "flow_mw")
    if len(items) > MOST_PANELS:
        busiest = sorted(items, key=lambda name: -np.abs(flows[name]).sum())[:MOST_LINES]
        title = (
            f"The {len(busiest)} busiest of {len(items):,} {kind}s" if len(busiest) < len(items) else f"{kind.title()}s"
        )
        return [
            Plot(
                title,
                time.axis,
                _FLOW,
                tuple(time.trace(name, flows[name], sheet=sheet) for name in busiest),
                source=source,
            )
        ]
    plots = []
    for name, (title, forward, reverse) in items.items():
        traces: list[Trace] = [time.trace("Flow", flows[name], "stack")]
        backwards = used(np.minimum(flows[name], 0))
        if used(np.maximum(flows[name], 0)) or not backwards:
            traces.append(time.trace("Limit", forward, role="reference"))
        if backwards:
            traces.append(time.trace("Reverse limit", -reverse, role="reference"))
        plots.append(Plot(title, time.axis, _FLOW, tuple(traces), item=Item(sheet, name)))
    return plots
