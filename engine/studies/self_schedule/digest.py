"""A self-schedule in brief: the keys of `--json`, and the decisions that runs are compared on."""

from typing import Any

from engine.result import Result
from engine.studies.self_schedule.inputs import SET_METHODS, ScheduleSettings
from engine.studies.self_schedule.outputs import BASIS, OFFERS, SCHEDULE

_KEYS = ("forecast_profit", "expected_profit", "tail_profit", "cvar", "theta", "base_objective")


def attitude(settings: ScheduleSettings) -> str:
    """The method with the settings that it uses."""
    dials = {"cvar": ("confidence", "weight"), "info_gap": ("sigma",), **dict.fromkeys(SET_METHODS, ("robustness",))}
    used = dials.get(settings.method, ())
    return ", ".join([settings.method, *(f"{name} {getattr(settings, name):g}" for name in used)])


def json_keys(result: Result) -> dict[str, Any]:
    keys: dict[str, Any] = {name: result.figures[name] for name in _KEYS if name in result.figures}
    if not result.solved:
        return {"schedule": None, **keys}
    output = result.table(SCHEDULE.name).groupby("unit", sort=False)["output_mw"]
    return {"schedule": {unit: mw.tolist() for unit, mw in output}, **keys}


def digest(result: Result) -> dict[str, str]:
    if not result.solved:
        return {}
    running = result.table(SCHEDULE.name).groupby("unit")["on"].any()
    return {
        "Method": result.table(BASIS.name)["note"].iloc[0],
        "Units that run": f"{running.sum()} of {len(running)}",
        "Blocks offered": f"{len(result.table(OFFERS.name)):,}",
    }
