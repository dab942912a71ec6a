"""One timed process: `python -m benchmarks.clearing.entrants JOB`, with the job and the answer as JSON.

Each entrant imports its own libraries, so that it pays for no other's and can run where only they are installed.
"""

import json
import os
import sys
import time
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from typing import Any

from benchmarks.answer import Answer, SolverOptions
from benchmarks.clearing.devices import DEVICES


@dataclass(frozen=True)
class Job:
    entrant: str
    path: str
    options: SolverOptions
    scenarios: int = 0
    """How many to keep of 1,000 sampled, in place of the case's own."""
    early: bool = False
    """Whether Switchyard hands out early schedules, as it does for the window."""
    settings: dict[str, Any] = field(default_factory=dict)
    """In place of the case's own. PyPSA obeys only `security`."""
    dispatch_only: bool = False
    """Whether every unit runs throughout, from 0 MW, so that nothing is left to commit."""
    no_trains: bool = False
    without: str = ""
    """A device of the search to switch off."""


def _case(job: Job) -> Any:
    import engine

    case = engine.read_case(job.path)
    case.set_setting("mip_gap", job.options.gap)
    case.set_setting("time_limit_s", job.options.time_limit_s)
    for name, value in job.settings.items():
        case.set_setting(name, value)
    for row in range(len(case.sheet("units").rows) if job.dispatch_only else 0):
        for column, cell in {"must_run": True, "min_mw": 0, "no_load_cost": 0, "initial_h": None}.items():
            case.sheet("units").set(row, column, cell)
    if job.no_trains:
        fleet = case.sheet("batteries")
        fleet.rows[:] = [row for place, row in enumerate(fleet.rows) if fleet.get(place, "start_station") is None]
        del case.sheets["stations"], case.sheets["tracks"]
    if job.scenarios:
        case.sheets.pop("scenarios", None)
        for name, value in {"scenarios_sampled": 1000, "scenarios_kept": job.scenarios, "load_error_sd": 0.05}.items():
            case.set_setting(name, value)
    return case


def switchyard(job: Job) -> Answer:
    """The whole job: checks, the solve, prices, result tables and the verifier."""
    os.environ["SWITCHYARD_SOLVER_SEED"] = str(job.options.seed)
    from engine.control import Control
    from engine.workflows.run import run_case

    if job.without:
        DEVICES[job.without].switch_off()
    schedules = []

    def note(result: Any) -> None:
        if result.verified:
            schedules.append((time.time(), result.objective))

    result = run_case(_case(job), Control(on_schedule=note if job.early else None))
    note(result)
    status = "unverified" if result.solved and not result.verified else result.status
    return Answer(status, result.objective, result.bound, schedules=schedules)


def plain(job: Job) -> Answer:
    from benchmarks.plain_model import solve_plainly

    return solve_plainly(_case(job), job.options.seed, job.options.threads)


def egret(job: Job) -> Answer:
    """Egret's tight formulation. It gets the quick matrix hand-over, and is spared reading its results back."""
    from egret.models.unit_commitment import create_tight_unit_commitment_model
    from egret.parsers.pglib_uc_parser import create_ModelData

    from benchmarks.highs import solve_model

    data = create_ModelData(job.path)
    model = create_tight_unit_commitment_model(data, network_constraints="copperplate_power_flow")
    for block in model.TransmissionBlock.values():
        # PGLib-UC's supply equals demand. Egret 0.6.2 lets it exceed demand for free, which is cheaper on windy days.
        block.eq_p_balance.set_value(block.eq_p_balance.body == block.eq_p_balance.lower)
    return solve_model(model, job.options)


def pypsa(job: Job) -> Answer:
    from benchmarks.clearing.pypsa_model import solve_with_pypsa

    return solve_with_pypsa(job.path, job.options, job.settings.get("security") == "n-1", job.dispatch_only)


ENTRANTS: dict[str, Callable[[Job], Answer]] = {run.__name__: run for run in (switchyard, plain, egret, pypsa)}

if __name__ == "__main__":
    given = json.loads(sys.argv[1])
    asked = Job(**given | {"options": SolverOptions(**given["options"])})
    print("\n" + json.dumps(asdict(ENTRANTS[asked.entrant](asked))))
