"""A long run's largest tables, as CSV files in a folder beside the report."""

import hashlib
import io
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pandas as pd

from engine.case.problems import CaseError

MOST_ROWS = 20_000
"""A long run's table with more rows than this would make the workbook slow to write and to open."""
_ROWS_AT_ONCE = 200_000
_FORMULA = ("=", "+", "-", "@", "'")
"""A name that starts so gets an apostrophe before it, lest Excel take it for a formula."""


def folder_of(report: Path) -> Path:
    return report.with_name(f"{report.stem}_tables")


def write_csv(file: BinaryIO, frame: pd.DataFrame, headers: Sequence[str]) -> str:
    """Numbers keep every digit. Returns a digest of the file."""
    digest = hashlib.sha256()

    def put(text: str) -> None:
        digest.update(content := f"{text}\r\n".encode())
        file.write(content)

    put("\ufeff" + ",".join(map(_text, headers)))  # The mark tells Excel that it is UTF-8.
    for start in range(0, len(frame), _ROWS_AT_ONCE):
        columns = []
        for _, values in frame.iloc[start : start + _ROWS_AT_ONCE].items():
            codes, distinct = values.factorize()  # Most values repeat, so each is spelt once.
            spelt = [*map(repr if values.dtype.kind in "fiu" else _text, distinct.tolist()), ""]
            columns.append(np.array(spelt, dtype=object)[codes].tolist())
        put("\r\n".join(map(",".join, zip(*columns, strict=True))))
    return digest.hexdigest()


def _text(value: object) -> str:
    text = "'" * str(value).startswith(_FORMULA) + str(value)
    return '"' + text.replace('"', '""') + '"' if any(mark in text for mark in ',"\r\n') else text


def read_csv(report: Path, table: dict[str, Any]) -> tuple[pd.DataFrame, bool]:
    """A table from its entry in the index, and whether its file is as it was written."""
    entry, columns = table["file"], table["columns"]
    # The folder may have been renamed along with the report, or not.
    places = [
        folder / Path(entry["name"]).name for folder in (folder_of(report), report.parent / Path(entry["folder"]).name)
    ]
    path = next((place for place in places if place.is_file()), places[0])
    try:
        content = path.read_bytes()
    except OSError as error:
        raise CaseError(
            f"{report.name} keeps its long tables in the folder '{path.parent.name}' beside it, and {path.name} could "
            f"not be read there ({error.strerror}). Copy that folder along with the report."
        ) from error
    names = dict(zip(table["headers"], columns, strict=True))
    is_text = {header: columns[name]["type"] in ("str", "object") for header, name in names.items()}
    try:
        frame = pd.read_csv(
            io.BytesIO(content),
            usecols=list(names),
            dtype={header: object if is_text[header] else columns[name]["type"] for header, name in names.items()},
            keep_default_na=False,
            na_values={header: [""] for header, name in names.items() if columns[name]["blank"] is None},
        )
    except ValueError as error:
        raise CaseError(
            f"{path.name} in '{path.parent.name}' has been changed, and is no longer a table of {report.name}. "
            "Put the original file back, or export the report again."
        ) from error
    for header in filter(is_text.get, names):
        codes, distinct = frame[header].factorize()
        texts = pd.array([text.removeprefix("'") for text in distinct], dtype="str")
        frame[header] = texts.take(codes, allow_fill=True)
    return frame.rename(columns=names)[list(columns)], hashlib.sha256(content).hexdigest() == entry["digest"]


def remove_unused(report: Path, before: dict[str, Any], now: dict[str, Any]) -> None:
    """Of the files of the report that was replaced, remove those that are unchanged and that the new one lacks."""
    for name, table in before.items():
        if "file" in table and "file" not in now.get(name, {}):
            with suppress(OSError):
                path = folder_of(report) / Path(table["file"]["name"]).name
                if hashlib.sha256(path.read_bytes()).hexdigest() == table["file"]["digest"]:
                    path.unlink()
                    path.parent.rmdir()
