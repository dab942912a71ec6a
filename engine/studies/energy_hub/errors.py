"""The uncertain inputs: their correlations, and the case as it is at one outcome."""

from dataclasses import replace

import numpy as np

from engine.case.fields import Series
from engine.case.tables import Offer
from engine.studies.energy_hub.inputs import HubInputs
from engine.studies.energy_hub.traders import offer_curve
from engine.uncertainty.unscented import Array


def correlation_matrix(inputs: HubInputs) -> Array:
    index = {row.name: i for i, row in enumerate(inputs.uncertain_inputs)}
    matrix = np.eye(len(inputs.uncertain_inputs))
    for pair in inputs.correlations:
        if pair.first != pair.second and {pair.first, pair.second} <= index.keys():
            first, second = index[pair.first], index[pair.second]
            matrix[first, second] = matrix[second, first] = pair.correlation
    return matrix


def at_outcome(inputs: HubInputs, factors: Array) -> HubInputs:
    """The inputs with each uncertain quantity scaled by its factor."""

    def factor(quantity: str, item: str = "") -> Series:
        product = np.ones(inputs.periods)
        for row, value in zip(inputs.uncertain_inputs, factors, strict=True):
            if row.quantity == quantity and row.item in ("", item):
                product[row.first_period - 1 : row.last_period] *= value
        return product

    hub = inputs.hub[0]
    power, heat = hub.power_demand_mw * factor("hub_power"), hub.heat_demand_mw * factor("hub_heat")
    return replace(
        inputs,
        hub=[replace(hub, power_demand_mw=power, heat_demand_mw=heat)],
        hub_water=[replace(each, demand_m3_h=each.demand_m3_h * factor("hub_water")) for each in inputs.hub_water],
        loads=[replace(load, demand_mw=load.demand_mw * factor("load", load.name)) for load in inputs.loads],
        offers=[replace(offer, price=offer.price * factor("offer", offer.unit)) for offer in _all_offers(inputs)],
        tariffs=[replace(block, price=block.price * factor("bid", block.name)) for block in inputs.tariffs],
    )


def _all_offers(inputs: HubInputs) -> list[Offer]:
    """The offers, with those that follow from cost curves written out, as only an offer can vary by period."""
    offering, offers = {offer.unit for offer in inputs.offers}, list(inputs.offers)
    for unit in inputs.units:
        if unit.name not in offering:
            curve = offer_curve(inputs, unit, ())
            ends = [*curve.kinks, unit.max_mw]
            offers += [Offer(unit.row, unit.name, end, price) for end, price in zip(ends, curve.slopes, strict=True)]
    return offers
