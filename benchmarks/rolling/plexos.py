"""A result beside the PLEXOS solution that is published with RTS-GMLC, over the hours that both cover."""

from pathlib import Path

import numpy as np
import pandas as pd

from engine.case.case import Case
from engine.result import Result


def _cold_starts(case: Case) -> dict[str, float]:
    units, tiers = case.sheet("units"), case.sheet("startup_costs")
    cold = {name: cost or 0.0 for name, cost in zip(units.column("name"), units.column("startup_cost"), strict=True)}
    for name, cost in zip(tiers.column("unit"), tiers.column("cost"), strict=True):
        cold[name] = max(cold[name], cost)
    return cold


def with_its_switching_costs(case: Case) -> None:
    """Every start and every stop costs a cold start."""
    for row, cost in enumerate(_cold_starts(case).values()):
        for column in ("startup_cost", "shutdown_cost"):
            case.sheet("units").set(row, column, cost)
    del case.sheets["startup_costs"]


def with_its_plants(case: Case) -> None:
    """The published solution has no battery and no solar thermal plant."""
    del case.sheets["batteries"]
    plants = case.sheet("renewables")
    plants.set(plants.column("name").index("212_CSP_1"), "scale", 0)


def without_reserves(case: Case) -> None:
    del case.sheets["reserves"], case.sheets["reserve_offers"]


TRIALS = {"switching": with_its_switching_costs, "plants": with_its_plants, "no_reserves": without_reserves}
"""Changes to the case, each of which tests one explanation of a difference."""


def _recosted(units: pd.DataFrame, generation: pd.DataFrame, on: pd.DataFrame) -> dict[str, float]:
    """The published schedule's costs, worked out from gen.csv."""
    running = starts = stops = 0.0
    for name, unit in units[units["Fuel Price $/MMBTU"] > 0].iterrows():
        mw = unit["PMax MW"] * unit[[f"Output_pct_{k}" for k in range(4)]].to_numpy(float)
        rates = unit[["HR_avg_0", "HR_incr_1", "HR_incr_2", "HR_incr_3"]].to_numpy(float) / 1000
        fuel = np.interp(generation[name], mw, np.cumsum(np.diff(mw, prepend=0) * rates)) * on[name]
        running += (unit["Fuel Price $/MMBTU"] * fuel + unit["VOM"] * generation[name]).sum()
        cold = unit["Fuel Price $/MMBTU"] * unit["Start Heat Cold MBTU"]
        starts, stops = starts + cold * (on[name].diff() > 0.5).sum(), stops + cold * (on[name].diff() < -0.5).sum()
    return {"running": running, "starts, all cold": starts, "stops at the cost of a cold start": stops}


def compare(result: Result, source: Path, folder: Path) -> None:
    hours = pd.DatetimeIndex(result.case.sheet("profiles").column("period"))
    cost, generation, price, on = (
        pd.read_csv(folder / f"PLEXOS_DA_solution_{name}.csv", index_col="time", parse_dates=True).loc[hours]
        for name in ("cost", "generation", "price", "commitment")
    )
    ours, theirs = result.figures["total_cost"], cost.to_numpy().sum()
    print(f"\nCost: {ours:,.0f} against PLEXOS's {theirs:,.0f}, a ratio of {ours / theirs:.4f}")

    def wide(table: str, item: str, column: str) -> pd.DataFrame:
        return result.table(table, "day-ahead").pivot(index="period", columns=item, values=column).set_axis(hours)

    units = pd.read_csv(next(source.rglob("gen.csv")), index_col="GEN UID")
    parts = _recosted(units, generation, on)
    print("PLEXOS's schedule on the tables' costs:", "; ".join(f"{name} {value:,.0f}" for name, value in parts.items()))
    print(f"That leaves {theirs - sum(parts.values()):,.0f} of its cost unexplained.")
    print(f"Our own running cost is {wide('dispatch', 'unit', 'cost').to_numpy().sum():,.0f}.")
    output = pd.concat(
        [wide("dispatch", "unit", "output_mw"), wide("renewable_output", "renewable", "output_mw")], axis=1
    )
    status = wide("commitment", "unit", "on").astype(float)
    columns = {
        "GWh": output.sum() / 1000,
        "PLEXOS GWh": generation.sum() / 1000,
        "k$": (wide("dispatch", "unit", "cost") + wide("commitment", "unit", "startup_cost")).sum() / 1000,
        "PLEXOS k$": cost.sum() / 1000,
        "starts": (status.diff() > 0.5).sum(),
        "PLEXOS starts": (on[status.columns].diff() > 0.5).sum(),
    }
    table = pd.DataFrame(columns).groupby(units["Category"]).sum()
    table.loc["All"] = table.sum()
    print(table.to_string(float_format="{:,.1f}".format))

    prices = {"Switchyard": wide("prices", "bus", "lmp")[price.columns], "PLEXOS": price}
    spread = pd.DataFrame({name: each.stack().describe(percentiles=[0.05, 0.5, 0.95]) for name, each in prices.items()})
    print(f"\nPrices over all buses and hours ($/MWh)\n{spread.iloc[1:].to_string(float_format='{:,.2f}'.format)}")
    apart = (prices["Switchyard"] - price).abs().to_numpy().mean()
    together = prices["Switchyard"].mean(axis=1).corr(price.mean(axis=1))
    print(f"They are {apart:.2f} apart on average, and the hourly means have a correlation of {together:.2f}.")
