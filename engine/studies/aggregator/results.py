"""A plan as result tables, and back again."""

from copy import copy
from dataclasses import astuple, replace

import numpy as np

from engine.case.fields import Series
from engine.case.problems import Problem
from engine.result import Result
from engine.solving.clock import Clock
from engine.studies.aggregator import outputs
from engine.studies.aggregator.accounts import CASH, Accounts
from engine.studies.aggregator.homes import Home, Uncertainty, homes_of
from engine.studies.aggregator.inputs import AggregatorInputs
from engine.studies.aggregator.outputs import ADJUSTED, SCHEDULED
from engine.studies.synopsis.limit_kinds import LIMIT_VALUES
from engine.studies.tabulate import listed_table, long_table

_LEAST_DRAWS = 10
"""These are tried even if the time is up."""
_EASED = 1e-3


def add_tables(result: Result, accounts: Accounts, clock: Clock) -> None:
    sampled = _sampled(accounts, clock)
    settings, plan, forecast, worst = accounts.settings, accounts.plan, accounts.at_point(0), accounts.worst()
    axes = {
        "household": [home.row.name for home in accounts.homes],
        "period": range(1, accounts.load.shape[1] + 1),
        "point": range(1, len(accounts.outputs) + 1),
        "draw": range(1, len(sampled) + 1),
    }
    schedule = {"load_kw": accounts.load, "pv_kw": accounts.pv}
    schedule |= {column.name: forecast[name] for name, column in ADJUSTED.items()}
    schedule |= {column.name: plan[name] for name, column in SCHEDULED.items()}
    schedule |= {name: plan[name].round().astype(int) for name in ("curtailing", "shifting")}
    unmanaged = np.array([_charging_at_once(home, accounts.dt) for home in accounts.homes])
    portfolio = {column.name: accounts.counts @ schedule[column.name] for column in outputs.POWERS} | {
        "price": settings.market_price,
        "worst_selling_price": worst.selling_price,
        "worst_purchase_price": worst.purchase_price,
        "before_kw": accounts.counts @ (accounts.load - accounts.pv + unmanaged),
    }
    earnings = accounts.earnings(forecast, settings.market_price)
    each = {name: values.sum(axis=1) for name, values in earnings.items()} | {"count": accounts.counts.astype(int)}
    points = {"pv_kw": accounts.outputs} | {column.name: plan[name] for name, column in ADJUSTED.items()}
    rules = long_table(outputs.RULE_POINTS, axes, {name: np.moveaxis(a, 0, -1) for name, a in points.items()})
    has_rule = (accounts.pv > 0) & (len(accounts.outputs) > 1)
    drawn = dict(zip((column.name for column in outputs.OUTCOME_COLUMNS), sampled.T, strict=True))
    result.tables = {
        "portfolio": long_table(outputs.PORTFOLIO, axes, portfolio),
        "households": long_table(outputs.HOUSEHOLDS, axes, each),
        "schedule": long_table(outputs.SCHEDULE, axes, schedule),
        "rules": rules[has_rule.repeat(len(accounts.outputs))].reset_index(drop=True),
        "outcomes": long_table(outputs.OUTCOMES, axes, drawn),
        LIMIT_VALUES.name: listed_table(LIMIT_VALUES, _limit_values(accounts, worst.guarantee)),
    }
    figures = {name: accounts.total(values) for name, values in earnings.items()}
    reduced = forecast["curtailed"] + plan["shifted"]
    figures |= {
        "cash_profit": sum(figures[name] for name in CASH),
        "guarantee": worst.guarantee,
        "price_loss": worst.price_loss,
        "pv_loss": worst.pv_loss,
        "reduced_kwh": accounts.dt * accounts.total(reduced),
        "shifted_kwh": accounts.dt * accounts.total(plan["shifted"]),
        "sold_twice_kwh": accounts.dt
        * accounts.total(np.minimum(reduced - forecast["compensation"], forecast["sale"])),
        "households": float(accounts.counts.sum()),
    }
    if settings.draws:
        figures |= {f"sampled_{name}": float(drawn[name].mean()) for name in ("objective", "cash_profit")}
        below = drawn["objective"] < worst.guarantee - 1e-6 * max(abs(worst.guarantee), 1)
        figures["sampled_below_percent"] = 100 * float(below.mean())
    result.figures = figures
    if len(sampled) < settings.draws:
        message = f"There was time for only {len(sampled):,} of the {settings.draws:,} draws. Raise time_limit_s."
        result.problems.append(Problem(message, result.case.setting_place("draws"), "warning"))


def _limit_values(accounts: Accounts, guarantee: float) -> list[tuple[object, ...]]:
    """What the same plan would guarantee if a little less could go wrong."""
    feared, settings, kept = accounts.uncertainty, accounts.settings, 1 - _EASED
    eased = {
        "budget": replace(feared, price_budget=kept * feared.price_budget, pv_budget_each=kept * feared.pv_budget_each),
        "price_deviation": replace(feared, settings=replace(settings, price_deviation=kept * settings.price_deviation)),
    }
    rows: list[tuple[object, ...]] = []
    for name, uncertainty in eased.items():
        if size := getattr(settings, name):
            calmer = copy(accounts)
            calmer.uncertainty = uncertainty
            rows.append(("settings", "", name, size, (calmer.worst().guarantee - guarantee) / (size * _EASED)))
    return rows


def _charging_at_once(home: Home, dt: float) -> Series:
    """With no aggregator a car takes the day's energy at full power from when it returns."""
    charge = np.zeros(len(home.load))
    if car := home.car:
        needed = max(home.driving.sum() + (car.final_kwh - car.initial_kwh) / dt, 0) / car.charge_efficiency
        order = np.roll(np.arange(len(charge)), -int(home.row.returns_h / dt))
        most = car.charge_kw * (home.away[order] == 0)
        charge[order] = np.diff(np.minimum(most.cumsum(), needed), prepend=0)
    return charge


def _sampled(accounts: Accounts, clock: Clock) -> Series:
    """Normal errors whose deviation is two standard deviations. Half of the variance is shared by all periods."""
    settings, swing = accounts.settings, accounts.uncertainty.swing
    normal = np.random.default_rng(settings.seed).standard_normal((settings.draws, 3, len(swing) + 1))
    errors = (normal[..., :1] + normal[..., 1:]) / np.sqrt(8)
    has_pv = accounts.pv.max(axis=1) > 0
    outcomes = np.zeros((settings.draws, 3))
    if has_pv.any():
        sunny = accounts.only(has_pv)
        for done, (outcome, (day_ahead, real_time, pv)) in enumerate(zip(outcomes, errors, strict=True)):
            if done >= _LEAST_DRAWS and clock.expired():
                outcomes, errors = outcomes[:done], errors[:done]
                break
            prices = (settings.market_price + swing * day_ahead, settings.market_price + swing * real_time)
            outcome += astuple(sunny.realised(*prices, sunny.pv * np.maximum(1 + settings.pv_deviation * pv, 0)))
    if not has_pv.all():  # With no PV, an outcome differs from the forecast only by the price of a fixed position.
        rest = accounts.only(~has_pv)
        powers, plan = rest.at_point(0), rest.plan
        moves = errors[:, 0] * swing * rest.dt / 1000
        cash = moves @ (rest.counts @ (powers["curtailed"] + plan["shifted"] + powers["sale"] - powers["purchase"]))
        outcomes += astuple(rest.realised(settings.market_price, settings.market_price, rest.pv))
        outcomes[:, 0] += cash - settings.battery_weight * moves @ (rest.counts @ plan["discharge"])
        outcomes[:, 1] += cash
    return outcomes


def accounts_of(inputs: AggregatorInputs, result: Result) -> Accounts:
    """The plan of a verified result, which may have come from a saved report."""
    homes = homes_of(inputs)
    uncertainty = Uncertainty.of(inputs.settings, homes)
    place = {home.row.name: index for index, home in enumerate(homes)}
    schedule, rules = result.table("schedule"), result.table("rules")
    cells, corners = (
        (rows["household"].map(place).to_numpy(dtype=int), rows["period"].to_numpy(dtype=int) - 1)
        for rows in (schedule, rules)
    )
    plan = {}
    for name, column in (SCHEDULED | ADJUSTED).items():
        plan[name] = np.zeros((len(homes), inputs.periods))
        plan[name][cells] = schedule[column.name]
        if name in ADJUSTED:
            plan[name] = np.array([plan[name]] * uncertainty.points)
            plan[name][(rules["point"].to_numpy(dtype=int) - 1, *corners)] = rules[column.name]
    return Accounts(homes, uncertainty, plan)
