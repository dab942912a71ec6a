"""Which cases each suite runs, and against what."""

from dataclasses import dataclass

HELD_OUT = 100
"""Draws from this number on are for measuring. Never tune on them; if one has been studied, raise the number."""


@dataclass(frozen=True)
class Suite:
    about: str
    cases: tuple[str, ...]
    """Paths whose first part names a source: checks, pglib or data. Or drawn/FAMILY/NUMBER, or secure/DAY."""
    peer: str | None = None
    gap: float = 0.001
    early: bool = False
    """Whether to time the first schedule within 1% too."""
    scenarios: tuple[int, int] | None = None
    """Run Switchyard against itself, with few scenarios and with many."""
    trains: bool = False
    """Run Switchyard against itself, without the case's trains and with them."""


_SIX_BUS = ("no_storage", "fixed_b4", "train", "train_cap", "train_cap_shift")
_UC_DAYS = (
    "rts_gmlc/2020-06-09",
    "rts_gmlc/2020-07-06",
    "rts_gmlc/2020-08-12",
    "rts_gmlc/2020-09-20",
    "ca/2014-09-01_reserves_0",
    "ca/2015-03-01_reserves_3",
    "ca/Scenario400_reserves_1",
)
_UNTUNED_DAYS = (
    "rts_gmlc/2020-02-09",
    "rts_gmlc/2020-04-03",
    "rts_gmlc/2020-05-05",
    "rts_gmlc/2020-10-27",
    "rts_gmlc/2020-11-25",
    "ca/2014-12-01_reserves_3",
    "ca/Scenario400_reserves_5",
)
"""Keep these out of any tuning, or replace them."""

_RAIL = ("six_bus_train", "six_bus_train_cap", "six_bus_train_cap_shift", "rail118")


def _drawn(families: tuple[str, ...], first: int, count: int) -> tuple[str, ...]:
    return tuple(f"drawn/{family}/{draw}" for family in families for draw in range(first, first + count))


SUITES = {
    "egret": Suite("PGLib-UC days against Egret", tuple(f"pglib/{day}.json" for day in _UC_DAYS), "egret"),
    "untuned": Suite("other such days against Egret", tuple(f"pglib/{day}.json" for day in _UNTUNED_DAYS), "egret"),
    "pypsa": Suite("the 118-bus day against PyPSA", ("checks/grid118.xlsx",), "pypsa"),
    "plain": Suite(
        "the six-bus and 118-bus rail cases against the plain model",
        (*(f"checks/six_bus_{name}.xlsx" for name in _SIX_BUS), "checks/rail118.xlsx"),
        "plain",
        early=True,
    ),
    "tuning": Suite("drawn rail cases to tune on", _drawn((*_RAIL, "varied"), 0, 2), "plain"),
    "devices": Suite(
        "cases to tune on, of each kind, for use with --without",
        (
            *_drawn(("six_bus_train", "six_bus_train_cap"), 1, 1),
            *_drawn(("rail118",), 0, 3),
            *(f"secure/2020-{day}" for day in ("06-10", "07-12", "09-08")),
            *(f"pglib/rts_gmlc/2020-{day}.json" for day in ("03-05", "06-09", "08-12", "12-23")),
        ),
    ),
    "rail": Suite("rail cases with other scenarios, kept out of tuning", _drawn(_RAIL, HELD_OUT, 2), "plain"),
    "varied": Suite(
        "other loads, stations, fleets and caps, kept out of tuning", _drawn(("varied",), HELD_OUT, 4), "plain"
    ),
    "secure": Suite(
        "RTS-GMLC days under N-1, without and with two trains",
        tuple(f"secure/2020-{day}" for day in ("02-18", "05-19", "08-18", "10-13")),  # Studied, but not tuned on.
        gap=0.005,
        trains=True,
    ),
    "fleet": Suite("ten trains on thirty stations for ten days", ("checks/many_trains.xlsx",), gap=0.01),
    "scenarios": Suite(
        "10 scenarios against 100",
        ("checks/six_bus_no_storage.xlsx", "checks/six_bus_train.xlsx", "checks/grid118.xlsx"),
        scenarios=(10, 100),
    ),
    "large": Suite(
        "a 1,354-bus day and a FERC day",
        ("data/unitcommitment_jl/matpower_case1354pegase_2017-02-01.json.gz", "pglib/ferc/2015-01-01_hw.json"),
        gap=0.01,
    ),
}
