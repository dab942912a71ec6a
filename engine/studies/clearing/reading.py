"""What a clearing result's synopsis says."""

from collections.abc import Iterator

from engine.dates import Calendar
from engine.result import Quantity, Result
from engine.studies.clearing.chart_data import context
from engine.studies.clearing.costly_limits import TABLES, CostlyLimits
from engine.studies.clearing.inputs import ClearingInputs
from engine.studies.clearing.outputs import DAY_AHEAD, EXPECTED
from engine.studies.synopsis.declaration import KEY_FIGURES, Figure, Reading, Sentence, Source
from engine.studies.synopsis.timetable import legs_of, timetable, travels
from engine.studies.synopsis.wording import (
    amount,
    counted,
    each_of,
    key_figures,
    money,
    profit_or_loss,
    say,
    untold_ratings,
    when,
)

_PENALTIES = {"shedding_cost": "shed load", "shortage_cost": "reserve shortage", "overload_cost": "overloaded lines"}
_COSTS = (
    *(f"{part}_cost" for part in ("production", "startup", "renewable", "battery", "transport", "ramping", "reserve")),
    *_PENALTIES,
)
_SERVED = Quantity("served_mwh", "Served load", "MWh", 0)


def reading(result: Result) -> Reading:
    inputs, timeline = context(result)
    calendar, dt = timeline.axis.calendar, inputs.settings.period_hours
    stage = EXPECTED if EXPECTED in result.stages else DAY_AHEAD
    served = dt * float(result.table("demand", stage)["served_mw"].sum())
    easings, untold = CostlyLimits(result, inputs).all()
    legs = legs_of(result, stage, dt)
    has_unpriced_cap = inputs.settings.emission_cap is not None and "emission_price" not in result.figures
    cap = "The emission cap is not valued, as each window has its own share of it." * has_unpriced_cap
    return Reading(
        _figures(result, served),
        [_cost(result, inputs, served), _prices(result, inputs, calendar), *_extras(result, inputs), *travels(legs)],
        easings,
        "No limit of the grid and no reserve requirement has a price, so easing one would save nothing.",
        "the commitment and the routes" if len(legs) else "the commitment",
        list(_earnings(result)),
        [*_penalties(result), *_cautions(result, inputs)],
        [timetable(legs, calendar)],
        untold=f"{untold_ratings([battery.name for battery in untold])} {cap}".strip(),
    )


def _figures(result: Result, served: float) -> list[Figure]:
    """With no tariff, welfare is just the cost with a minus sign."""
    last = ("benefit", "welfare")
    first = ["total_cost", *_COSTS, _SERVED.name, *(name for name in result.figures if name not in (*last, *_COSTS))]
    without = () if result.figures["benefit"] else last
    return key_figures(result, [*dict.fromkeys([*first, *last])], _COSTS, without, {_SERVED: served})


def _cost(result: Result, inputs: ClearingInputs, served: float) -> Sentence:
    scenarios = len(result.stages) - 2
    average = f", on average over {counted(scenarios, 'scenario')}" if scenarios > 1 else ""
    hours = inputs.periods * inputs.settings.period_hours
    length = counted(hours / 24, "day") if hours > 72 and hours % 24 == 0 else f"{hours:,g} hour{'s' * (hours != 1)}"
    cost = money(result.figures["total_cost"])
    return say(f"Serving {served:z,.0f} MWh over {length} costs {cost}{average}.", KEY_FIGURES)


def _prices(result: Result, inputs: ClearingInputs, calendar: Calendar | None) -> Sentence:
    prices = result.table("prices", DAY_AHEAD)
    lmp, source = prices["lmp"].to_numpy(float).round(6), Source.of(TABLES["prices"], stage=DAY_AHEAD)
    which = "day-ahead price" if len(result.stages) > 1 else "price"
    if lmp.max() - lmp.min() < 0.005:
        return say(f"The {which} is {money(lmp[0])}/MWh at every bus throughout.", source)

    def extreme(row: int) -> str:
        bus = f" at bus {prices['bus'].iloc[row]}" if len(inputs.buses) > 1 else ""
        time = f" {when(calendar, int(prices['period'].iloc[row]))}" if inputs.periods > 1 else ""
        return f"{money(lmp[row])}{bus}{time}"

    words = (
        f"The {which} averages {money(result.figures['mean_lmp'])}/MWh, and runs from {extreme(int(lmp.argmin()))} "
        f"to {extreme(int(lmp.argmax()))}."
    )
    return say(words, source, KEY_FIGURES)


def _extras(result: Result, inputs: ClearingInputs) -> Iterator[Sentence]:
    figures = result.figures
    if "alpha" in figures:
        change = "falls short by" if inputs.settings.risk == "averse" else "beats its forecast by"
        words = f"These figures are for renewable output that {change} {figures['alpha']:.2%}, the info-gap radius."
        yield say(words, KEY_FIGURES, place=result.case.setting_place("beta"))
    if (curtailed := figures["curtailed_mwh"]) >= 0.005:
        yield say(f"{amount(curtailed)} MWh of renewable output is curtailed.", KEY_FIGURES)


def _earnings(result: Result) -> Iterator[Sentence]:
    settled = result.table("settlements")
    rows = settled[settled["kind"] == "battery"].sort_values("profit", ascending=False, kind="stable")
    source = Source.of(TABLES["settlements"], kind="battery")
    told = []
    for row in rows.to_dict("records"):
        reserve = f" and {money(row['reserve_revenue'])} from reserves" if row["reserve_revenue"] >= 0.005 else ""
        costs = f", less {money(row['cost'])} of running costs" if abs(row["cost"]) >= 0.005 else ""
        parts = f": {money(row['energy_revenue'])} from energy{reserve}{costs}" if reserve or costs else ""
        told.append(say(f"{row['participant']} makes {profit_or_loss(row['profit'])}{parts}.", source))
    yield from each_of(told, source)
    if told:
        yield say(
            "That is at market prices and before capital cost. What a battery saves the system can differ widely."
        )


def _penalties(result: Result) -> Iterator[Sentence]:
    figures, case = result.figures, result.case
    if (shed := figures["shed_mwh"]) >= 0.005:
        words = f"{amount(shed)} MWh of load is shed{', on average' if len(result.stages) > 3 else ''}."
        yield say(words, KEY_FIGURES, Source.of(TABLES["demand"]), place=case.setting_place("voll"))
    if paid := [
        f"{money(figures[name])} for {what}" for name, what in _PENALTIES.items() if figures.get(name, 0) >= 0.005
    ]:
        words = f"The total cost includes penalties, which nobody is paid: {', '.join(paid)}. They can set prices too."
        yield say(words, KEY_FIGURES)


def _cautions(result: Result, inputs: ClearingInputs) -> Iterator[Sentence]:
    if (owed := result.figures["make_whole"]) >= 0.005:
        words = f"Prices do not cover every seller's costs: make-whole payments come to {money(owed)}."
        yield say(words, KEY_FIGURES, Source.of(TABLES["settlements"]))
    if skipped := len(set(result.tables.get("skipped_contingencies", {"line": ()})["line"])):
        words = f"N-1 does not cover {counted(skipped, 'line')} whose loss would split the grid."
        yield say(words, Source.of(TABLES["skipped_contingencies"]))
    if inputs.settings.pricing == "relaxed":
        words = "Prices and marginal values come from the relaxed model, so they include start-up and no-load costs."
        yield say(words, place=result.case.setting_place("pricing"))
    if inputs.batteries and len(result.stages) == 1:
        words = "There are no scenarios, so the batteries are planned with perfect foresight, which flatters them."
        yield say(words, place=result.case.place("scenarios"))
