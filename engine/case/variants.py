"""The sheet of named variants. Each row is one change to the base case; `engine.studies.variants` carries them out."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

from engine.case.case import Case, Cell, Sheet, name_of
from engine.case.fields import PROFILES, SETTINGS, Field, Kind, Table
from engine.case.inputs import Note
from engine.case.values import is_blank

SET, SCALE, CLEAR, REMOVE, ADD = VERBS = ("set", "scale", "clear", "remove", "add")

VARIANTS = Table(
    "variants",
    "Variants",
    "Case",
    "Named changes to the base case, one change a row. Rows with the same name make one variant.",
    (
        Field(Kind.TEXT, "The variant's name, such as high gas.", "variant", required=True),
        Field(
            Kind.CHOICE, "Set, scale or clear a value, or remove or add a row.", "change", default=SET, choices=VERBS
        ),
        Field(
            Kind.TEXT,
            "A setting (voll), a cell (units.G1.max_mw), a column (loads.*.scale), a profile (profiles.*.wind) "
            "or, to remove or add, a row (batteries.T1).",
            "target",
            required=True,
        ),
        Field(Kind.TEXT, "The new value, or the factor to scale by: 1.2 is a fifth more.", "value"),
        Field(Kind.TEXT, "A note of your own.", "note"),
    ),
)
HEADERS = ("variant", "change", "target", "value")
"""A sheet called `variants` that lacks one of these is the user's own."""
FACTOR = Field(Kind.NUMBER, "The factor to scale by: 1.2 is a fifth more.", "value")

SOLVED_AS, CHANGED_BY = "Solved as variant", "Changes to the base case"
"""The topics of the notes by which a case says that it was made from a variant."""


@dataclass(frozen=True)
class Change:
    variant: str
    verb: str
    target: str
    value: Cell = None
    row: int = 0
    """Index into the sheet's rows."""

    @property
    def address(self) -> tuple[str, str, str]:
        """The target's sheet, row and column. A setting or a whole profile is a column with no row."""
        sheet, dot, rest = self.target.partition(".")
        if not dot:
            return SETTINGS.name, "", sheet
        sheet, whole = sheet.strip().lower(), self.verb in (ADD, REMOVE)
        if sheet == SETTINGS.name or (whole and sheet == PROFILES.name):
            return sheet, "", rest.removeprefix("*.")
        if whole or "." not in rest:
            return sheet, name_of(rest), ""
        # Names of rows may hold dots, and so may the names of profiles, whose rows are numbers.
        label, _, column = rest.partition(".") if sheet == PROFILES.name else rest.rpartition(".")
        return sheet, name_of(label), column.strip()

    def value_field(self, settings: Iterable[Field], tables: Iterable[Table]) -> Field | None:
        """What the value must be, where the target tells."""
        if self.verb != SET:
            return FACTOR if self.verb == SCALE else None
        sheet, _, column = self.address
        if sheet == PROFILES.name:
            return Field(Kind.SERIES, "A number, or another profile to copy.", refers_to=PROFILES.name)
        fields = settings if sheet == SETTINGS.name else next((t.fields for t in tables if t.name == sheet), ())
        return next((field for field in fields if field.name == column.lower()), None)

    def __str__(self) -> str:
        link = {SET: " to ", SCALE: " by "}.get(self.verb)
        value = ("yes" if self.value else "no") if isinstance(self.value, bool) else name_of(self.value)
        return f"{self.verb} {self.target}" + (link + value if link else "")


def changes_on(sheet: Sheet) -> list[Change]:
    """Every row that says something. Names that differ only in letter case are one, as it is first written."""
    changes, names = [], dict[str, str]()
    for row, (variant, verb, target, value) in enumerate(zip(*map(sheet.column, HEADERS), strict=True)):
        if not all(map(is_blank, (variant, verb, target, value))):
            name = " ".join(name_of(variant).split())
            name = names.setdefault(name.casefold(), name)
            changes.append(Change(name, name_of(verb).lower() or SET, name_of(target), value, row))
    return changes


def variants_of(case: Case) -> dict[str, list[Change]]:
    """Each variant's changes, in the order of the sheet. Those that name no variant are left out."""
    found: dict[str, list[Change]] = {}
    for change in changes_on(case.sheet(VARIANTS.name)):
        if change.variant:
            found.setdefault(change.variant, []).append(change)
    return found


def with_changes(case: Case, changes: Iterable[Change]) -> Case:
    """The case with these rows at the end of its sheet of variants, which then has all of its headers."""
    old = case.sheet(VARIANTS.name)
    declared = [field.name for field in VARIANTS.fields]
    columns = old.columns if {*HEADERS} <= {*old.columns} else list(dict.fromkeys([*old.columns, *declared]))
    rows = [[*cells, *[None] * (len(columns) - len(cells))] for cells in old.rows]
    for each in changes:
        cells = dict(zip(HEADERS, (each.variant, each.verb, each.target, each.value), strict=True))
        rows.append([cells.get(column) for column in columns])
    return replace(case, sheets={**case.sheets, VARIANTS.name: Sheet(list(columns), rows, old.origin)})


def without_rows(case: Case, rows: Collection[int]) -> Case:
    """The case without these rows of its sheet of variants."""
    sheet = case.sheet(VARIANTS.name)
    kept = [cells for row, cells in enumerate(sheet.rows) if row not in rows]
    return replace(case, sheets={**case.sheets, VARIANTS.name: replace(sheet, rows=kept)})


def profiles_in_variants(case: Case) -> set[str]:
    """The profiles that a variant puts to use, though the base case may not."""
    values = {name_of(cell) for cell in case.sheet(VARIANTS.name).column("value") if isinstance(cell, str)}
    return values.intersection(case.sheet(PROFILES.name).columns)


def variant_name(case: Case) -> str:
    """The variant that a case was made from, or nothing."""
    return _note_on(case, SOLVED_AS)


def variant_note(case: Case) -> str:
    """That variant's changes, in words."""
    return _note_on(case, CHANGED_BY)


def _note_on(case: Case, wanted: str) -> str:
    about = case.sheet(Note.sheet)
    notes = zip(about.column("topic"), about.column("note"), strict=True)
    return next((name_of(note) for topic, note in reversed([*notes]) if topic == wanted), "")
