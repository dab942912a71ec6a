"""A capacity auction in which demand response competes with transmission upgrades (Vatani 2018, chapter 3)."""

from engine.studies.capacity_market.inputs import AuctionInputs, ComparisonOptions
from engine.studies.capacity_market.outputs import FIGURES, RESULTS
from engine.studies.study import Analysis, Chart, Preview, Study, deferred

_CHARTS = f"{__name__}.charts"

CAPACITY_MARKET = Study(
    name="capacity_market",
    title="Capacity auction",
    inputs=AuctionInputs,
    check=deferred(f"{__name__}.checks", "check"),
    find_conflicts=deferred(f"{__name__}.checks", "find_conflicts"),
    solve=deferred(f"{__name__}.method", "solve"),
    verify=deferred(f"{__name__}.verifier", "verify"),
    figures=FIGURES,
    results=RESULTS,
    charts=(
        Chart("prices", "Prices by area", deferred(_CHARTS, "prices")),
        Chart("curves", "Supply and demand", deferred(_CHARTS, "supply_and_demand")),
        Chart("gaps", "Gaps and upgrades", deferred(_CHARTS, "gaps"), "No area's CETO is above its CETL."),
    ),
    json=deferred(f"{__name__}.digest", "json_keys"),
    digest=deferred(f"{__name__}.digest", "digest"),
    analyses=(
        Analysis(
            "demand_response",
            "Demand response against upgrades",
            "Clear the auction with more and more demand response on offer, and chart upgrade cost and total cost.",
            deferred(f"{__name__}.comparison", "compare"),
            ComparisonOptions,
        ),
    ),
    previews=(Preview("demand_curves", deferred(_CHARTS, "demand_preview")),),
    unused=("profiles", "period_hours", "mip_gap"),
)
