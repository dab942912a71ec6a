"""One battery's solution as the columns of the result tables."""

import numpy as np

from engine.solving.program import Solution
from engine.studies.battery_bidding.inputs import PRODUCTS, Budgets
from engine.studies.battery_bidding.model import BiddingModel
from engine.studies.tabulate import Columns
from engine.uncertainty.budget import worst_shares

_DUST = 1e-7


def columns_of(model: BiddingModel, solution: Solution, budgets: Budgets) -> dict[str, Columns]:
    """By table."""
    battery, periods, dt, x = model.battery, model.horizon.periods, model.horizon.dt, solution.x
    bids = {product: np.zeros(periods) for product in PRODUCTS} | model.bids(x)
    power = model.power_mw(x)
    profits = {
        "guaranteed_profit": -solution.objective,
        "forecast_profit": model.profit_at(x, battery.prices),
        "wear_cost": model.wear(x),
        "discharged_mwh": dt * np.maximum(power, 0).sum(),
    }
    prices = {}
    for product, bid in bids.items():
        price = battery.prices.get(product, np.full(periods, np.nan))
        moves = getattr(battery, product.deviation) * np.abs(price) * np.sign(bid) * (np.abs(bid) > _DUST)
        prices[product.price] = price
        prices[f"worst_{product.price}"] = price - moves * worst_shares(moves * bid, budgets[product.market] * periods)
        profits[f"{product.name}_revenue"] = dt * np.nansum(price * bid)
    storage = {
        "mode": np.select([power > _DUST, power < -_DUST], ["discharge", "charge"], "idle"),
        "charge_mw": np.maximum(-power, 0),
        "discharge_mw": np.maximum(power, 0),
        "reactive_mvar": np.sum([bid for product, bid in bids.items() if product.reactive], axis=0),
        "energy_mwh": x[model.storage.energy.columns],
    }
    return {
        "profits": {name: np.array(value) for name, value in profits.items()},
        "bids": {product.bid: bid for product, bid in bids.items()},
        "storage": storage,
        "prices": prices,
    }
