"""Reserves: the products that the market buys, and the spinning reserve that it gets for nothing."""

from collections.abc import Collection, Sequence

import numpy as np

from engine.case.fields import Series
from engine.case.grid_tables import Reserve, ReserveOffer
from engine.model.builder import Expression, LinearModel, Variables, weighted
from engine.model.components.component import Component
from engine.model.components.ledger import Award, Ledger
from engine.model.components.statement import Statement
from engine.solving.program import Limit, Solution

_WORDS = {"spinning_reserve_mw": "spinning reserve", "flex_up_mw": "ramp-up", "flex_down_mw": "ramp-down"}


def meet(m: LinearModel, held: Sequence[Sequence[Expression]], required_mw: Series, setting: str) -> list[int]:
    """The rows by which the units' holdings meet the requirement of a setting in each period."""
    limit = Limit(f"the {_WORDS[setting]} requirement", setting, violation_penalty=0.3, below="short")
    name = setting.replace("_mw", "_requirement")
    return [
        m.add_constraint(name, (t,), m.total(each[t] for each in held) >= mw, limit)
        for t, mw in enumerate(required_mw.tolist())
    ]


class SpinningReserve(Component):
    def __init__(self, m: LinearModel, required_mw: Series) -> None:
        self._m, self._required_mw = m, required_mw
        self.rows: list[list[int]] = []

    def dispatch(self, ledger: Ledger) -> None:
        required = self._required_mw
        self.rows.append(meet(self._m, ledger.spinning, required, "spinning_reserve_mw") if required.any() else [])

    def price(self, out: Statement, priced: Solution) -> None:
        out.table("system_prices", spinning_reserve=out.price_of(priced, self.rows))


class ReserveMarket(Component):
    """It dispatches before the providers, each of which then leaves room for its own awards."""

    def __init__(
        self, m: LinearModel, products: Sequence[Reserve], offers: Sequence[ReserveOffer], batteries: Collection[str]
    ) -> None:
        self._m, self._products, self._offers, self._batteries = m, products, offers, batteries
        position = {product.name: index for index, product in enumerate(products)}
        self._product_of = [position[offer.reserve] for offer in offers]
        self._awards: list[list[Variables]] = []
        self.rows: list[list[list[int]]] = []
        self.shortages: dict[str, Variables] = {}
        """In the latest dispatch, by product."""

    def dispatch(self, ledger: Ledger) -> None:
        m, periods, dt = self._m, ledger.horizon.periods, ledger.horizon.dt
        awards: list[Variables] = []
        held: list[list[Variables]] = [[] for _ in self._products]
        for offer, index in zip(self._offers, self._product_of, strict=True):
            product, most = self._products[index], np.inf if offer.max_mw is None else offer.max_mw
            offered = (
                Limit(f"the {offer.reserve} offer of {offer.provider}", offer, "max_mw") if most < np.inf else None
            )
            award = m.variables("award", (product, offer.provider), periods, 0, most, offered)
            ledger.awards.setdefault((offer.provider, product.direction), []).append(Award(product, award))
            ledger.cost += weighted(dt * offer.price, award)
            awards.append(award)
            held[index].append(award)

        rows = []
        for product, own in zip(self._products, held, strict=True):
            if product.shortage_price is not None:
                own.append(m.variables("shortage", (product,), periods))
                self.shortages[product.name] = own[-1]
                ledger.cost += weighted(dt * product.shortage_price, own[-1])
            limit = Limit(f"the requirement for {product.name}", product, "requirement_mw", "MW", 0.3, "short")
            rows.append(
                [
                    m.add_constraint("reserve_requirement", (product, t), m.total(mw[t] for mw in own) == need, limit)
                    for t, need in enumerate(product.requirement_mw.tolist())
                ]
            )
        self._awards.append(awards)
        self.rows.append(rows)

    def report(self, out: Statement) -> None:
        products, offers = self._products, self._offers
        award = out.staged([[out.read(each) for each in awards] for awards in self._awards])
        held = np.zeros((len(award), len(products), out.periods))
        for offer, product in enumerate(self._product_of):
            held[:, product] += award[:, offer]
        required = out.by_item([product.requirement_mw for product in products])
        shortage = np.maximum(required - held, 0)
        shortage_price = np.array([product.shortage_price or 0.0 for product in products]).reshape(-1, 1)
        out.table(
            "reserve_awards",
            "reserve",
            [offer.reserve for offer in offers],
            provider=np.array([offer.provider for offer in offers], dtype=object).reshape(-1, 1),
            award_mw=award,
            cost=out.dt * out.by_item([offer.price for offer in offers]) * award,
        )
        out.table(
            "reserve_prices",
            "reserve",
            products,
            requirement_mw=required,
            held_mw=held,
            shortage_mw=shortage,
            shortage_cost=out.dt * shortage_price * shortage,
        )
        if products:
            out.costs["reserve_cost"] = out.expected(out["reserve_awards", "cost"]).sum()
            out.costs["shortage_cost"] = out.expected(out["reserve_prices", "shortage_cost"]).sum()

    def price(self, out: Statement, priced: Solution) -> None:
        rows = np.array(self.rows, dtype=np.intp).reshape(len(self.rows), -1, out.periods)
        out.table("reserve_prices", price=out.prices(priced.duals[rows]))

    def settle(self, out: Statement) -> None:
        revenue = out.paid(out["reserve_prices", "price"][:, self._product_of], out["reserve_awards", "award_mw"])
        cost = out.expected(out["reserve_awards", "cost"])
        out.records["reserve_settlements"] = []
        for index, offer in enumerate(self._offers):
            kind = "battery" if offer.provider in self._batteries else "unit"
            out.credit(kind, [offer.provider], reserve_revenue=revenue[index:], cost=cost[index:])
            out.records["reserve_settlements"].append((offer.provider, offer.reserve, revenue[index], cost[index]))
