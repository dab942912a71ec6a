"""Robust bids of price-taking batteries for energy and reactive power in two markets (Farahani et al. 2023)."""

from engine.studies.battery_bidding.analyses import BACK_TEST, CHAIN, MARKET_PRICES, SURFACE
from engine.studies.battery_bidding.inputs import BiddingInputs
from engine.studies.battery_bidding.outputs import FIGURES, RESULTS
from engine.studies.previews import profiles
from engine.studies.study import Chart, Preview, Study, deferred

_HERE = "engine.studies.battery_bidding"
_CHARTS = f"{_HERE}.charts"

BATTERY_BIDDING = Study(
    name="battery_bidding",
    title="Robust battery bidding",
    inputs=BiddingInputs,
    check=deferred(f"{_HERE}.checks", "check"),
    find_conflicts=deferred(f"{_HERE}.checks", "find_conflicts"),
    solve=deferred(f"{_HERE}.method", "solve"),
    verify=deferred(f"{_HERE}.verifier", "verify"),
    figures=FIGURES,
    results=RESULTS,
    charts=(
        Chart("energy_bids", "Energy bids", deferred(_CHARTS, "energy_bids")),
        Chart("storage", "State of charge", deferred(_CHARTS, "state_of_charge")),
        Chart("reactive_bids", "Reactive bids", deferred(_CHARTS, "reactive_bids")),
        Chart("pq_circle", "PQ circle", deferred(_CHARTS, "operating_points")),
        Chart("profit", "Profit", deferred(_CHARTS, "profits")),
    ),
    json=deferred(f"{_HERE}.digest", "json_keys"),
    digest=deferred(f"{_HERE}.digest", "digest"),
    analyses=(SURFACE, BACK_TEST, MARKET_PRICES, CHAIN),
    previews=(Preview("profiles", profiles),),
)
