"""Reading a source file within the size limits."""

import gzip
import zlib
from pathlib import Path

from engine.case.problems import CaseError

_GZIP = b"\x1f\x8b"


def _read(path: Path, most: int) -> bytes:
    with path.open("rb") as file:
        return gzip.GzipFile(fileobj=file).read(most) if file.peek(2)[:2] == _GZIP else file.read(most)


def first_text(path: Path) -> str:
    """The start of a file, to tell its format by. It is empty if the file cannot be read."""
    try:
        return _read(path, 65_536).replace(b"\0", b"").decode("latin-1")
    except (OSError, EOFError, zlib.error):
        return ""


def read_text(path: Path) -> str:
    """The text of a plain or gzipped file."""
    try:
        return _read(path, -1).decode("utf-8-sig", errors="replace")
    except (OSError, EOFError, zlib.error) as error:
        raise CaseError(f"{path.name} cannot be read: {error}.") from error
