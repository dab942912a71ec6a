"""The workbook reference, from the declarations: `python -m engine.io.xlsx.reference docs/workbook.md`."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from engine.case.fields import SETTINGS, Field, Table
from engine.case.headers import names_of, sheet_names_of
from engine.case.inputs import MAX_PERIODS, MAX_SCENARIOS
from engine.case.variants import VARIANTS
from engine.files import limits
from engine.io.xlsx.template import HELP_HEADERS, help_cells
from engine.studies import STUDIES

MARK = "<!-- The rest is generated: python -m engine.io.xlsx.reference docs/workbook.md -->"


def _table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [headers, ["---"] * len(headers), *rows]
    return "\n".join(
        "| " + " | ".join(cell.replace("|", r"\|").replace("$", r"\$") for cell in line) + " |" for line in lines
    )


def _fields(first: str, sheet: str, fields: Iterable[Field]) -> str:
    def also(field: Field) -> str:
        return ", ".join([name for name in names_of(sheet, field.name) if name[0] != "?" and name != field.name][:4])

    rows = ((f"`{field.name}`", *help_cells(field), also(field)) for field in fields)
    return _table((first, *HELP_HEADERS, "Also called"), rows)


def _blocks() -> Iterator[str]:
    yield "## Limits"
    yield _table(
        ("What", "Most"),
        (
            ("Size of a file", f"{limits.MAX_FILE_BYTES // limits.MEGABYTE:,} MB"),
            ("Size of a workbook once unpacked", f"{limits.MAX_UNPACKED_BYTES // limits.MEGABYTE:,} MB"),
            ("Filled rows on a sheet", f"{limits.MAX_ROWS:,}"),
            ("Cells from A1 to a sheet's farthest value; formatting does not count", f"{limits.MAX_CELLS:,}"),
            ("Periods", f"{MAX_PERIODS:,}"),
            ("Scenarios", f"{MAX_SCENARIOS:,}"),
        ),
    )
    yield f"## Every study: {VARIANTS.name}"
    yield f"{VARIANTS.help} See [Variants](variants.md)."
    yield _fields("Column", VARIANTS.name, VARIANTS.fields)
    shown: list[Table] = []
    for study in STUDIES.values():
        yield f"## Study `{study.name}`: {study.title}"
        shared = [f"`{table.name}`" for table in study.tables if table in shown]
        if shared:
            yield f"It also has these sheets, as above: {', '.join(shared)}."
        for table in study.tables:
            if table not in shown:
                yield f"### {table.name}"
                others = ", ".join(sheet_names_of(table.name))
                yield f"{table.help} Also called: {others}." if others else table.help
                first, fields = ("Setting", study.settings) if table is SETTINGS else ("Column", table.fields)
                yield _fields(first, table.name, fields)
                shown += [] if table is SETTINGS else [table]


def regenerated(page: str) -> str:
    """The page with all that follows the mark written afresh."""
    return "\n\n".join([page.partition(MARK)[0] + MARK, *_blocks()]) + "\n"


if __name__ == "__main__":
    path = Path(sys.argv[1])
    path.write_text(regenerated(path.read_text(encoding="utf-8")), encoding="utf-8", newline="\n")
