"""What an energy hub's synopsis says."""

from collections.abc import Iterator

from engine.dates import Calendar
from engine.result import Quantity, Result
from engine.studies.behind import inputs_behind
from engine.studies.columns import text
from engine.studies.energy_hub.inputs import PRICE_TAKER, HubInputs
from engine.studies.energy_hub.outputs import BIDS, PRICES, STORAGE
from engine.studies.synopsis.blocks import Blocks
from engine.studies.synopsis.declaration import KEY_FIGURES, Reading, Sentence, SmallTable, Source
from engine.studies.synopsis.limit_kinds import BATTERY_LIMITS, LimitKind, listed_easings, unless_listed
from engine.studies.synopsis.wording import amount, each_of, key_figures, money, profit_or_loss, say, when

_PARTS = ("power_sales", "power_purchases", "water_sales", "water_purchases", "gas_cost", "battery_cost")
_FLOW, _VOLUME = "1 m³/h more", "1 m³ more"
_KINDS = BATTERY_LIMITS | {
    "transformer_mw": LimitKind("Transformer of {}", "The transformer of {} is full"),
    "gas_mw": LimitKind("Gas limit of {}", "{} burns all the gas that it may"),
    "power_mw": LimitKind("Rating of {}", "{} runs at its rating"),
    "heat_mw": LimitKind("Rating of {}", "{} runs at its rating"),
    "desalination_m3_h": LimitKind("Desalination of {}", "Desalination runs at its limit", _FLOW),
    "buy_m3_h": LimitKind("Purchases of {}", "The hub buys all the water that it may", _FLOW),
    "sell_m3_h": LimitKind("Sales of {}", "The hub sells all the water that it may", _FLOW),
    "transfer_m3_h": LimitKind("Transfer of {}", "The flow between the tanks is at its limit", _FLOW),
    "primary_m3": LimitKind("Primary tank of {}", "The primary tank fills up", _VOLUME),
    "secondary_m3": LimitKind("Secondary tank of {}", "The secondary tank fills up", _VOLUME),
}


def reading(result: Result) -> Reading:
    inputs = inputs_behind(result, HubInputs)
    assert isinstance(inputs, HubInputs)
    trades = _trades(result, inputs)
    source, is_taker = Source.of(trades), inputs.settings.strategy == PRICE_TAKER
    told = [
        say(f"{name} makes {profit_or_loss(float(str(profit)))}, valued at the hub's clearing prices.", source)
        for name, _, profit in trades.rows
    ]
    return Reading(
        key_figures(result, parts=_PARTS),
        [*_happened(result), *_moved_price(result, inputs)],
        list(listed_easings(result, _KINDS)),
        unless_listed(result, "No one piece of the hub's equipment would earn more if it alone were larger."),
        "the prices that it plans on" if is_taker else "each period's price",
        each_of(told, source),
        list(_cautions(result, is_taker)),
        [trades],
    )


def _happened(result: Result) -> Iterator[Sentence]:
    figures = result.figures
    trade = f"The hub sells {amount(figures['sold_mwh'])} MWh and buys {amount(figures['bought_mwh'])} MWh"
    if figures["profit"] < 0:
        words = f"{trade}. Its net cost is {money(-figures['profit'])}, as its own demand brings it no revenue."
    else:
        words = f"{trade}, and makes {profit_or_loss(figures['profit'])} after meeting its own demand."
    yield say(words, KEY_FIGURES, Source.of(BIDS))


def _moved_price(result: Result, inputs: HubInputs) -> Iterator[Sentence]:
    bus, prices = inputs.hub[0].bus, result.table(PRICES.name)
    rows = prices[prices["bus"] == bus]
    moves = (rows["lmp"] - rows["lmp_without_hub"]).abs().fillna(0).round(6)
    if moves.max() >= 0.005:
        row = rows.iloc[moves.argmax()]
        words = (
            f"It moves the price at its bus most {when(Calendar.of(result.case), int(row['period']))}, from "
            f"{money(row['lmp_without_hub'])} to {money(row['lmp'])}/MWh."
        )
        yield say(words, Source.of(PRICES, bus=bus))


def _trades(result: Result, inputs: HubInputs) -> SmallTable:
    dt, price = inputs.settings.period_hours, result.table(BIDS.name).sort_values("period")["price"].to_numpy()
    storage, rows = Blocks(result.table(STORAGE.name), ["battery"], inputs.periods), []
    for battery in inputs.hub_batteries:
        charge, discharge = (dt * storage.of(column, battery.name) for column in ("charge_mw", "discharge_mw"))
        profit = (price - battery.discharge_cost) @ discharge - (price + battery.charge_cost) @ charge
        rows.append((battery.name, float(discharge.sum()), float(profit)))
    columns = (text("battery", "Battery"), Quantity("mwh", "Discharged", "MWh"), Quantity("profit", "Profit", "$"))
    note = "Discharge less charge at the clearing price, less wear. It leaves out the transformer's losses."
    return SmallTable("battery_trades", "Battery trades", note, columns, tuple(sorted(rows, key=lambda row: -row[2])))


def _cautions(result: Result, is_taker: bool) -> Iterator[Sentence]:
    figures = result.figures
    if (shed := figures["shed_mwh"]) >= 0.005:
        words = f"The market sheds {amount(shed)} MWh of firm load, so voll sets some prices."
        yield say(words, KEY_FIGURES, place=result.case.setting_place("voll"))
    if not is_taker:
        words = "The bids rest on perfect knowledge of every rival's offer and of the demand."
        yield say(words, place=result.case.setting_place("strategy"))
    elif abs(figures.get("planned_profit", figures["profit"]) - figures["profit"]) >= 0.005:
        words = f"It planned on a profit of {money(figures['planned_profit'])}, but its own trades move the price."
        yield say(words, KEY_FIGURES)
