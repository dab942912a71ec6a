"""A water-energy hub whose bids move the market price (Kavousi-Fard et al. 2019)."""

from collections.abc import Iterator

from engine.case.case import Case
from engine.case.problems import Problem
from engine.control import Control
from engine.result import Result
from engine.solving.clock import Clock
from engine.studies.energy_hub import charts, digest
from engine.studies.energy_hub.inputs import HubInputs
from engine.studies.energy_hub.options import LINE_LIMITS_TITLE, UNCERTAINTY_TITLE, LineOptions, UncertaintyOptions
from engine.studies.energy_hub.outputs import FIGURES, RESULTS
from engine.studies.previews import PREVIEWS
from engine.studies.study import Analysis, Chart, Findings, Study, WholeModel
from engine.studies.synopsis.declaration import Reading
from engine.studies.synopsis.limit_kinds import LIMIT_VALUES


def _check(inputs: HubInputs) -> Iterator[Problem]:
    from engine.studies.energy_hub.checks import check

    return check(inputs)


def _find_conflicts(inputs: HubInputs) -> Iterator[Problem]:
    from engine.studies.energy_hub.conflicts import find_conflicts

    return find_conflicts(inputs)


def _solve(inputs: HubInputs, control: Control) -> Result:
    from engine.studies.energy_hub.method import solve

    return solve(inputs, control)


def _whole_model(inputs: HubInputs, clock: Clock) -> WholeModel:
    from engine.studies.energy_hub.export import whole_model

    return whole_model(inputs, clock)


def _reading(result: Result) -> Reading:
    from engine.studies.energy_hub.reading import reading

    return reading(result)


def _verify(inputs: HubInputs, result: Result) -> list[str]:
    from engine.studies.energy_hub.verifier import verify

    return verify(inputs, result)


def _uncertainty_bands(case: Case, options: UncertaintyOptions, control: Control) -> Findings:
    from engine.studies.energy_hub.bands import uncertainty_bands

    return uncertainty_bands(case, options, control)


def _line_limits(case: Case, options: LineOptions, control: Control) -> Findings:
    from engine.studies.energy_hub.line_limits import line_limits

    return line_limits(case, options, control)


UNCERTAINTY = Analysis(
    "uncertainty",
    UNCERTAINTY_TITLE,
    "The mean and standard deviation of profit, prices and flows under the uncertain inputs, by the unscented "
    "transform. Monte Carlo draws can check it.",
    _uncertainty_bands,
    UncertaintyOptions,
)
LINE_LIMITS = Analysis(
    "line_limits",
    LINE_LIMITS_TITLE,
    "Lower each line's limit in turn, and see which congestion helps the hub and which harms it.",
    _line_limits,
    LineOptions,
)

ENERGY_HUB = Study(
    name="energy_hub",
    title="Water-energy hub",
    inputs=HubInputs,
    check=_check,
    find_conflicts=_find_conflicts,
    solve=_solve,
    verify=_verify,
    rechecks="the market's clearing with the hub's bids, the equipment's limits, the balances and the profit",
    model=_whole_model,
    figures=FIGURES,
    results=(*RESULTS, LIMIT_VALUES),
    charts=(
        Chart("lmp", "LMP", charts.lmp),
        Chart("bids", "Bids", charts.bids),
        Chart("power", "Power", charts.power),
        Chart("heat", "Heat", charts.heat),
        Chart("water", "Water", charts.water),
        Chart("levels", "Levels", charts.levels),
    ),
    json=digest.json_keys,
    digest=digest.digest,
    reading=_reading,
    network_map=digest.network_map,
    analyses=(UNCERTAINTY, LINE_LIMITS),
    previews=tuple(preview for preview in PREVIEWS if preview.sheet not in ("chp_regions", "heat_loads")),
)
