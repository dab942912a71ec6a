"""One run, or the findings of many, in one file. Its label can be read without the tables."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO
from zipfile import ZIP_DEFLATED, ZipFile

from engine.case.case import Sheet
from engine.case.problems import CaseError
from engine.io.archive.packing import Packer, Unpacker
from engine.result import Result
from engine.studies.study import Findings

FORMAT = 1
"""Raise it only for a change that an earlier release would misread."""
_LABEL, _CONTENT = "label.json", "content.json"


def write_archive(file: BinaryIO, label: dict[str, Any], content: Result | Findings) -> None:
    with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        packer = Packer(archive)
        archive.writestr(_LABEL, json.dumps({"format": FORMAT, "label": packer.pack(label)}))
        archive.writestr(_CONTENT, json.dumps(packer.pack(content)))


def read_label(path: Path, sheets: dict[str, Sheet]) -> dict[str, Any]:
    """`sheets` gathers the sheets that were read, so that those which many files have are read once."""
    with _opened(path) as (archive, label):
        return dict(Unpacker(archive, sheets).unpack(label))


def read_content(path: Path) -> Result | Findings:
    """As it was written, with the verifier's verdict of that time. The checksums refuse a damaged file."""
    with _opened(path) as (archive, _):
        content = Unpacker(archive, {}).unpack(json.loads(archive.read(_CONTENT)))
        if not isinstance(content, Result | Findings):
            raise TypeError(type(content).__name__)
        return content


@contextmanager
def _opened(path: Path) -> Iterator[tuple[ZipFile, Any]]:
    try:
        with ZipFile(path) as archive:
            head = json.loads(archive.read(_LABEL))
            if head["format"] > FORMAT:
                raise CaseError("It was kept by a newer Switchyard. Update this one to see it.")
            yield archive, head["label"]
    except (CaseError, MemoryError):
        raise
    except FileNotFoundError as error:
        raise CaseError("Its file has been deleted, perhaps in another window. Remove it, and solve again.") from error
    except PermissionError as error:
        raise CaseError(f"Its file {path} is locked or may not be read. Try again later.") from error
    except Exception as error:  # A damaged file can raise anything.
        raise CaseError(f"Its file {path} is damaged. Remove it, and solve again.") from error
