"""Bids in brief: the keys of `--json`, and the decisions that runs are compared on."""

from typing import Any

from engine.case.problems import in_periods
from engine.result import Result


def json_keys(result: Result) -> dict[str, Any]:
    if not result.solved:
        return {"profits": None}
    profits = result.table("profits")
    return {"profits": dict(zip(profits["battery"], profits["guaranteed_profit"].tolist(), strict=True))}


def digest(result: Result) -> dict[str, str]:
    decisions = {}
    for name, rows in result.table("storage").groupby("battery", sort=False) if result.solved else ():
        for mode in ("charge", "discharge"):
            periods = rows.loc[rows["mode"] == mode, "period"] - 1
            decisions[f"{name} {mode}s in"] = in_periods(periods) if len(periods) else "no period"
    return decisions
