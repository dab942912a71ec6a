"""The case as a program sees it."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from engine.api.frames import FrameBook, cell_from
from engine.case.case import Case as Sheets
from engine.case.parsing import did_you_mean
from engine.case.problems import CaseError, Problem, listed
from engine.case.values import is_blank
from engine.case.variants import VARIANTS
from engine.io.xlsx.layout import known_tables, match_sheets
from engine.io.xlsx.reading import read_book
from engine.studies import overrides, study_of
from engine.studies.variants.checking import variant_case


class Case(Sheets):
    """The inputs of a study. Get one from `Case.from_frames` or `engine.read_case`.

    None of its methods, and no function of `engine`, changes its values. They are checked when it is solved.
    """

    @staticmethod
    def from_frames(*, settings: Any = None, **tables: Any) -> "Case":
        """A case from one DataFrame for each sheet of a workbook, such as `buses=`, `units=` and `profiles=`.

        Columns go by the workbook's names, and a missing value is a blank cell. The rows' names, or the periods,
        may be a column or the index. Whatever `pandas.DataFrame` takes, such as a list of dictionaries, will do for
        a frame. `settings` is a dictionary, a Series, or a frame with the columns `setting` and `value`.
        """
        given = {"settings": {} if settings is None else settings}
        given |= {title: table for title, table in tables.items() if table is not None}
        declared = known_tables("")
        names = {title: name for title in given for name in match_sheets({title: title})[0]}
        names |= {VARIANTS.name: VARIANTS.name} if VARIANTS.name in given else {}
        if unknown := [title for title in given if title not in names]:
            raise CaseError(_no_table(title, list(declared)) for title in unknown)
        book = FrameBook(given, {title: declared[name] for title, name in names.items()})
        return public(read_book(book, "The case").case)

    def frame(self, table: str) -> pd.DataFrame:
        """A copy of one table's cells, a blank being a missing value. `from_frames` takes it back."""
        declared = {each.name: [field.name for field in each.fields] for each in study_of(self).tables}
        if table not in self.sheets and table not in declared:
            raise CaseError([_no_table(table, list(dict.fromkeys([*self.sheets, *declared])))])
        sheet = self.sheet(table)
        rows = [cells for cells in sheet.rows if not all(map(is_blank, cells))]
        frame = pd.DataFrame(rows, columns=sheet.columns or declared.get(table), dtype=object)
        return frame.where(frame.notna(), float("nan")).infer_objects()

    def with_values(self, values: Mapping[str, Any]) -> "Case":
        """A new case with some values changed, by the names of `--set`.

        Those are a setting (`mip_gap`), a cell (`units.G1.max_mw`) or a column (`loads.*.scale`). None is a blank.
        Names that match nothing raise CaseError.
        """
        case, problems = plain(self), list[Problem]()
        for name, value in values.items():
            try:
                case = overrides.apply(case, name, cell_from(value, f"The value for {name}"))
            except CaseError as error:
                problems += error.problems
        if problems:
            raise CaseError(problems)
        return public(case if values else case.copy())

    def with_variant(self, name: str) -> "Case":
        """A new case with the changes of one of the workbook's variants. An unknown or faulty one raises CaseError."""
        return public(variant_case(plain(self), name).copy())

    def copy(self) -> "Case":
        return public(plain(self).copy())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sheets) and plain(self) == plain(other)

    def __repr__(self) -> str:
        counts = ", ".join(f"{name}: {len(sheet.rows)}" for name, sheet in self.sheets.items() if sheet.rows)
        return f"<Case {self.name!r} for {self.study}, with rows in {counts or 'no table'}>"


def public(case: Sheets) -> Case:
    """The same sheets, with the methods for programs."""
    return Case(**vars(case))


def plain(case: Sheets) -> Sheets:
    """The same sheets, as the engine passes them about."""
    if not isinstance(case, Sheets):
        raise TypeError(f"A case is needed, not a {type(case).__name__}. Open a file with engine.read_case(path).")
    return Sheets(**vars(case))


def _no_table(name: str, known: list[str]) -> Problem:
    hint = did_you_mean(name, known) or f" The tables are {listed(known, len(known))}."
    return Problem(f"A case has no table '{name}'.{hint}")
