"""One line in the list of runs, and whether the open case has left it behind."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import zip_longest

from engine.case.case import Case, Cell, Sheet
from engine.case.matches import MATCHES
from engine.case.values import is_blank
from engine.case.variants import VARIANTS, variants_of
from engine.result import Result
from engine.studies.runs.figures import status_of
from engine.studies.study import Findings

Content = Result | Findings


@dataclass(eq=False)
class Entry:
    name: str
    content: Content | None
    """None for one from an earlier day, until `fetch` is asked for it."""
    basis: Case | None
    """The case that it came from, which an edit leaves behind. A comparison has none."""
    waited_s: float = 0.0
    """How long it took to get. One that was read from a report took no time."""
    variants: tuple[str, ...] = ()
    """Those of the basis that it solved."""
    early: bool = False
    stale: bool = False
    exported: bool = False
    from_report: bool = False
    is_run: bool = True
    """False for findings."""
    defect: str = ""
    """The status of a run that is not verified to its end."""
    fetch: Callable[[], Content] | None = None
    """It may be slow, and may raise CaseError."""
    lasting: bool = False
    """Whether it will be there when its case is next opened."""
    not_kept: str = ""
    """Why it could not be written to disk."""

    def __post_init__(self) -> None:
        if self.content is not None:
            self.take(self.content)

    def take(self, content: Content) -> None:
        self.content, self.is_run = content, isinstance(content, Result)
        if isinstance(content, Result):
            self.defect = "" if (content.verified if self.early else content.is_whole) else status_of(content)

    def fetched(self) -> Content:
        if self.content is None:
            assert self.fetch
            self.content = self.fetch()
        return self.content

    @property
    def caption(self) -> str:
        marks = [self.defect, "solving" * self.early, "stale" * self.stale, "not kept" * bool(self.not_kept)]
        return f"{self.name} ({', '.join(filter(None, marks))})" if any(marks) else self.name


class Staleness:
    """Compares runs with one case. An edit of a variant leaves the base case's runs, and the other variants', fresh."""

    def __init__(self, case: Case) -> None:
        self._case, self._variants = case, variants_of(case)
        self._alike: dict[int, bool] = {}

    def of(self, entry: Entry) -> bool:
        if entry.basis is None:
            return False
        were = variants_of(entry.basis) if entry.variants else {}
        if any([*map(str, were.get(name, ()))] != [*map(str, self._variants.get(name, ()))] for name in entry.variants):
            return True
        names = {*entry.basis.sheets, *self._case.sheets} - {VARIANTS.name, MATCHES.name}
        return not all(self._is_alike(name, entry.basis) for name in names)

    def _is_alike(self, name: str, basis: Case) -> bool:
        sheet, now = basis.sheets.get(name), self._case.sheet(name)
        if sheet is None:
            return same_cells(Sheet(), now)
        if id(sheet) not in self._alike:
            self._alike[id(sheet)] = same_cells(sheet, now)
        return self._alike[id(sheet)]


def same_cells(one: Sheet, other: Sheet) -> bool:
    """Whether two sheets say the same. A save leaves out empty rows, and may put the columns in another order."""
    if one is other or one == other:
        return True
    if one.columns == other.columns and len(one.rows) == len(other.rows):
        pairs = [(ours, theirs) for ours, theirs in zip(one.rows, other.rows, strict=True) if ours != theirs]
        one, other = (Sheet(one.columns, [pair[side] for pair in pairs]) for side in (0, 1))
    return all(ours == theirs for ours, theirs in zip_longest(_filled(one), _filled(other)))


def _filled(sheet: Sheet) -> Iterator[dict[str, Cell]]:
    records = (zip(sheet.columns, cells, strict=True) for cells in sheet.rows)
    return filter(None, ({column: cell for column, cell in record if not is_blank(cell)} for record in records))
