"""What Windows asks of a file: a name that it allows, a path that is not too long, and a moment's patience."""

import os
import re
import sys
import time
from collections.abc import Callable
from pathlib import PurePath

IS_WINDOWS = sys.platform == "win32"
LONGEST_PATH = 259
"""Unless an administrator has lifted the limit."""

_FORBIDDEN = re.compile(r'[<>:"|?*\x00-\x1f]')
_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\..*)?", re.IGNORECASE)
_PAUSES_S = (0.05, 0.1, 0.2, 0.4)


def name_fault(path: PurePath) -> str:
    """Why a file cannot have its name, if it cannot. With a colon or a device's name, a write would seem to work."""
    if not IS_WINDOWS:
        return ""
    if mark := _FORBIDDEN.search(path.name):
        return f"Windows allows no {mark[0]!r} in the name of a file. Choose another name."
    if device := _DEVICE.fullmatch(path.name):
        return f"Windows keeps the name {device[1].upper()} for a device. Choose another name."
    return ""


def length_fault(path: PurePath) -> str:
    """For a file that could not be opened, as Windows reports a path that is too long as a missing one."""
    length = len(os.path.abspath(path))  # noqa: PTH100 - as Windows counts it, without following links
    if not IS_WINDOWS or length <= LONGEST_PATH:
        return ""
    return f"its path has {length} characters, and Windows allows {LONGEST_PATH}. Use a shorter name or folder."


def patiently(action: Callable[[], object]) -> None:
    """Virus scanners, the search index and OneDrive hold a file for a moment, during which it cannot be replaced."""
    for pause in _PAUSES_S if IS_WINDOWS else ():
        try:
            action()
            return
        except PermissionError:
            time.sleep(pause)
    action()
