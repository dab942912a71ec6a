"""What the value of a purchase rests on, besides the market."""

from engine.studies.business.market import Market
from engine.studies.business.wording import money


def assumptions(market: Market) -> dict[str, str]:
    """The terms of finance are stated even if they are at their defaults."""
    terms = market.terms
    facts = {
        "Discount rate": f"{100 * terms.discount_rate:g}%. The yearly return that the money must earn.",
        "Life (years)": f"{terms.life_years}. The years for which a purchase earns.",
        "Fade": f"{100 * terms.fade:g}%. The share of the {market.benefit} that is lost each year.",
        "A year": f"The {market.benefit} over the case's {market.hours:,g} hours, times {market.per_year:,.4g}.",
    }
    for train in market.trains[:3]:
        facts[f"Train: {train.name}"] = (
            f"{train.discharge_mw:,g} MW and {train.energy_mwh:,g} MWh. The battery costs {money(train.battery_cost)}, "
            f"the rolling stock {money(train.rolling_stock_cost)}, and upkeep {money(train.fixed_om)} a year."
        )
    if others := market.trains[3:]:
        cost = sum(train.battery_cost + train.rolling_stock_cost for train in others)
        facts["Other trains"] = f"{len(others):,} more, which together cost {money(cost)}."
    if costs := [f"{name} {money(cost)}" for name, cost in market.build_costs.items() if cost]:
        facts["Stations to build"] = f"{', '.join(costs)}."
    return facts
