"""Reserves, storage, and whatever runs freely between two limits at one price."""

from collections.abc import Sequence

from engine.io.importers.records import Record
from engine.io.importers.unitcommitment.instance import Instance

_UNNAMED_RESERVES = {
    "Spinning (MW)": "spinning_reserve_mw",
    "Up-flexiramp (MW)": "flex_up_mw",
    "Down-flexiramp (MW)": "flex_down_mw",
}
"""Before version 0.3."""
_RESERVE_TYPES = {"spinning": ["spinning_reserve_mw"], "flexiramp": ["flex_up_mw", "flex_down_mw"]}


def add_reserves(instance: Instance) -> list[str]:
    """Set the requirements, and give the names of the products behind them."""
    draft, section = instance.draft, instance.file.record("Reserves", {})
    amounts: dict[str, list[list[float]]] = {}
    products = []
    if any(map(section.has, _UNNAMED_RESERVES)):
        amounts = {setting: [instance.series(section, key, 0)] for key, setting in _UNNAMED_RESERVES.items()}
        instance.warn_of_unread(section)
    else:
        for name, reserve in instance.section("Reserves", {}):
            amount = instance.series(reserve, "Amount (MW)")
            if not (settings := _RESERVE_TYPES.get(reserve.text("Type").lower())):
                draft.warn("Reserves", "Only spinning and flexiramp reserves carry over. Left out", name)
                continue
            products.append(name)
            for setting in settings:
                amounts.setdefault(setting, []).append(amount)
            if max(instance.series(reserve, "Shortfall penalty ($/MW)", -1)) >= 0:
                draft.warn("Penalties", "These reserves must be met in full; the file prices a shortfall", name)
    for setting, parts in amounts.items():
        if len(parts) > 1:
            draft.warn("Reserves", "Reserve products of one type were added up into one requirement.")
        if any(total := [sum(values) for values in zip(*parts, strict=True)]):
            draft.settings[setting] = draft.series(setting.removesuffix("_mw"), total)
    return products


def add_profiled(
    instance: Instance, name: str, bus: str, low: Sequence[float], high: Sequence[float], price: float
) -> None:
    """Output between two limits, at a price per MW and time step. Output below 0 is demand that is worth the price."""
    draft, price = instance.draft, price / instance.hours
    demand = [max(-mw, 0.0) for mw in low]
    if any(demand):
        draft.add("loads", name=name, bus=bus, demand_mw=draft.series(f"{name} demand", demand), tariff=name)
        draft.add("tariffs", name=name, price=price)
        draft.note(
            "Price-sensitive loads",
            "Each is a load whose tariff is its revenue, beside an 'unserved' row on the renewables sheet that "
            "offsets it at the same price.",
        )
        name += " unserved"
    available, least = ([mw + more for mw, more in zip(limit, demand, strict=True)] for limit in (high, low))
    draft.add(
        "renewables",
        name=name,
        bus=bus,
        available_mw=draft.series(name, available),
        min_mw=draft.series(f"{name} minimum", least),
        cost=price,
    )


def add_bids(instance: Instance) -> None:
    nothing = [0.0] * instance.periods
    for name, load in instance.section("Price-sensitive loads", {}):
        low = [-mw for mw in instance.series(load, "Demand (MW)")]
        add_profiled(instance, name, instance.bus(load), low, nothing, instance.constant(load, "Revenue ($/MW)", name))


def add_storage(instance: Instance) -> None:
    for name, unit in instance.section("Storage units", {}):
        _battery(instance, name, unit)


def _battery(instance: Instance, name: str, unit: Record) -> None:
    draft, hours = instance.draft, instance.hours
    least = instance.constant(unit, "Minimum level (MWh)", name, 0, max)
    most = instance.constant(unit, "Maximum level (MWh)", name, pick=min)
    initial = unit.number("Initial level (MWh)", 0)
    if not least <= initial <= most:
        draft.warn("Storage", "The initial level was moved inside the limits on the level for", name)
        initial = min(max(initial, least), most)
    end_least = unit.number("Last period minimum level (MWh)", least)
    end_most = unit.number("Last period maximum level (MWh)", most)
    if end_least != end_most:
        note = "A battery ends at one exact level here, so it ends at the allowed level nearest its initial one"
        draft.warn("Storage", note, name)
    if any(instance.series(unit, "Allow simultaneous charging and discharging", True)):
        draft.warn("Storage", "A battery never charges and discharges at once here; the file allows it for", name)
    if not 0 <= (loss := instance.constant(unit, "Loss factor", name, 0)) <= 1:
        raise unit.fault("Loss factor", "must be from 0 to 1. Correct it.")
    draft.add(
        "batteries",
        name=name,
        energy_mwh=most,
        charge_mw=instance.constant(unit, "Maximum charge rate (MW)", name, pick=min),
        discharge_mw=instance.constant(unit, "Maximum discharge rate (MW)", name, pick=min),
        bus=instance.bus(unit),
        min_energy_mwh=least,
        initial_mwh=initial,
        final_mwh=min(max(min(initial, end_most), end_least, least), most),
        min_charge_mw=instance.constant(unit, "Minimum charge rate (MW)", name, 0, max),
        min_discharge_mw=instance.constant(unit, "Minimum discharge rate (MW)", name, 0, max),
        charge_efficiency=instance.constant(unit, "Charge efficiency", name, 1),
        discharge_efficiency=instance.constant(unit, "Discharge efficiency", name, 1),
        self_discharge=round(1 - (1 - loss) ** (1 / hours), 14),
        charge_cost=instance.constant(unit, "Charge cost ($/MW)", name) / hours,
        discharge_cost=instance.constant(unit, "Discharge cost ($/MW)", name) / hours,
    )
