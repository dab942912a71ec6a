"""Which sheets of the inputs the names in a result come from.

A sheet's name means one thing in every study, and so does the name of a result's column. Tables whose headers are
ready to show, as those of findings are, go by the same words.
"""

KINDS = {
    "buses": "Bus",
    "lines": "Line",
    "links": "Link",
    "interfaces": "Interface",
    "units": "Unit",
    "renewables": "Renewable",
    "loads": "Load",
    "heat_loads": "Heat load",
    "batteries": "Battery",
    "stations": "Station",
    "reserves": "Reserve",
    "scenarios": "Scenario",
    "areas": "Area",
    "generation_offers": "Generation offer",
    "demand_response_offers": "Demand response offer",
    "upgrade_offers": "Upgrade offer",
    "households": "Household",
    "hub_chp": "CHP unit",
    "hub_boilers": "Boiler",
    "hub_batteries": "Hub battery",
    "hub_water": "Water system",
}
"""The sheets whose rows appear in results, and what one row is called."""

_SUPPLIERS = ("units", "batteries", "renewables")
NAMED_IN: dict[str, tuple[str, ...]] = {
    **{kind.lower(): (sheet,) for sheet, kind in KINDS.items()},
    "battery": ("batteries", "hub_batteries"),
    "train": ("batteries",),
    "product": ("reserves",),
    "provider": _SUPPLIERS,
    "plant": ("units", "renewables"),
    "participant": (*_SUPPLIERS, "loads", "heat_loads"),
    "contingency": ("lines",),
    "from_station": ("stations",),
    "to_station": ("stations",),
    "place": ("stations",),
    "site": ("stations", "buses"),
    "binding_limits.name": ("lines", "interfaces"),
    "limit_values.item": tuple(KINDS),
    "chp.unit": ("hub_chp",),
    "water.system": ("hub_water",),
    "generation.name": ("generation_offers",),
    "demand_response.name": ("demand_response_offers",),
    "upgrade.name": ("upgrade_offers",),
}
"""The sheets in which to look for a column's names. `table.column` goes before the column's name alone."""


def sheets_of(table: str, column: str) -> tuple[str, ...]:
    return NAMED_IN.get(f"{table}.{column}") or NAMED_IN.get(column.lower(), ())
