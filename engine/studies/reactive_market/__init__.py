"""Joint active and reactive power markets under full AC flow (Farahani et al. 2023, section 2)."""

from engine.studies.reactive_market.inputs import ReactiveInputs
from engine.studies.reactive_market.outputs import FIGURES, RESULTS
from engine.studies.study import Chart, Preview, Study, deferred

_HERE = "engine.studies.reactive_market"
_CHARTS = f"{_HERE}.charts"

REACTIVE_MARKET = Study(
    name="reactive_market",
    title="AC active and reactive market",
    inputs=ReactiveInputs,
    check=deferred(f"{_HERE}.checks", "check"),
    find_conflicts=deferred(f"{_HERE}.checks", "find_conflicts"),
    solve=deferred(f"{_HERE}.method", "solve"),
    verify=deferred(f"{_HERE}.verifier", "verify"),
    figures=FIGURES,
    results=RESULTS,
    charts=(
        Chart("prices", "Prices", deferred(_CHARTS, "prices")),
        Chart("voltages", "Voltages", deferred(_CHARTS, "voltages")),
        Chart("payments", "Payments", deferred(_CHARTS, "payments")),
        Chart("losses", "Losses", deferred(_CHARTS, "losses")),
        Chart("capability", "Capability curves", deferred(f"{_HERE}.capability", "chart")),
    ),
    json=deferred(f"{_HERE}.digest", "json_keys"),
    digest=deferred(f"{_HERE}.digest", "digest"),
    network_map=deferred(f"{_HERE}.network_map", "network_map"),
    previews=(Preview("units", deferred(f"{_HERE}.capability", "preview")),),
)
