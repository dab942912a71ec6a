"""What a larger rating would add to one battery's guaranteed profit."""

from contextlib import suppress

import numpy as np

from engine.solving.clock import Clock, Stopped
from engine.solving.program import Program, Vector
from engine.studies.battery_bidding.inputs import Bidder, BiddingSettings, budgets_of
from engine.studies.battery_bidding.model import BiddingModel
from engine.studies.synopsis.trials import LimitValue, tried


def limit_values(model: BiddingModel, x: Vector, settings: BiddingSettings, clock: Clock) -> list[LimitValue]:
    """Nothing if the time runs out. A blank rating_mva follows the power ratings, so easing those may ease it too."""
    battery, budgets = model.battery, budgets_of(settings)
    charge, discharge = model.storage.power_mw(x)
    converter = np.inf if any(product.reactive for product in model.products) else (charge + discharge).max()
    follows = converter if battery.rating_mva is None else 0.0
    uses = [
        (battery, "charge_mw", battery.charge_mw, max(charge.max(), follows)),
        (battery, "discharge_mw", battery.discharge_mw, max(discharge.max(), follows)),
        (battery, "energy_mwh", battery.energy_mwh, x[model.storage.energy.columns].max()),
    ]
    if battery.rating_mva is not None:
        uses.append((battery, "rating_mva", battery.rating_mva, converter))

    def program_with(eased: Bidder) -> Program:
        built = BiddingModel(eased, model.horizon, model.products, settings.circle_segments, clock)
        return built.program(eased.prices, budgets)

    with suppress(Stopped):
        return list(tried(model.program(battery.prices, budgets), x, uses, program_with, clock))
    return []
