"""Which cases each suite runs, and against what."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Suite:
    about: str
    cases: tuple[str, ...]
    """Paths whose first part names a source: checks, pglib or data."""
    peer: str | None = None
    gap: float = 0.001
    early: bool = False
    """Whether to time the first schedule within 1% too."""
    scenarios: tuple[int, int] | None = None
    """Run Switchyard against itself, with few scenarios and with many."""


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
