"""What a unit's other status in one period would cost."""

from itertools import count

from engine.case.case import Case
from engine.case.grid_tables import GridUnit
from engine.case.problems import in_periods, listed
from engine.control import Control
from engine.result import Result
from engine.studies.clearing.explaining.reading import inputs_behind
from engine.studies.clearing.explaining.unit import UnitStatus
from engine.studies.clearing.inputs import ClearingInputs
from engine.studies.clearing.outputs import DAY_AHEAD
from engine.studies.explaining.asking import bad_option
from engine.studies.explaining.what_if import FORCED, solved_again, with_outage
from engine.studies.explaining.wording import per_mwh, period_in
from engine.studies.study import Findings


def what_if_unit(result: Result, name: str, t: int, wanted: str, control: Control) -> Findings:
    inputs, status = inputs_behind(result), UnitStatus(result, name, t)
    state, other = ("on", "off") if status.is_on else ("off", "on")
    if wanted == state:
        raise bad_option("status", f"{name} is {state} in period {t + 1} already. Enter {other}, or leave it blank.")
    title = f"What if {name} were {other} in period {t + 1}?"
    if reason := status.kept_off():
        return Findings(title, f"{name} cannot be on in period {t + 1}. {reason}", result.case, data={"loss": None})
    case = with_outage(inputs, "unit", name, range(t, t + 1)) if status.is_on else _held_on(inputs, status.unit, t)
    premise = f"Suppose that {name} is {other} in {period_in(inputs, t)}."
    if rule := status.kept_on():
        premise += f" That sets a rule aside, as an outage would. {rule}"
    findings = solved_again(result, case, title, premise, control)
    if findings.data["loss"] is not None:
        findings.conclusion += f" {_changes(result, findings.runs[FORCED], status.unit, t)}"
    return findings


def _held_on(inputs: ClearingInputs, unit: GridUnit, t: int) -> Case:
    case = inputs.case.copy()
    if inputs.periods == 1:
        case.sheets["units"].set(unit.row, "must_run_when", 1)
        return case
    profiles = case.sheets["profiles"]
    column = next(name for number in count(1) if (name := f"what_if_{number}") not in profiles.columns)
    for period in range(inputs.periods):
        already = unit.must_run_when is not None and unit.must_run_when[period] > 0
        profiles.set(period, column, int(period == t or already))
    case.sheets["units"].set(unit.row, "must_run_when", column)
    return case


def _changes(result: Result, other: Result, unit: GridUnit, t: int) -> str:
    """Of the commitment, of shed load, and of the price at the unit's bus."""
    both = result.tables["commitment"].merge(other.tables["commitment"], on=["unit", "period"], suffixes=("", "_then"))
    changed = both[both["on"] != both["on_then"]].groupby(["unit", "on_then"], sort=False)["period"]
    switched = [f"{name} is {'on' if on else 'off'} in {in_periods(own - 1)}" for (name, on), own in changed]
    said = [f"Against the first schedule, {listed(switched)}."]
    if abs(shed := other.figures["shed_mwh"] - result.figures["shed_mwh"]) >= 0.05:
        said.append(f"The load that is shed {'rises' if shed > 0 else 'falls'} by {abs(shed):,.1f} MWh.")
    before, after = (
        per_mwh(rows.loc[(rows["bus"] == unit.bus) & (rows["period"] == t + 1), "lmp"].item())
        for rows in (result.table("prices", DAY_AHEAD), other.table("prices", DAY_AHEAD))
    )
    moves = f"stays at {before}" if before == after else f"goes from {before} to {after}"
    return " ".join([*said, f"The price at {unit.bus} in period {t + 1} {moves}."])
