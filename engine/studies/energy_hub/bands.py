"""Means and standard deviations by the unscented transform, with Monte Carlo as its check."""

from dataclasses import dataclass
from functools import partial
from typing import cast

import numpy as np
import pandas as pd

from engine.case.case import Case, Source
from engine.case.problems import CaseError, Problem, listed
from engine.control import Control
from engine.parallel.mapping import Unfinished, parallel_map
from engine.plots import Axis, Plot, Trace
from engine.studies.energy_hub.errors import at_outcome, correlation_matrix
from engine.studies.energy_hub.inputs import HubInputs
from engine.studies.energy_hub.method import solve
from engine.studies.energy_hub.options import UNCERTAINTY_TITLE, UncertaintyOptions
from engine.studies.energy_hub.verifier import verify
from engine.studies.runs.single import inputs_of
from engine.studies.study import Findings
from engine.timeline import Timeline
from engine.uncertainty.unscented import Array, Sample, normal_draws, sigma_points

_TRANSFORM, _MONTE_CARLO = "Unscented transform", "Monte Carlo"

_FOLLOWED = {
    "Bids": ("bids", "quantity_mw", "MW"),
    "Prices": ("prices", "lmp", "$/MWh"),
    "Line flows": ("flows", "flow_mw", "MW"),
    "CHP power": ("chp", "power_mw", "MW"),
    "Boiler heat": ("boilers", "heat_mw", "MW"),
    "Battery energy": ("storage", "energy_mwh", "MWh"),
    "Desalination": ("water", "desalinated_m3_h", "m³/h"),
}
"""For each table of the findings: the result table, its column and the unit."""


@dataclass(frozen=True, eq=False)
class _Point:
    """What is kept of a verified solve. Values are by item and period."""

    profit: float
    proved: bool
    values: dict[str, Array]


@dataclass(frozen=True, eq=False)
class _Estimate:
    solves: int
    profit: tuple[Array, Array]
    values: dict[str, tuple[Array, Array]]

    @staticmethod
    def of(sample: Sample, points: list[_Point]) -> "_Estimate":
        values = {title: sample.moments(np.array([point.values[title] for point in points])) for title in _FOLLOWED}
        return _Estimate(len(points), sample.moments(np.array([point.profit for point in points])), values)


def _solve_at(inputs: HubInputs, factors: Array, control: Control) -> _Point | Unfinished:
    inputs = at_outcome(inputs, factors)
    try:
        result = solve(inputs, control, values_limits=False)
    except CaseError as error:
        return Unfinished(str(error))
    if not result.solved:
        return Unfinished(" ".join([result.message, *map(str, result.problems[:1])]))
    if violations := verify(inputs, result):
        return Unfinished(f"Verification failed: {violations[0]}")
    values = {
        title: result.table(table)[column].to_numpy(dtype=float).reshape(-1, inputs.periods)
        for title, (table, column, _) in _FOLLOWED.items()
    }
    return _Point(result.figures["profit"], result.status == "optimal", values)


def uncertainty_bands(case: Case, options: UncertaintyOptions, control: Control) -> Findings:
    inputs = cast(HubInputs, inputs_of(Case(case.sheets, case.source and Source(case.source.path))))
    rows = inputs.uncertain_inputs
    if not rows:
        message = "Nothing is uncertain. Add a row for each demand or bid that is, with its standard deviation."
        raise CaseError([Problem(message, case.place("uncertain_inputs"))])
    sd = np.array([row.sd for row in rows])
    mean, covariance = np.ones(len(rows)), correlation_matrix(inputs) * np.outer(sd, sd)
    sigma = sigma_points(mean, covariance, options.centre_weight)
    message = (
        "One of the transform's points makes this input negative. Lower sd or centre_weight, or list fewer inputs."
    )
    if negative := [row for row, least in zip(rows, sigma.points.min(axis=0), strict=True) if least < 0]:
        raise CaseError(Problem(message, inputs.at(row, "sd")) for row in negative)

    draws = normal_draws(mean, covariance, options.draws, options.seed).points if options.draws else mean[:0]
    draws = np.maximum(draws, 0).reshape(-1, len(rows))
    solved = parallel_map(partial(_solve_at, inputs), [*sigma.points, *draws], control, "Solving each outcome")
    centred, drawn = solved[: len(sigma.points)], solved[len(sigma.points) :]
    for factors, point in zip(sigma.points, centred, strict=False):
        if isinstance(point, Unfinished):
            moved = (f"{row.name} at {f:.0%}" for row, f in zip(rows, factors, strict=True) if abs(f - 1) >= 0.005)
            conclusion = f"There are no bands, as the point with {listed(moved) or 'the forecast'} has no schedule."
            return Findings(UNCERTAINTY_TITLE, f"{conclusion} {point.reason}", case)

    points = cast(list[_Point], centred)
    estimates = {_TRANSFORM: _Estimate.of(sigma, points)}
    kept = np.array([isinstance(point, _Point) for point in drawn], dtype=bool)
    if kept.sum() > 1:
        sample = Sample(draws[kept], np.full(kept.sum(), 1 / kept.sum()))
        estimates[_MONTE_CARLO] = _Estimate.of(sample, [point for point in drawn if isinstance(point, _Point)])
    conclusion = _conclusion(inputs, points[0].profit, estimates)
    if lost := [point.reason for point in drawn if isinstance(point, Unfinished)]:
        conclusion += f" {len(lost):,} of the {len(drawn):,} draws have no schedule and are left out. {lost[0]}"
    if early := sum(isinstance(point, _Point) and not point.proved for point in solved):
        conclusion += f" {early:,} solves were stopped early, so their profit may be too low."
    return Findings(UNCERTAINTY_TITLE, conclusion, case, _tables(inputs, estimates), _plots(inputs, estimates))


def _hub_bus(inputs: HubInputs) -> int:
    return [bus.name for bus in inputs.buses].index(inputs.hub[0].bus)


def _conclusion(inputs: HubInputs, forecast: float, estimates: dict[str, _Estimate]) -> str:
    ours, check = estimates[_TRANSFORM], estimates.get(_MONTE_CARLO)
    words = (
        f"Profit has a mean of {ours.profit[0]:,.0f} and a standard deviation of {ours.profit[1]:,.0f}, from "
        f"{ours.solves} solves. At the forecast it is {forecast:,.0f}."
    )
    if check:
        errors = np.abs(np.subtract(ours.values["Prices"], check.values["Prices"]))[:, _hub_bus(inputs)].mean(axis=1)
        words += (
            f" {check.solves:,} Monte Carlo draws give {check.profit[0]:,.0f} (standard error "
            f"{check.profit[1] / np.sqrt(check.solves):,.0f}) and {check.profit[1]:,.0f}. For the hub's price, the "
            f"two differ on average by {errors[0]:,.2f} $/MWh in the mean and {errors[1]:,.2f} in the deviation."
        )
    return words


def _tables(inputs: HubInputs, estimates: dict[str, _Estimate]) -> dict[str, pd.DataFrame]:
    profits = [(method, each.solves, *map(float, each.profit)) for method, each in estimates.items()]
    tables = {"Profit": pd.DataFrame(profits, columns=["Method", "Solves", "Mean ($)", "Standard deviation ($)"])}
    sheets = ("hub", "buses", "lines", "hub_chp", "hub_boilers", "hub_batteries", "hub_water")
    for (title, (_, _, unit)), sheet in zip(_FOLLOWED.items(), sheets, strict=True):
        rows = getattr(inputs, sheet)
        names = np.repeat([row.name for row in rows], inputs.periods)
        frame = pd.DataFrame({"Name": names, "Period": np.tile(np.arange(1, inputs.periods + 1), len(rows))})
        for method, each in estimates.items():
            by = "" if method == _TRANSFORM else f", {method}"
            for moment, values in zip(("Mean", "Standard deviation"), each.values[title], strict=True):
                frame[f"{moment}{by} ({unit})"] = values.ravel().round(9)
        if rows:
            tables[title] = frame
    return tables


def _plots(inputs: HubInputs, estimates: dict[str, _Estimate]) -> list[Plot]:
    time, plots = Timeline.of(inputs), []
    for title, axis, table, row in (
        ("Price at the hub's bus", Axis("Price", "$/MWh"), "Prices", _hub_bus(inputs)),
        ("The hub's sales, negative where it buys", Axis("Sold", "MW"), "Bids", 0),
    ):
        mean, sd = (values[row] for values in estimates[_TRANSFORM].values[table])
        x, low, high = np.repeat(time.edges, 2)[1:-1], np.repeat(mean - sd, 2), np.repeat(mean + sd, 2)
        traces = [
            Trace("Mean ± one standard deviation", np.r_[x, x[::-1]], np.r_[high, low[::-1]], "outline"),
            time.trace("Mean", mean, role="reference"),
        ]
        if check := estimates.get(_MONTE_CARLO):
            traces.append(time.trace("Monte Carlo mean", check.values[table][0][row], "points"))
        plots.append(Plot(title, time.axis, axis, tuple(traces)))
    return plots
