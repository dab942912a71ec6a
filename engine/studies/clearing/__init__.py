"""Day-ahead market clearing under uncertainty, with batteries that travel by rail (Mirzaei et al. 2020, 2021)."""

from engine.studies.clearing.analyses import INFO_GAP_CURVES, STRESS_TEST
from engine.studies.clearing.inputs import ClearingInputs
from engine.studies.clearing.outputs import FIGURES, RESULTS
from engine.studies.clearing.train_value_options import TRAIN_VALUE
from engine.studies.previews import PREVIEWS
from engine.studies.study import Chart, Study, deferred

_HERE = "engine.studies.clearing"
_CHARTS = f"{_HERE}.charts"

CLEARING = Study(
    name="clearing",
    title="Day-ahead market clearing",
    inputs=ClearingInputs,
    check=deferred(f"{_HERE}.checks", "check"),
    find_conflicts=deferred(f"{_HERE}.conflicts", "find_conflicts"),
    solve=deferred(f"{_HERE}.method", "solve"),
    verify=deferred(f"{_HERE}.verifier", "verify"),
    figures=FIGURES,
    results=RESULTS,
    charts=(
        Chart("lmp", "LMP", deferred(_CHARTS, "lmp")),
        Chart("dispatch", "Dispatch", deferred(_CHARTS, "dispatch")),
        Chart("storage", "State of charge", deferred(_CHARTS, "storage"), "This case has no batteries."),
        Chart("routes", "Train routes", deferred(_CHARTS, "routes"), "This case has no battery trains."),
        Chart("chp", "CHP regions", deferred(_CHARTS, "chp_regions")),
        Chart("heat", "Heat", deferred(_CHARTS, "heat")),
        Chart("ramping", "Ramping", deferred(_CHARTS, "ramping")),
    ),
    json=deferred(f"{_HERE}.digest", "json_keys"),
    digest=deferred(f"{_HERE}.digest", "digest"),
    network_map=deferred(f"{_HERE}.network_map", "network_map"),
    analyses=(TRAIN_VALUE, STRESS_TEST, INFO_GAP_CURVES),
    previews=PREVIEWS,
)
