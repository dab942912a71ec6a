"""Power-flow files, which pypowsybl reads: PSS/E RAW, UCTE-DEF and CGMES. None of them holds a cost."""

import io
import logging
import re
import threading
import zipfile
from concurrent.futures import Future
from functools import cache
from pathlib import Path
from typing import Any

from engine.case.case import Case
from engine.case.problems import CaseError
from engine.files.cells import unless_damaged
from engine.files.disk import read_bytes
from engine.files.package import open_archive
from engine.files.text import first_text, read_text
from engine.io.importers.draft import Draft
from engine.io.importers.powsybl import raw
from engine.io.importers.powsybl.network import Hints, add_network

CGMES_PATTERNS = ("*.zip", "*.xml")
_EQUIPMENT_PROFILE = re.compile(r"(^|[_/])EQ([_.].*)?(xml|zip)$", re.IGNORECASE)


def read_raw(path: Path, options: object) -> Case:
    draft = Draft(path, "PSS/E RAW file")
    file = raw.RawFile(draft, read_text(path))
    case_text, hints = raw.rewritten(file)
    buses = add_network(draft, _load(draft, "case.raw", case_text.encode(), "Check it in PSS/E."), hints)
    raw.add_links(file, buses)
    return _without_costs(draft, "A RAW file")


def read_ucte(path: Path, options: object) -> Case:
    draft, text = Draft(path, "UCTE-DEF file"), read_text(path)
    network = _load(draft, "case.uct", text.encode("ascii", "replace"), "Correct it, or get the file again.")
    add_network(draft, network, Hints(by_id=True))
    return _without_costs(draft, "A UCTE file")


def is_cgmes(path: Path) -> bool:
    """An archive or a folder with an equipment profile in it, or any profile of such a folder."""
    if path.is_file() and path.suffix.lower() == ".zip":
        try:
            with zipfile.ZipFile(path) as archive:
                return any(map(_EQUIPMENT_PROFILE.search, archive.namelist()))
        except (OSError, zipfile.BadZipFile):
            return False
    if path.is_dir():
        return any(_EQUIPMENT_PROFILE.search(file.name) for file in path.iterdir())
    return "iec.ch/TC57" in first_text(path)


def read_cgmes(path: Path, options: object) -> Case:
    if path.suffix.lower() == ".xml":
        path = path.absolute().parent
    files = sorted(path.iterdir()) if path.is_dir() else [path]
    profiles: dict[str, bytes] = {}
    for file in files:
        if file.is_file() and file.suffix.lower() in (".xml", ".zip"):
            profiles |= _profiles(file.name, read_bytes(file))
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in profiles.items():
            archive.writestr(name, content)
    draft = Draft(path, "CGMES model")
    draft.note("Source", "These profiles were read", *profiles)
    cure = "Put the EQ, SSH and TP profiles of one model, and its boundary set, in one folder or archive."
    add_network(draft, _load(draft, "", packed.getvalue(), cure), Hints())
    return _without_costs(draft, "A CGMES model")


def _profiles(name: str, content: bytes, depth: int = 0) -> dict[str, bytes]:
    """The XML files by name. Operators often zip each profile, and then the set."""
    if name.rpartition("/")[2].startswith("._"):  # macOS keeps such a file of its own beside each of the user's.
        return {}
    if name.lower().endswith(".xml"):
        return {name.rpartition("/")[2]: content}
    profiles: dict[str, bytes] = {}
    if name.lower().endswith(".zip") and depth < 2:
        with unless_damaged(name):
            archive = open_archive(content, name)
            for member in archive.namelist():
                profiles |= _profiles(member, archive.read(member), depth + 1)
    return profiles


class _Complaints(logging.Handler):
    """pypowsybl tells of what it ignores or repairs only in its log."""

    def __init__(self, draft: Draft) -> None:
        super().__init__()
        self._draft = draft

    def emit(self, record: logging.LogRecord) -> None:
        said = " ".join(record.getMessage().partition("\n")[0].split())[:160].rstrip(".")
        if not said.startswith("PSS/E Validation warnings"):  # A heading, which stands over an empty list too.
            self._draft.warn("Reading", "pypowsybl, which reads this format, reported", f"'{said}'")


@cache
def _library() -> Any:
    """pypowsybl crashes the process once the thread that imported it has ended, so that thread never ends."""
    loaded: Future[Any] = Future()

    def import_and_stay() -> None:
        try:
            import pypowsybl
        except Exception as error:
            loaded.set_exception(error)
            return
        loaded.set_result(pypowsybl)
        threading.Event().wait()

    threading.Thread(target=import_and_stay, name="pypowsybl", daemon=True).start()
    return loaded.result()


def _load(draft: Draft, name: str, content: bytes, cure: str) -> Any:
    """pypowsybl tells a format by the file's name. Content with no name is an archive."""
    log, complaints = logging.getLogger("powsybl"), _Complaints(draft)
    log.setLevel(logging.CRITICAL)
    try:
        pypowsybl = _library()
    except ImportError as error:
        message = f"{draft.path.name} needs the package pypowsybl, which did not load ({error})."
        raise CaseError(f"{message} Install Switchyard again.") from error
    log.setLevel(logging.WARNING)
    log.addHandler(complaints)
    try:
        if name:
            return pypowsybl.network.load_from_string(name, content.decode())
        return pypowsybl.network.load_from_binary_buffer(io.BytesIO(content))
    except pypowsybl.PyPowsyblError as error:
        reason = " ".join(str(error).split())[:300].rstrip(".")
        raise CaseError(f"{draft.path.name} could not be read ({reason}). {cure}") from None
    finally:
        log.removeHandler(complaints)


def _without_costs(draft: Draft, kind: str) -> Case:
    note = (
        f"{kind} has no costs, so all output is free: a solve gives one of the many dispatches that fit the grid, and "
        "its prices mean nothing. Enter costs on the units sheet."
    )
    draft.warn("Costs", note)
    return draft.case()
