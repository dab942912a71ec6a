"""A water-energy hub whose bids move the market price (Kavousi-Fard et al. 2019)."""

from engine.studies.energy_hub.analyses import LINE_LIMITS, UNCERTAINTY
from engine.studies.energy_hub.inputs import HubInputs
from engine.studies.energy_hub.outputs import FIGURES, RESULTS
from engine.studies.previews import PREVIEWS
from engine.studies.study import Chart, Study, deferred

_HERE = "engine.studies.energy_hub"
_CHARTS = f"{_HERE}.charts"

ENERGY_HUB = Study(
    name="energy_hub",
    title="Water-energy hub",
    inputs=HubInputs,
    check=deferred(f"{_HERE}.checks", "check"),
    find_conflicts=deferred(f"{_HERE}.conflicts", "find_conflicts"),
    solve=deferred(f"{_HERE}.method", "solve"),
    verify=deferred(f"{_HERE}.verifier", "verify"),
    figures=FIGURES,
    results=RESULTS,
    charts=(
        Chart("lmp", "LMP", deferred(_CHARTS, "lmp")),
        Chart("bids", "Bids", deferred(_CHARTS, "bids")),
        Chart("power", "Power", deferred(_CHARTS, "power")),
        Chart("heat", "Heat", deferred(_CHARTS, "heat")),
        Chart("water", "Water", deferred(_CHARTS, "water")),
        Chart("levels", "Levels", deferred(_CHARTS, "levels")),
    ),
    json=deferred(f"{_HERE}.digest", "json_keys"),
    digest=deferred(f"{_HERE}.digest", "digest"),
    network_map=deferred(f"{_HERE}.digest", "network_map"),
    analyses=(UNCERTAINTY, LINE_LIMITS),
    previews=tuple(preview for preview in PREVIEWS if preview.sheet not in ("chp_regions", "heat_loads")),
)
