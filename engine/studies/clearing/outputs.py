"""The clearing study's summary figures and result tables.

Periods count from 1. Power is a rate; money and emission in a row are that period's amounts. A table with a
`stage` column has rows for the day-ahead schedule and, if there are scenarios, for each of them and for their
probability-weighted mean. Every table is always present, with no rows where the case has no such items.
"""

from engine.studies.study import Quantity, ResultTable

DAY_AHEAD = "day-ahead"
EXPECTED = "expected"

FIGURES = (
    Quantity("welfare", "Welfare", "$"),
    Quantity("benefit", "Tariff benefit", "$"),
    Quantity("total_cost", "Total cost", "$"),
    Quantity("production_cost", "Production cost", "$"),
    Quantity("startup_cost", "Start-up and shut-down cost", "$"),
    Quantity("renewable_cost", "Renewable cost", "$"),
    Quantity("battery_cost", "Battery wear", "$"),
    Quantity("transport_cost", "Transport cost", "$"),
    Quantity("ramping_cost", "Flexible ramping cost", "$"),
    Quantity("shedding_cost", "Shedding cost", "$"),
    Quantity("emissions", "Emissions"),
    Quantity("curtailed_mwh", "Curtailed renewables", "MWh"),
    Quantity("shed_mwh", "Shed load", "MWh"),
    Quantity("mean_lmp", "Demand-weighted LMP", "$/MWh"),
    Quantity("congestion_rent", "Congestion rent", "$"),
    Quantity("make_whole", "Make-whole payments", "$"),
    # Each of the rest is present only where the case uses its feature.
    Quantity("emission_price", "Price of the emission cap", "$ per unit"),
    Quantity("chp_cost", "CHP cost as modelled", "$"),
    Quantity("chp_true_cost", "CHP cost on the true curve", "$"),
    Quantity("scenario_distance", "Distance left by scenario reduction", "MW"),
    Quantity("alpha", "Info-gap radius, alpha", "", 4),
    Quantity("base_objective", "Objective at the forecast", "$"),
)


def _text(name: str, label: str) -> Quantity:
    return Quantity(name, label, decimals=None)


_STAGE = _text("stage", "Stage")
_PERIOD = Quantity("period", "Period", decimals=0)
_COST = Quantity("cost", "Cost", "$")
_OUTPUT = Quantity("output_mw", "Output", "MW")

RESULTS = (
    ResultTable(
        "prices",
        "Prices",
        "The day-ahead LMP is the cost of one more MWh at a bus in every stage; a scenario's price is the cost "
        "in that scenario alone. Energy is the mean over the bus's island, weighted by forecast demand.",
        (
            _STAGE,
            _text("bus", "Bus"),
            _PERIOD,
            Quantity("lmp", "LMP", "$/MWh"),
            Quantity("energy", "Energy part", "$/MWh"),
            Quantity("congestion", "Congestion part", "$/MWh"),
        ),
    ),
    ResultTable(
        "commitment",
        "Commitment",
        "Each unit's status and flexible ramping awards, which all stages share.",
        (
            _text("unit", "Unit"),
            _PERIOD,
            Quantity("on", "On", decimals=0),
            Quantity("start", "Start", decimals=0),
            Quantity("stop", "Stop", decimals=0),
            Quantity("startup_cost", "Start-up and shut-down cost", "$"),
            Quantity("flex_up_mw", "Ramping award up", "MW"),
            Quantity("flex_down_mw", "Ramping award down", "MW"),
            Quantity("ramping_cost", "Ramping cost", "$"),
        ),
    ),
    ResultTable(
        "dispatch",
        "Dispatch",
        "Each unit's output. Cost is as modelled, with no-load and heat cost; true cost is on the exact curve.",
        (
            _STAGE,
            _text("unit", "Unit"),
            _PERIOD,
            _OUTPUT,
            Quantity("reserve_mw", "Spinning reserve", "MW"),
            Quantity("heat_mw", "Heat", "MW"),
            _COST,
            Quantity("true_cost", "True cost", "$"),
            Quantity("emissions", "Emissions"),
        ),
    ),
    ResultTable(
        "renewable_output",
        "Renewable output",
        "What each renewable plant could give, after scenario factors and info-gap, and what it gave.",
        (
            _STAGE,
            _text("renewable", "Renewable"),
            _PERIOD,
            Quantity("available_mw", "Available", "MW"),
            _OUTPUT,
            Quantity("curtailed_mw", "Curtailed", "MW"),
            _COST,
        ),
    ),
    ResultTable(
        "demand",
        "Demand",
        "Served is demand plus shift less shed. Benefit is the tariff's value of demand plus shift.",
        (
            _STAGE,
            _text("load", "Load"),
            _PERIOD,
            Quantity("demand_mw", "Demand", "MW"),
            Quantity("shift_mw", "Shift", "MW"),
            Quantity("shed_mw", "Shed", "MW"),
            Quantity("served_mw", "Served", "MW"),
            Quantity("benefit", "Benefit", "$"),
        ),
    ),
    ResultTable(
        "storage",
        "Storage",
        "Each battery's mode (charge, discharge or idle), power, and energy at the end of the period. "
        "Bus is empty while a train has no grid connection.",
        (
            _STAGE,
            _text("battery", "Battery"),
            _PERIOD,
            _text("mode", "Mode"),
            _text("bus", "Bus"),
            Quantity("charge_mw", "Charge", "MW"),
            Quantity("discharge_mw", "Discharge", "MW"),
            Quantity("energy_mwh", "Stored", "MWh"),
            _COST,
        ),
    ),
    ResultTable(
        "routes",
        "Train routes",
        "Where each train is. From and to are one station during a stay, and the ends of the track during a "
        "journey. A span's transport cost is spread evenly over its periods.",
        (
            _text("battery", "Train"),
            _PERIOD,
            Quantity("span", "Span", decimals=0),
            _text("from_station", "From"),
            _text("to_station", "To"),
            Quantity("transport_cost", "Transport cost", "$"),
        ),
    ),
    ResultTable(
        "flows",
        "Line flows",
        "Shadow price is the saving from one more MW of limit, formed over the stages as the LMP is. Rent is "
        "the stage's flow times its price at to_bus less that at from_bus.",
        (
            _STAGE,
            _text("line", "Line"),
            _PERIOD,
            Quantity("flow_mw", "Flow", "MW"),
            Quantity("loading", "Loading", "%", 1),
            Quantity("shadow_price", "Shadow price", "$/MWh"),
            Quantity("congestion_rent", "Congestion rent", "$"),
        ),
    ),
    ResultTable(
        "system_prices",
        "Reserve and heat prices",
        "Formed over the stages as the LMP is. Ramping is bought once, so its prices are the same in each stage.",
        (
            _STAGE,
            _PERIOD,
            Quantity("spinning_reserve", "Spinning reserve", "$/MW/h"),
            Quantity("flex_up", "Ramping up", "$/MW/h"),
            Quantity("flex_down", "Ramping down", "$/MW/h"),
            Quantity("heat", "Heat", "$/MWh"),
        ),
    ),
    ResultTable(
        "settlements",
        "Settlements",
        "Expected amounts. The day-ahead quantity is paid the day-ahead price, and a scenario's departure from it "
        "that scenario's price; payers have negative revenue. Profit is revenue plus benefit less cost. "
        "Make-whole covers a unit's or battery's loss.",
        (
            _text("participant", "Participant"),
            _text("kind", "Kind"),  # unit, renewable, battery, load or heat load
            Quantity("energy_mwh", "Net energy supplied", "MWh"),
            Quantity("energy_revenue", "Energy revenue", "$"),
            Quantity("reserve_revenue", "Reserve and ramping revenue", "$"),
            Quantity("heat_revenue", "Heat revenue", "$"),
            Quantity("benefit", "Benefit", "$"),
            _COST,
            Quantity("profit", "Profit", "$"),
            Quantity("make_whole", "Make-whole payment", "$"),
        ),
    ),
    ResultTable(
        "outcomes",
        "Scenarios used",
        "The scenarios that were solved, whether given or sampled.",
        (
            _text("scenario", "Scenario"),
            _PERIOD,
            Quantity("probability", "Probability", decimals=4),
            Quantity("load_factor", "Load factor", decimals=4),
            Quantity("heat_factor", "Heat factor", decimals=4),
            Quantity("renewable_factor", "Renewable factor", decimals=4),
        ),
    ),
)
