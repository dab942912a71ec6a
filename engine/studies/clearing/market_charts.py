"""Charts of the reserve products, and of what each supplier earns from each stream."""

from dataclasses import replace

import numpy as np

from engine.case.inputs import grouped
from engine.plots import Axis, Item, Plot, Role, Trace, Values
from engine.result import Result
from engine.studies.clearing.chart_data import awards, context, used, values
from engine.studies.item_kinds import NAMED_IN

MOST_PROVIDERS = 5
MOST_PRODUCTS = 3
"""The earnings chart shows more reserve products than this as one stream."""
MOST_EARNERS = 10


def reserves(result: Result, stage: str) -> list[Plot]:
    inputs, time = context(result)
    if not inputs.reserves:
        return []
    products, offers = [product.name for product in inputs.reserves], grouped(inputs.reserve_offers, "reserve")
    prices, shortages = (
        values(result, "reserve_prices", stage, "reserve", products, column) for column in ("price", "shortage_mw")
    )
    lines = time.traces("reserves", products, prices)
    plots = [Plot("Reserve prices", time.axis, Axis("Price", "$/MW/h"), lines, source=("reserve_prices", "price"))]
    batteries = {battery.name for battery in inputs.batteries}
    technology = {unit.name: unit.technology for unit in inputs.units}
    for product, shortage in zip(inputs.reserves, shortages, strict=True):
        providers = [offer.provider for offer in offers.get(product.name, ())]
        held: dict[str, Values] = {}
        for provider, award in zip(providers, awards(result, stage, product.name, providers), strict=True):
            group = technology.get(provider) or provider
            held[group] = held.get(group, 0) + award
        stores = [name for name in held if name in batteries and used(held[name])]
        units = [name for name in held if name not in batteries and used(held[name])]
        named = sorted(units, key=lambda name: -held[name].sum())[:MOST_PROVIDERS]
        traces = [time.trace(name, held[name], "stack") for name in units if name in named]
        groups: tuple[tuple[list[str], str, Role], ...] = (
            ([name for name in units if name not in named], "others", "other"),
            (stores, "batteries", "discharge"),
        )
        for members, words, role in groups:
            if members:
                name = f"{len(members)} {words}" if len(members) > 1 else members[0]
                traces.append(time.trace(name, np.sum([held[each] for each in members], axis=0), "stack", role))
        alone = {name: Item("units", name) for name in providers if technology.get(name) == ""}
        alone |= {name: Item("batteries", name) for name in stores}
        traces = [replace(trace, item=alone.get(trace.name)) for trace in traces]
        if used(shortage):
            traces.append(time.trace("Shortage", shortage, "stack", "alert"))
        traces.append(time.trace("Requirement", product.requirement_mw, role="reference"))
        plots.append(
            Plot(
                f"{product.direction.title()}ward reserve: {product.name}",
                time.axis,
                Axis("Award", "MW"),
                tuple(traces),
                item=Item("reserves", product.name),
            )
        )
    return plots


def earnings(result: Result, stage: str) -> list[Plot]:
    """Settlements are expected amounts, so every stage shows the same."""
    inputs = context(result)[0]
    stores = {("battery", battery.name): battery.name for battery in inputs.batteries}
    plants = {("unit", each.name): each.technology or each.name for each in inputs.units}
    plants |= {("renewable", each.name): each.technology or each.name for each in inputs.renewables}
    expected = " on average over the scenarios" if len(result.stages) > 1 else ""
    return [
        _streams(result, f"What {whose} earn{expected}", label, groups)
        for whose, label, groups in (("batteries and trains", "Battery", stores), ("plants", "Plant", plants))
        if groups
    ]


def _streams(result: Result, title: str, label: str, group_of: dict[tuple[str, str], str]) -> Plot:
    """The bars of a group add up to its profit with make-whole."""
    rows = result.table("settlements").set_index(["kind", "participant"]).loc[[*group_of]]
    groups = list(dict.fromkeys(group_of.values()))
    position = {group: index for index, group in enumerate(groups)}

    def summed(amounts: Values) -> Values:
        sums = np.zeros(len(groups))
        np.add.at(sums, [position[group] for group in group_of.values()], np.array(amounts, dtype=float))
        return sums

    by_product = {}
    for product in context(result)[0].reserves:
        sold = result.table("reserve_settlements")
        revenue = dict(sold.loc[sold["reserve"] == product.name, ["provider", "revenue"]].to_numpy().tolist())
        by_product[product.name] = summed(
            np.array([revenue.get(name, 0) * (kind != "renewable") for kind, name in group_of])
        )
    rest = summed(rows["reserve_revenue"].to_numpy()) - sum(by_product.values())
    if len(by_product) > MOST_PRODUCTS:
        by_product = {"all products": np.sum([*by_product.values()], axis=0)}
    streams: list[tuple[str, Values, Role]] = [
        ("Energy", summed(rows["energy_revenue"].to_numpy()), ""),
        *((f"Reserve: {name}", amounts, "") for name, amounts in by_product.items()),
        ("Spinning reserve and ramping", rest, ""),
        ("Heat", summed(rows["heat_revenue"].to_numpy()), ""),
        ("Make-whole", summed(rows["make_whole"].to_numpy()), "alert"),
        ("Cost", -summed(rows["cost"].to_numpy()), "other"),
    ]
    profit = "Profit with make-whole" if used(rows["make_whole"].to_numpy().round(2)) else "Profit"
    streams.append((profit, np.sum([amounts for _, amounts, _ in streams], axis=0), "reference"))
    shown = np.argsort(-np.abs([amounts for _, amounts, _ in streams]).sum(axis=0), kind="stable")[:MOST_EARNERS]
    title += f": the {len(shown)} largest of {len(groups):,}" if len(shown) < len(groups) else ""
    x = np.arange(len(shown), dtype=float)
    bars = tuple(
        Trace(name, x, amounts[shown], "bar", role)
        for name, amounts, role in streams
        if name in ("Energy", profit) or used(amounts.round(2))
    )
    names = tuple(groups[index] for index in shown)
    alone = {name: Item(NAMED_IN[kind][0], name) for (kind, name), group in group_of.items() if name == group}
    axis = Axis(label, names=names, items=tuple(map(alone.get, names)))
    return Plot(title, axis, Axis("Amount", "$"), bars, source=("settlements", "profit"))
