"""A synopsis' tables and an analysis' tables, as sections of a brief."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from engine.io.brief.content import Section, Table
from engine.studies.synopsis.declaration import SmallTable

_MOST_ROWS, _MOST_COLUMNS, _MOST_TABLES = 20, 16, 8
_LONG, _WIDE = 12, 4
"""A table with more rows, or more columns, goes without those that hold only zeros."""
_ZERO = 5e-5


def small_table(table: SmallTable) -> Section:
    filled = [pair for pair in zip(table.columns, zip(*table.texts(), strict=True), strict=True) if any(pair[1])]
    headers, is_number = [column.title for column, _ in filled], [column.decimals is not None for column, _ in filled]
    rows = list(zip(*(texts for _, texts in filled), strict=True))
    return Section(table.title, Table(headers, is_number, rows), "row", 6, _MOST_ROWS, table.note)


def tables_of(frames: Mapping[str, pd.DataFrame]) -> list[Section]:
    """The first bears out the conclusion, so it is sure of its room."""
    filled = [(title, frame) for title, frame in frames.items() if frame.notna().to_numpy().any()]
    return [
        _section(title, frame, 0 if place else 10, _MOST_ROWS * (place < _MOST_TABLES))
        for place, (title, frame) in enumerate(filled)
    ]


def _section(title: str, frame: pd.DataFrame, least: int, most: int) -> Section:
    frame = frame.reset_index() if frame.index.name or frame.index.dtype.kind not in "iu" else frame
    frame, note = _without_zeros(frame.dropna(axis="columns", how="all").infer_objects())
    columns = [values for _, values in frame.iloc[:_MOST_ROWS, :_MOST_COLUMNS].items()]
    # Columns with no unit of their own, as in runs side by side, are read across.
    shared = _decimals([values for values in columns if "(" not in str(values.name)])
    texts = [_texts(values, _decimals([values]) if "(" in str(values.name) else shared) for values in columns]
    rows, is_number = list(zip(*texts, strict=True)), [values.dtype.kind in "fiu" for values in columns]
    table = Table([str(name) for name in frame.columns], is_number, rows, len(frame) - len(rows))
    return Section(title, table, "row", least, most, footnote=note)


def _without_zeros(frame: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """And a note of what went. A row goes only if it is a name followed by numbers."""
    kinds = np.array([dtype.kind for dtype in frame.dtypes])
    is_amount = kinds == "f"
    is_amount[0] = False
    is_zero = ~(np.abs(frame.loc[:, is_amount].to_numpy(dtype=float)) > _ZERO)
    if is_zero.all():
        return frame, ""
    rows = is_zero.all(axis=1) & (len(frame) > _LONG and kinds[0] == "O" and is_amount[1:].all())
    columns = np.zeros(len(kinds), dtype=bool)
    columns[is_amount] = is_zero.all(axis=0) & (len(kinds) > _WIDE) & ["(" in str(c) for c in frame.columns[is_amount]]
    gone = [f"{n} {noun}{'s' * (n > 1)}" for n, noun in ((int(rows.sum()), "row"), (int(columns.sum()), "column")) if n]
    return frame.loc[~rows, ~columns], f"Not shown: {' and '.join(gone)} of zeros." if gone else ""


def _decimals(columns: Sequence[pd.Series]) -> int:
    """No more than the numbers need."""
    sizes = np.abs([value for values in columns for value in values.tolist() if isinstance(value, float)])
    sizes = sizes[np.isfinite(sizes) & (sizes > _ZERO)]
    if np.all((sizes >= 1000) | (np.abs(sizes - sizes.round()) < _ZERO)):
        return 0
    return 4 if sizes.max() < 0.1 else 2


def _texts(values: pd.Series, decimals: int) -> list[str]:
    def text(value: object) -> str:
        if isinstance(value, bool):
            return "yes" if value else "no"
        return f"{value:z,.{decimals}f}" if isinstance(value, float) else str(value)

    return [text(value) if is_known else "" for value, is_known in zip(values.tolist(), values.notna(), strict=True)]
