"""The trains' routes as a timetable, from the `routes` and `storage` tables that every study with trains has."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from engine.case.case import Cell
from engine.dates import Calendar
from engine.result import Quantity, Result
from engine.studies.columns import text
from engine.studies.synopsis.declaration import Sentence, SmallTable, Source
from engine.studies.synopsis.wording import counted, say

MOST_ROWS = 16
_TIMETABLE = Source("timetable", "Timetable")
_TRAIN, _STATION = text("train", "Train"), text("station", "Station")
_TRADES = (Quantity("charged_mwh", "Charged", "MWh", 1), Quantity("discharged_mwh", "Discharged", "MWh", 1))


def legs_of(result: Result, stage: str | None, hours: float) -> pd.DataFrame:
    """A row for each stay and each journey, in order. `first` and `last` are periods."""
    routes = result.table("routes")[["battery", "period", "from_station", "to_station"]]
    power = result.table("storage", stage)[["battery", "period", "charge_mw", "discharge_mw"]]
    rows = routes.merge(power, how="left")
    rows = rows.take(np.lexsort((rows["period"], rows["battery"].factorize()[0])))  # A report may have been sorted.
    place = rows[["battery", "from_station", "to_station"]]
    # A train cannot run one track twice in a row in one direction, so equal neighbours are one journey.
    starts = np.flatnonzero((place != place.shift()).any(axis=1))
    legs = rows.iloc[starts].rename(columns={"period": "first"}).reset_index(drop=True)
    legs["last"] = legs["first"] + np.diff(starts, append=len(rows)) - 1
    legs["hours"] = hours * (legs["last"] - legs["first"] + 1)
    for energy, mw in zip(_TRADES, ("charge_mw", "discharge_mw"), strict=True):
        legs[energy.name] = hours * np.add.reduceat(rows[mw].to_numpy(float), starts) if len(rows) else 0.0
    return legs.assign(is_journey=legs["from_station"] != legs["to_station"])


def travels(legs: pd.DataFrame) -> Iterator[Sentence]:
    trains, journeys = legs["battery"].unique(), int(legs["is_journey"].sum())
    if len(trains) > 1:
        yield say(f"The {len(trains):,} trains make {counted(journeys, 'journey')} between them.", _TIMETABLE)
    elif len(trains):
        doing = f"makes {counted(journeys, 'journey')}" if journeys else f"stays at {legs['to_station'].iloc[0]}"
        yield say(f"{trains[0]} {doing}.", _TIMETABLE)


def timetable(legs: pd.DataFrame, calendar: Calendar | None) -> SmallTable:
    """Every leg if they are few, and otherwise the totals at each station."""
    if len(legs) > MOST_ROWS:
        return _by_station(legs)
    columns = (_TRAIN, text("periods", "When" if calendar else "Periods"), text("where", "Where"), *_TRADES)
    return SmallTable(_TIMETABLE.table, _TIMETABLE.title, "", columns, tuple(_rows(legs, calendar)))


def _rows(legs: pd.DataFrame, calendar: Calendar | None) -> Iterator[tuple[Cell, ...]]:
    for leg in legs.to_dict("records"):
        ends = dict.fromkeys(calendar.names[leg[end] - 1] if calendar else str(leg[end]) for end in ("first", "last"))
        where = f"Travels to {leg['to_station']}" if leg["is_journey"] else f"At {leg['to_station']}"
        yield leg["battery"], " to ".join(ends), where, *(round(leg[each.name], 6) or None for each in _TRADES)


def _by_station(legs: pd.DataFrame) -> SmallTable:
    amounts = legs.assign(hours=legs["hours"].mask(legs["is_journey"], 0.0))
    sums = ["is_journey", "hours", *(each.name for each in _TRADES)]
    totals = amounts.groupby(["battery", "to_station"], sort=False)[sums].sum().reset_index()
    longest = totals.nlargest(MOST_ROWS, "hours")
    rows = longest.take(
        np.lexsort((-longest["hours"], pd.Index(legs["battery"].unique()).get_indexer(longest["battery"])))
    )
    note = f"Totals for {counted(legs['is_journey'].sum(), 'journey')}. The Train routes table has every period."
    if len(totals) > len(rows):
        note += f" These are the {len(rows)} longest stays of {len(totals):,}."
    columns = (_TRAIN, _STATION, Quantity("arrivals", "Arrivals", decimals=0), Quantity("hours", "Stood", "h", 0))
    return SmallTable(
        _TIMETABLE.table, _TIMETABLE.title, note, (*columns, *_TRADES), tuple(map(tuple, rows.to_numpy().tolist()))
    )
