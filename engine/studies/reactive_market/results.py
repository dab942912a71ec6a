"""Solved periods as the study's result tables and figures."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from engine.result import Result
from engine.studies.reactive_market import outputs
from engine.studies.reactive_market.inputs import ReactiveInputs
from engine.studies.reactive_market.model import Operation
from engine.studies.reactive_market.outputs import SERVICES
from engine.studies.reactive_market.periods import Array, Period, stages_of
from engine.studies.reactive_market.settlement import Bids
from engine.studies.synopsis.limit_kinds import LIMIT_VALUES
from engine.studies.tabulate import Columns, listed_table, long_table


def result_of(
    inputs: ReactiveInputs, periods: Sequence[Period], operations: Sequence[Operation], message: str
) -> Result:
    stages = stages_of(inputs)
    axes: dict[str, Sequence[object]] = {"stage": stages, "period": range(1, inputs.periods + 1)}
    axes["bus"] = [bus.name for bus in inputs.buses]
    axes["unit"] = [unit.name for unit in inputs.units]
    axes["line"] = [line.name for line in inputs.lines]
    parts = [_Sheets(inputs, period, operation) for period, operation in zip(periods, operations, strict=True)]
    tables = {}
    for table in outputs.RESULTS:
        each = [getattr(part, table.name) for part in parts]
        columns = {name: _by_stage([part[name] for part in each], len(stages)) for name in each[0]}
        tables[table.name] = long_table(table, axes, columns)
    worths: dict[tuple[str, str, str, float], float] = defaultdict(float)
    for operation in operations[: inputs.periods]:
        for limit, worth in operation.worths.items():
            worths[limit] += inputs.settings.period_hours * worth
    listed = [(*limit, round(max(worth, 0.0), 3)) for limit, worth in worths.items()]
    tables[LIMIT_VALUES.name] = listed_table(LIMIT_VALUES, listed)

    result = Result(inputs.case, "feasible", message=message, stages=stages, tables=tables)
    market = result.table("market", outputs.DAY_AHEAD)
    voltages = result.table("voltages", outputs.DAY_AHEAD)["voltage_pu"]
    figures = {name: market[name].sum() for name in ("payment", "energy_payment", "reactive_payment")}
    figures |= {f"mean_{name}": market[name].mean() for name in ("energy_price", "reactive_price")}
    if inputs.settings.settlement == "cost":
        figures["cost"] = result.table("dispatch", outputs.DAY_AHEAD)["cost"].sum()
    figures["losses_mwh"] = market["losses_mw"].sum() * inputs.settings.period_hours
    figures |= {"lowest_voltage_pu": voltages[voltages > 0].min(), "highest_voltage_pu": voltages.max()}
    figures["mismatch_pu"] = max(part.mismatch_pu for part in parts)
    if outputs.REAL_TIME in stages:
        figures["real_time_payment"] = result.table("market", outputs.REAL_TIME)["payment"].sum()
    result.figures = {name: float(value) for name, value in figures.items()}
    result.objective = result.figures.get("cost", result.figures["payment"])
    return result


def _by_stage(values: Sequence[Array], stages: int) -> Array:
    """From one array for each stage and period to one by stage, item and period."""
    stacked = np.array(values)
    return np.moveaxis(stacked.reshape(stages, len(values) // stages, *stacked.shape[1:]), 1, -1)


def _spread(columns: Columns, some: Sequence[str], everyone: Sequence[str], **absent: object) -> Columns:
    """Columns for the items in service, with 0 or what `absent` says for the others."""
    position = {name: index for index, name in enumerate(some)}
    order = np.array([position.get(name, -1) for name in everyone], dtype=int)
    return {name: np.append(values, np.array(absent.get(name, 0.0)))[order] for name, values in columns.items()}


def _mean(prices: Array, weights: Array) -> float:
    priced = np.isfinite(prices)
    return float(np.average(prices[priced], weights=np.abs(weights[priced]) if weights[priced].any() else None))


class _Sheets:
    """One period's part of each result table, under the table's name."""

    def __init__(self, inputs: ReactiveInputs, period: Period, operation: Operation) -> None:
        self._period, self._operation, self._hours = period, operation, inputs.settings.period_hours
        self.market: Columns = {}
        self.voltages: Columns = {"voltage_pu": operation.voltage, "angle_deg": np.degrees(operation.angle)}
        self.dispatch: Columns = {"output_mw": operation.output.real, "output_mvar": operation.output.imag}
        self.dispatch["cost"] = self._costs() * self._hours
        self._add_flows()
        if inputs.settings.settlement == "uniform":
            self._settle_uniformly()
        else:
            self._settle_by_node()
        self._add_totals()
        units, lines = [unit.name for unit in period.units], [line.name for line in period.lines]
        self.dispatch = _spread(self.dispatch, units, [unit.name for unit in inputs.units], region=outputs.OUT)
        self.flows: Columns = _spread(self._flows, lines, [line.name for line in inputs.lines], loading=np.nan)

    def _costs(self) -> Array:
        costs = []
        for unit, supply, mw in zip(
            self._period.units, self._period.supplies, self._operation.output.real, strict=True
        ):
            if supply.offered:
                above = sum(b.price * max(min(mw, b.up_to_mw) - b.from_mw, 0) for b in supply.blocks)
                costs.append(supply.cost_at_minimum + above)
            else:
                costs.append(unit.no_load_cost + unit.linear_cost * mw + unit.quadratic_cost * mw**2)
        return np.array(costs)

    def _add_flows(self) -> None:
        at_from, at_to = self._operation.flows
        limits = np.array([line.limit_mw or np.nan for line in self._period.lines])
        self._flows = {"from_mw": at_from.real, "from_mvar": at_from.imag, "to_mw": at_to.real, "to_mvar": at_to.imag}
        self._flows["losses_mw"] = (at_from + at_to).real
        self._flows["loading"] = 100 * np.maximum(np.abs(at_from), np.abs(at_to)) / limits
        self.mismatch_pu = self._operation.mismatch.max() / self._period.base_mva

    def _settle_uniformly(self) -> None:
        settled = Bids(self._period).settle(self._operation.output)
        for name in ("energy_price", "reactive_price"):
            self.market[name] = np.array(getattr(settled, name))
            self.voltages[name] = np.where(self._period.live, getattr(settled, name), np.nan)
        for service, price, payments in zip(SERVICES, settled.prices, settled.payments, strict=True):
            self.market[f"{service}_price"] = price
            self.dispatch[f"{service}_payment"] = payments * self._hours
        self.dispatch["reactive_payment"] = settled.payments.sum(axis=0) * self._hours
        self.dispatch["region"] = np.select(list(settled.accepted[:0:-1]), SERVICES[:0:-1], outputs.UNPAID)

    def _settle_by_node(self) -> None:
        period, marginal = self._period, self._operation.marginal
        demand = period.demand + period.impedance_demand
        for name, part in (("energy_price", np.real), ("reactive_price", np.imag)):
            self.voltages[name] = np.where(period.live, part(marginal), np.nan)
            self.market[name] = np.array(_mean(self.voltages[name], part(demand)))
        for service in SERVICES:
            self.market[f"{service}_price"] = np.array(np.nan)
            self.dispatch[f"{service}_payment"] = np.zeros(len(period.units))
        self.dispatch["reactive_payment"] = marginal.imag[period.unit_bus] * self._operation.output.imag * self._hours
        self.dispatch["region"] = np.full(len(period.units), outputs.NODAL)

    def _add_totals(self) -> None:
        period, output, market = self._period, self._operation.output, self.market
        self.dispatch["energy_payment"] = self.voltages["energy_price"][period.unit_bus] * output.real * self._hours
        for product, sold in (("energy", period.injection.real), ("reactive", period.injection.imag)):
            to_takers = np.nansum(self.voltages[f"{product}_price"] * sold) * self._hours
            market[f"{product}_payment"] = self.dispatch[f"{product}_payment"].sum() + to_takers
        market["payment"] = market["energy_payment"] + market["reactive_payment"]
        market["generation_mw"], market["generation_mvar"] = output.real.sum(), output.imag.sum()
        market["losses_mw"] = self._flows["losses_mw"].sum()
