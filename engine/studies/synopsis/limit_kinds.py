"""How each kind of limit is put in words, and the table of marginal values that a solve may leave."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from engine.case.case import Case, name_of
from engine.case.problems import Place
from engine.result import Quantity, Result, ResultTable
from engine.studies.columns import text
from engine.studies.synopsis.declaration import Easing, Source


@dataclass(frozen=True)
class LimitKind:
    """`{}` stands for the item's name."""

    name: str
    clause: str
    step: str = "1 MW more"
    step_size: float = 1.0

    def easing(
        self,
        item: str,
        size: float,
        worth: float,
        place: Place | None,
        periods: int | None = None,
        source: Source | None = None,
    ) -> Easing:
        """`size` is the limit itself, and `worth` is for each unit of it."""
        words = self.name.format(item), self.clause.format(item), self.step
        return Easing(*words, worth * self.step_size, worth * abs(size) / 100, periods, source, place)


BATTERY_LIMITS = {
    "charge_mw": LimitKind("Charge rating of {}", "{} is held back by its charge rating"),
    "discharge_mw": LimitKind("Discharge rating of {}", "{} is held back by its discharge rating"),
    "energy_mwh": LimitKind("Energy rating of {}", "{} runs out of room to store", "1 MWh more"),
}
CONNECTION = LimitKind("Connection of station {}", "The connection of station {} is full")

LIMIT_VALUES = ResultTable(
    "limit_values",
    "Limit values",
    "The gain over the whole run for each unit by which one limit is eased a little, with the on and off decisions "
    "held. The solver gives these values, and the independent check does not cover them.",
    (
        text("sheet", "Sheet"),
        text("item", "Name"),
        text("column", "Limit"),
        Quantity("size", "Its value", decimals=3),
        Quantity("worth", "Worth of one unit", "$"),
    ),
)


def place_of(case: Case, sheet: str, name: str, column: str) -> Place | None:
    if sheet == "settings":
        return case.setting_place(column)
    names = [name_of(cell) for cell in case.sheet(sheet).column("name")]
    return case.place(sheet, names.index(name), column) if name in names else None


def listed_easings(result: Result, kinds: Mapping[str, LimitKind]) -> Iterator[Easing]:
    """From the table LIMIT_VALUES, which a report of an earlier release lacks. `kinds` is by column."""
    for row in result.table(LIMIT_VALUES.name).to_dict("records") if LIMIT_VALUES.name in result.tables else ():
        if row["worth"] > 0 and (kind := kinds.get(row["column"])):
            place = place_of(result.case, row["sheet"], row["item"], row["column"])
            source = Source.of(LIMIT_VALUES, item=row["item"])
            yield kind.easing(row["item"], row["size"], row["worth"], place, source=source)


def unless_listed(result: Result, words: str) -> str:
    """What to say of no easings: these words, if the solve did look for some."""
    if LIMIT_VALUES.name not in result.tables:
        return "This report is from an earlier release, which did not value the limits. Solve it again to see them."
    return (
        words if len(result.table(LIMIT_VALUES.name)) else "The case was too large, or time too short, to value limits."
    )
