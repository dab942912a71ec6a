"""Made-up portfolios in which no two households are alike, with the equipment shares of Vatani (2018)."""

import numpy as np

from engine.case.case import Case, Cell, Sheet

HOURS = np.arange(24) + 0.5


def _bump(centre: float, width: float) -> np.ndarray:
    return np.exp(-(((HOURS - centre) / width) ** 2))


def portfolio(size: int, seed: int = 0, **settings: Cell) -> Case:
    """Each household has its own load, and its own PV and trip if it has them: 30% PV, 20% a car, 10% a battery."""
    random = np.random.default_rng(seed)
    peak, shoulder = (HOURS > 14) & (HOURS < 20), (HOURS > 6) & (HOURS < 22)
    profiles = {
        "price": 22 + 18 * _bump(15, 5) + 95 * _bump(17.5, 2.2),
        "retail": np.select([peak, shoulder], [160.0, 95.0], 55.0),
        **{f"comfort {b}": np.select([peak, shoulder], [0.7, 0.85], 1.0) - 0.25 * b for b in range(3)},
    }
    households: list[dict[str, Cell]] = []
    for index in range(size):
        evening = random.uniform(1, 3.5) * _bump(random.normal(18, 1.2), random.uniform(3, 5))
        load = random.uniform(0.5, 1.3) + random.uniform(0, 1) * _bump(random.normal(7.5, 1), 1.5) + evening
        profiles[f"load {index}"] = load * random.lognormal(0, 0.12, 24)
        row: dict[str, Cell] = {"name": f"H{index + 1}", "load_kw": f"load {index}", "tariff": "TOU"}
        row |= {"curtailment": "curtail", "shifting": "shift", "connection_kw": 15}
        if index % 10 < 3:
            sun = np.maximum(np.cos((HOURS - random.normal(13, 0.6)) * np.pi / 13), 0) ** 1.5
            profiles[f"pv {index}"] = random.uniform(2.5, 6) * sun * random.uniform(0.9, 1, 24)
            row |= {"pv_kw": f"pv {index}", "export_price": 30}
        if index % 10 == 0:
            row["battery"] = f"battery {random.integers(3)}"
        if random.random() < 0.2:
            row |= {"car": f"car {random.integers(3)}", "trip_kwh": round(random.uniform(4, 16), 1)}
            row |= {"leaves_h": int(random.integers(6, 10)), "returns_h": int(random.integers(15, 21))}
        households.append(row)
    case = Case.of(
        {"study": "aggregator", "market_price": "price", "budget": 0.25, **settings},
        households=households,
        tariffs=[{"name": "TOU", "price": "retail"}],
        programmes=[
            {"name": name, "incentive": pay, "min_share": 0.05} for name, pay in (("curtail", 25), ("shift", 15))
        ],
        comfort_blocks=[
            {"programme": name, "up_to_share": step * (b + 1), "comfort": f"comfort {b}"}
            for name, step in (("curtail", 0.125), ("shift", 0.1))
            for b in range(3)
        ],
        home_batteries=[
            {
                "name": f"battery {i}",
                "energy_kwh": kwh,
                "charge_kw": kw,
                "initial_kwh": 2,
                "charge_efficiency": 0.95,
                "discharge_efficiency": 0.95,
            }
            for i, (kwh, kw) in enumerate(((6.4, 3.3), (10, 4), (13.5, 5)))
        ],
        cars=[
            {
                "name": f"car {i}",
                "energy_kwh": kwh,
                "charge_kw": kw,
                "min_energy_kwh": 4,
                "initial_kwh": 12,
                "charge_efficiency": 0.92,
            }
            for i, (kwh, kw) in enumerate(((24, 3.3), (40, 6.6), (60, 7.2)))
        ],
    )
    rows = np.array(list(profiles.values())).T.round(3).tolist()
    case.sheets["profiles"] = Sheet(["period", *profiles], [[hour + 1, *row] for hour, row in enumerate(rows)])
    return case
