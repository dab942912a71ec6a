"""Joint active and reactive power markets under full AC flow (Farahani et al. 2023, section 2)."""

from collections.abc import Iterator

from engine.case.problems import Problem
from engine.control import Control
from engine.result import Result
from engine.studies.reactive_market import capability, charts, digest, network_map
from engine.studies.reactive_market.inputs import ReactiveInputs
from engine.studies.reactive_market.outputs import FIGURES, RESULTS
from engine.studies.study import Chart, Preview, Study
from engine.studies.synopsis.declaration import Reading
from engine.studies.synopsis.limit_kinds import LIMIT_VALUES


def _check(inputs: ReactiveInputs) -> Iterator[Problem]:
    from engine.studies.reactive_market.checks import check

    return check(inputs)


def _find_conflicts(inputs: ReactiveInputs) -> Iterator[Problem]:
    from engine.studies.reactive_market.checks import find_conflicts

    return find_conflicts(inputs)


def _solve(inputs: ReactiveInputs, control: Control) -> Result:
    from engine.studies.reactive_market.method import solve

    return solve(inputs, control)


def _reading(result: Result) -> Reading:
    from engine.studies.reactive_market.reading import reading

    return reading(result)


def _verify(inputs: ReactiveInputs, result: Result) -> list[str]:
    from engine.studies.reactive_market.verifier import verify

    return verify(inputs, result)


REACTIVE_MARKET = Study(
    name="reactive_market",
    title="AC active and reactive market",
    inputs=ReactiveInputs,
    check=_check,
    find_conflicts=_find_conflicts,
    solve=_solve,
    verify=_verify,
    rechecks="every AC flow, limit, price and payment",
    figures=FIGURES,
    results=(*RESULTS, LIMIT_VALUES),
    charts=(
        Chart("prices", "Prices", charts.prices),
        Chart("voltages", "Voltages", charts.voltages),
        Chart("payments", "Payments", charts.payments),
        Chart("losses", "Losses", charts.losses),
        Chart("capability", "Capability curves", capability.chart),
    ),
    unused=("solver",),
    no_model="Its AC power flow is not linear, and LP and MPS files cannot state it.",
    own_solver="AC power flow is not linear, so this study is always solved by the nonlinear solver POUNCE.",
    json=digest.json_keys,
    digest=digest.digest,
    reading=_reading,
    network_map=network_map.network_map,
    previews=(Preview("units", capability.preview),),
)
