"""How the capacity auction's time grows with its offers: `python -m benchmarks.capacity_market`.

Each time covers checking, clearing and verifying a made-up auction of nested areas with sloped demand curves.
"""

import argparse
import statistics
import time

import numpy as np

import engine
from benchmarks.measure import machine
from engine.case.case import Case, Cell

SYSTEM_MW = 150_000
MOST_RATIO = 15


def made_up_auction(areas: int, offers: int, seed: int, import_limit: str) -> Case:
    """Each area holds up to three others, every third has a gap, and a fifth of the offers are demand response."""
    rng = np.random.default_rng(seed)
    own = rng.uniform(0.5, 1.5, areas)
    own *= SYSTEM_MW / own.sum()
    load = own.copy()
    for a in range(areas - 1, 0, -1):
        load[(a - 1) // 3] += load[a]
    rows: dict[str, list[dict[str, Cell]]] = {"areas": [], "demand_curves": [], "upgrade_offers": []}
    for a, mw in enumerate(load.tolist()):
        name, ceto, cap = f"A{a}", rng.uniform(0.02, 0.25) * mw, rng.uniform(400, 500)
        rows["areas"].append({"name": name, "reliability_requirement_mw": mw})
        if a:
            cetl = ceto * (0.4 if a % 3 == 0 else 1.2)
            rows["areas"][-1] |= {"parent": f"A{(a - 1) // 3}", "ceto_mw": ceto, "cetl_mw": cetl}
            rows["upgrade_offers"].append({"name": name, "area": name, "price": rng.uniform(100, 900)})
        for share, price in ((1.0, cap), (1.03, cap / 2), (1.08, 0.0)):
            rows["demand_curves"].append({"area": name, "quantity_mw": share * mw, "price": price})
    dearness = rng.uniform(150, 450, areas)
    for sheet, count, share in (
        ("generation_offers", offers - offers // 5, 1.25),
        ("demand_response_offers", offers // 5, 0.1),
    ):
        where, weights = np.arange(count) % areas, rng.uniform(0.2, 1.8, count)
        sizes = share * own[where] * weights / np.bincount(where, weights)[where]
        asked = dearness[where] * rng.random(count) ** 2
        rows[sheet] = [
            {"name": f"O{number}", "area": f"A{a}", "capacity_mw": mw, "price": price}
            for number, (a, mw, price) in enumerate(zip(where.tolist(), sizes.tolist(), asked.tolist(), strict=True))
        ]
    return Case.of({"study": "capacity_market", "import_limit": import_limit}, **rows)


def timed(case: Case) -> tuple[float, float]:
    """Wall and CPU seconds."""
    started = time.process_time()
    result = engine.solve(case)
    if not result.verified:
        raise SystemExit(f"Not verified: {result.status} {result.violations} {result.problems}")
    return result.seconds, time.process_time() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--areas", type=int, default=30)
    parser.add_argument("--offers", type=int, default=10_000)
    parser.add_argument("--seeds", type=int, default=3)
    chosen = parser.parse_args()
    timed(made_up_auction(2, 20, 0, "ceto"))  # Loads the libraries.
    print(f"{machine()}; {chosen.areas} areas; medians of {chosen.seeds} cases\n")
    print("| import_limit | offers | wall (s) | CPU (s) | CPU ratio |\n| --- | --- | --- | --- | --- |")
    ratios = []
    for limit in ("ceto", "cetl"):
        cpu_times = []
        for offers in (chosen.offers, 10 * chosen.offers):
            runs = [timed(made_up_auction(chosen.areas, offers, seed, limit)) for seed in range(chosen.seeds)]
            wall, cpu = map(statistics.median, zip(*runs, strict=True))
            cpu_times.append(cpu)
            ratios.append(cpu / cpu_times[0])
            print(f"| {limit} | {offers:,} | {wall:.2f} | {cpu:.2f} | {ratios[-1]:.1f} |", flush=True)
    if max(ratios) > MOST_RATIO:
        raise SystemExit(f"Ten times the offers took more than {MOST_RATIO} times as long.")


if __name__ == "__main__":
    main()
