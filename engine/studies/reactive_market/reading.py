"""What a reactive market's synopsis says."""

from collections.abc import Iterator

import numpy as np

from engine.dates import Calendar
from engine.result import Quantity, Result
from engine.studies.behind import inputs_behind
from engine.studies.columns import text
from engine.studies.reactive_market.inputs import ReactiveInputs
from engine.studies.reactive_market.outputs import DAY_AHEAD, DISPATCH, FLOWS, MARKET, VOLTAGES
from engine.studies.synopsis.blocks import Blocks
from engine.studies.synopsis.declaration import KEY_FIGURES, Reading, Sentence, SmallTable, Source
from engine.studies.synopsis.limit_kinds import LimitKind, listed_easings, unless_listed
from engine.studies.synopsis.wording import amount, counted, each_of, key_figures, money, say, when

_PARTS = ("energy_payment", "reactive_payment")
_KINDS = {
    "limit_mw": LimitKind("Rating of line {}", "Line {} is full", "1 MVA more"),
    "max_voltage_pu": LimitKind("Highest voltage of bus {}", "Bus {} is at its highest voltage", "0.001 pu more", 1e-3),
    "min_voltage_pu": LimitKind("Lowest voltage of bus {}", "Bus {} is at its lowest voltage", "0.001 pu less", 1e-3),
    "max_mvar": LimitKind("Most reactive output of {}", "{} gives all the reactive power it can", "1 MVAr more"),
    "min_mvar": LimitKind("Least reactive output of {}", "{} is at its least reactive output", "1 MVAr less"),
}


def reading(result: Result) -> Reading:
    inputs = inputs_behind(result, ReactiveInputs)
    assert isinstance(inputs, ReactiveInputs)
    paid = _price_takers(result, inputs)
    told = [say(f"{name} is paid {money(float(str(total)))} day ahead.", Source.of(paid)) for name, total in paid.rows]
    found = Reading(
        key_figures(result, parts=_PARTS),
        list(_happened(result)),
        list(listed_easings(result, _KINDS)),
        earnings=each_of(told, Source.of(paid)),
        tables=[paid],
    )
    if "local optimum" not in result.message:
        found.cautions = [say("No bound proves that this is the best schedule, as AC flow can have local optima.")]
    if inputs.settings.settlement == "cost":
        found.unconstrained = unless_listed(result, "No line rating, voltage limit or reactive range has a price.")
    else:
        found.untold = (
            "At uniform prices the payment moves in steps, so limits have no marginal value. Set settlement to cost "
            "to value them."
        )
        found.happened += _reached(result, inputs)
    return found


def _happened(result: Result) -> Iterator[Sentence]:
    figures, market = result.figures, result.table(MARKET.name, DAY_AHEAD)
    cost = f"Production costs {money(figures['cost'])}. " if "cost" in figures else ""
    words = (
        f"{cost}The operator pays {money(figures['payment'])} day ahead: {money(figures['energy_payment'])} for "
        f"energy and {money(figures['reactive_payment'])} for reactive power."
    )
    yield say(words, KEY_FIGURES)
    peak = market.iloc[market["energy_price"].round(6).argmax()]
    words = f"The energy price averages {money(figures['mean_energy_price'])}/MWh"
    if peak["energy_price"] - figures["mean_energy_price"] >= 0.005:
        words += f", and peaks at {money(peak['energy_price'])} {when(Calendar.of(result.case), int(peak['period']))}"
    yield say(f"{words}.", Source.of(MARKET, stage=DAY_AHEAD), KEY_FIGURES)
    words = (
        f"Voltages stay between {figures['lowest_voltage_pu']:.3f} and {figures['highest_voltage_pu']:.3f} pu, and "
        f"the lines lose {amount(figures['losses_mwh'])} MWh."
    )
    yield say(words, KEY_FIGURES)
    if "real_time_payment" in figures:
        yield say(f"Cleared again in real time, the payment is {money(figures['real_time_payment'])}.", KEY_FIGURES)


def _reached(result: Result, inputs: ReactiveInputs) -> Iterator[Sentence]:
    """The limits that the day-ahead schedule meets, where they cannot be valued."""
    flows, voltages, dispatch = (result.table(table.name, DAY_AHEAD) for table in (FLOWS, VOLTAGES, DISPATCH))
    highest = voltages["bus"].map({bus.name: bus.max_voltage_pu for bus in inputs.buses})
    lowest = voltages["bus"].map({bus.name: bus.min_voltage_pu for bus in inputs.buses})
    most = dispatch["unit"].map({unit.name: unit.max_mvar or np.inf for unit in inputs.units})
    for table, names, what in (
        (FLOWS, flows["line"][flows["loading"] > 99.99], "Line {} is the one most often full"),
        (
            VOLTAGES,
            voltages["bus"][(voltages["voltage_pu"] - lowest).abs() < 1e-5],
            "Bus {} is most often at its floor",
        ),
        (VOLTAGES, voltages["bus"][voltages["voltage_pu"] > highest - 1e-5], "Bus {} is most often at its top voltage"),
        (DISPATCH, dispatch["unit"][dispatch["output_mvar"] > most - 1e-3], "{} most often gives its most MVAr"),
    ):
        if len(counts := names.value_counts()):
            source = Source.of(table, stage=DAY_AHEAD, **{str(names.name): str(counts.index[0])})
            yield say(f"{what.format(counts.index[0])}, in {counted(counts.iloc[0], 'period')}.", source)


def _price_takers(result: Result, inputs: ReactiveInputs) -> SmallTable:
    prices, rows = Blocks(result.table(VOLTAGES.name), ["stage", "bus"], inputs.periods), []
    for taker in inputs.injections:
        energy, reactive = (prices.of(f"{name}_price", DAY_AHEAD, taker.bus) for name in ("energy", "reactive"))
        paid = np.nansum(energy * taker.power_mw + reactive * taker.reactive_mvar)
        rows.append((taker.name, inputs.settings.period_hours * float(paid)))
    columns = (text("name", "Price taker"), Quantity("payment", "Paid day ahead", "$"))
    note = "Sales less purchases of energy and reactive power, at the prices of its bus."
    return SmallTable("price_takers", "Price takers", note, columns, tuple(sorted(rows, key=lambda row: -row[1])))
