"""Reading and writing whole files, with the system's errors put in the user's words."""

import errno
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from engine.case.case import Case
from engine.case.problems import CaseError
from engine.files import limits, windows

_DRAFT_LENGTH = 13
"""Short, so that a draft seldom has too long a path where its file has not."""


def beside(case: Case, typed: str) -> Path:
    """A file that a setting names, looked for first in the case's folder. Windows puts a copied path in quotes."""
    path = Path(typed.strip('"'))
    with suppress(OSError):  # Reading the file will say what is wrong with its name.
        if case.source:
            near = (case.source.path if case.source.path.is_dir() else case.source.path.parent) / path
            return near if near.exists() or not path.exists() else path
    return path


def read_bytes(path: Path) -> bytes:
    """A file's content, if it is within the size limit."""
    try:
        size = path.stat().st_size
        if size > limits.MAX_FILE_BYTES:
            raise CaseError(
                f"{path.name} is {size / limits.MEGABYTE:,.0f} MB, and the limit is "
                f"{limits.MAX_FILE_BYTES / limits.MEGABYTE:,.0f} MB. Remove what the case does not need."
            )
        if not path.is_file():
            raise CaseError(f"{path} is not a file. Choose a file.")
        return path.read_bytes()
    except FileNotFoundError as error:
        if too_long := windows.length_fault(path):
            raise CaseError(f"{path.name} was not found: {too_long}") from error
        raise CaseError(f"There is no file {path}. Check its name and folder.") from error
    except OSError as error:
        cure = "Close it in any other program, and check that you may read it."
        raise CaseError(f"{path} could not be read ({error.strerror}). {cure}") from error


def write_atomically(path: Path, content: bytes) -> None:
    with replacing(path) as file:
        file.write(content)


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Write beside the file, then swap, so that a failure leaves the old file whole.

    A file that another program holds is refused at the start, so that of several written together none is swapped.
    """
    with _draft_for(path, _DRAFT_LENGTH) as (draft, target):
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(target, draft)
        windows.patiently(lambda: draft.replace(target))


def check_writable(path: Path) -> None:
    """Raise CaseError now, if writing the file later would. Only a trial tells whether Windows lets one write."""
    with _draft_for(path, max(len(path.name), _DRAFT_LENGTH)) as (draft, _):
        draft.touch(exist_ok=False)


@contextmanager
def _draft_for(path: Path, length: int) -> Iterator[tuple[Path, Path]]:
    """A free name of that length beside a file that may be replaced, and that file with links followed."""
    if fault := windows.name_fault(path):
        raise CaseError(f"{path.name} was not saved: {fault}")
    target = Path(os.path.realpath(path))
    draft = target.parent / f".{uuid.uuid4().hex[:8]:_<{length - 5}}.tmp"
    try:
        if target.is_dir():
            raise CaseError(f"{path} is a folder. Give the name of a file.")
        if target.exists():
            if not os.access(target, os.W_OK):
                raise PermissionError(errno.EACCES, "it is read-only")
            _check_free(target)
        yield draft, target
    except OSError as error:
        raise not_saved(path, error) from error
    finally:
        with suppress(OSError):
            remove(draft)


def _check_free(path: Path) -> None:
    """Windows refuses to rename a file that is open, even to its own name."""
    try:
        if windows.IS_WINDOWS:
            windows.patiently(lambda: path.rename(path))
    except PermissionError:
        raise
    except OSError:
        pass  # Some network drives refuse that name for any file.


def remove(path: Path) -> None:
    windows.patiently(lambda: path.unlink(missing_ok=True))


def not_saved(path: Path, error: OSError) -> CaseError:
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        reason = "the disk is full. Free some space, or save on another disk."
    elif isinstance(error, PermissionError):
        holder = "a PDF reader" if path.suffix.lower() == ".pdf" else "Excel"
        reason = f"it is open in {holder} or another program, or you may not write there. Close it, or save elsewhere."
    elif too_long := windows.length_fault(path):
        reason = too_long
    elif isinstance(error, FileNotFoundError):
        reason = f"there is no folder {path.parent}. Create it, or choose another."
    else:
        reason = f"{error.strerror or error}. Choose another name or folder."
    whole = " The old file is unchanged." if os.path.isfile(path) else ""  # noqa: PTH113 (never raises)
    return CaseError(f"{path.name} was not saved: {reason}{whole}")
