from itertools import combinations, pairwise, product

import numpy as np
import pytest

from engine.case.case import Case
from engine.control import Control
from engine.studies.rail_trading import BUSINESS_CASE, SIZE_AND_SITE
from engine.studies.runs.single import run_case
from engine.workflows.run import run_analysis

pytestmark = pytest.mark.usefixtures("one_core")

ANNUITY = sum(0.98 ** (year - 1) / 1.05**year for year in range(1, 11))
COSTS = {"cost_per_mw": 150_000, "cost_per_mwh": 120_000, "rolling_stock_cost": 200_000}


def railway(prices, build_costs, batteries, connection_mw=None, **settings):
    """Stations in a line, an hour apart. One with no build cost given is a junction."""
    names = list(prices)
    return Case.of(
        {"study": "rail_trading", "mip_gap": 1e-6, "discount_rate": 0.05, "life_years": 10, "fade": 0.02, **settings},
        profiles=[
            {"period": t + 1, **{name: float(prices[name][t]) for name in build_costs}} for t in range(len(prices["A"]))
        ],
        stations=[
            {"name": n, "price": n, "build_cost": build_costs[n], "connection_mw": connection_mw}
            if n in build_costs
            else {"name": n}
            for n in names
        ],
        tracks=[{"from_station": a, "to_station": b, "travel_h": 1} for a, b in pairwise(names)],
        batteries=batteries,
    )


def train(name="T", mw=10, mwh=10, **cells):
    size = {"energy_mwh": mwh, "charge_mw": mw, "discharge_mw": mw}
    return {"name": name, "start_station": "A", **size, "transport_cost": 20, **COSTS, **cells}


@pytest.mark.parametrize("others", [[], [train("Old", start_station="B", mobile="no")]])
def test_by_hand(others):
    # The train buys 10 MWh at 10 and sells it at 90, less two journeys. Fixed at B, it buys at 50 and sells at 90.
    prices = {"A": [10, 10, 10, 10], "B": [50, 60, 90, 40], "C": [30, 30, 30, 20]}
    case = railway(prices, {"A": 1000, "B": 20_000, "C": 400_000}, [train(), *others])
    findings = run_analysis(BUSINESS_CASE, case, {}, Control())
    found = {each["name"]: each for each in findings.data["alternatives"]}
    assert list(found)[:3] == ["Train", "Fixed at B", "Do nothing"]
    for name, profit, capital in [("Train", 760, 2_921_000), ("Fixed at B", 400, 2_720_000), ("Fixed at C", 0, 2.7e6)]:
        assert found[name]["annual_benefit"] == pytest.approx(profit * 2190, abs=1e-3)
        assert found[name]["npv"] == pytest.approx(profit * 2190 * ANNUITY - capital)
    assert findings.conclusion.startswith("The train is worth buying") and "upper limits" in findings.conclusion


def test_an_owner_without_foresight():
    prices = {"A": [10] * 12 + [30] * 12, "B": [20] * 12 + [90] * 12}
    case = railway({n: p * 3 for n, p in prices.items()}, {"A": 0, "B": 0}, [train()], forecast="history")
    findings = run_analysis(BUSINESS_CASE, case, {}, Control())
    fixed = next(each for each in findings.data["alternatives"] if each["name"] == "Fixed at B")
    assert fixed["annual_benefit"] == pytest.approx(2 * 700 * 365 / 3)  # The first day is idle.
    assert "paid the real prices" in findings.conclusion and "upper limits" not in findings.conclusion


def best_of_all(prices, build_costs, counts, connection_mw):
    """Every size with every set of stations, the others being junctions, all paid for whether used or not."""
    sites = [built for size in (1, 2, 3) for built in combinations(build_costs, size)]
    for count, mw, mwh, built in product(counts, (5, 10), (10, 20), sites):
        fleet = [train(f"T{index}", mw, mwh) for index in range(count)]
        result = run_case(railway(prices, {n: build_costs[n] for n in built}, fleet, connection_mw), Control())
        capital = count * (150_000 * mw + 120_000 * mwh + 200_000) + sum(build_costs[name] for name in built)
        yield result.objective * 8760 / 10 * ANNUITY - capital, count, mw, mwh, list(built)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("seed", "counts", "connection_mw"),
    [(0, [1], None), pytest.param(3, [1, 2], 12, marks=pytest.mark.slow)],
)
def test_size_and_site_finds_the_best_of_a_full_search(seed, counts, connection_mw):
    random = np.random.default_rng(seed)
    prices = {name: random.uniform(-10, 80, 10).round() + 30 * step for step, name in enumerate("ABC")}
    build_costs = dict(zip("ABC", random.uniform(1e6, 5e6, 3).round().tolist(), strict=True))
    options = {"power_mw": "5; 10", "energy_mwh": "10; 20", "trains": "; ".join(map(str, counts))}
    findings = run_analysis(SIZE_AND_SITE, railway(prices, build_costs, [train()], connection_mw), options, Control())
    npv, *design = max(best_of_all(prices, build_costs, counts, connection_mw))
    best = findings.data["designs"][0]
    assert best["npv"] == pytest.approx(npv, rel=1e-5)
    assert [best[key] for key in ("trains", "power_mw", "energy_mwh", "stations")] == design
    assert len(findings.data["designs"]) > 4 * len(counts) and "stopped" not in findings.conclusion


def test_a_search_that_is_cut_short_says_so():
    prices = {"A": [10, 10, 10, 10], "B": [50, 60, 90, 40]}
    options = {"power_mw": "10", "energy_mwh": "10", "trains": "1", "most_solves": 1}
    case = railway(prices, {"A": 0, "B": 9e6}, [train()])
    assert "stopped at most_solves" in run_analysis(SIZE_AND_SITE, case, options, Control()).conclusion
    assert "stopped" not in run_analysis(SIZE_AND_SITE, case, {**options, "most_solves": 2}, Control()).conclusion
