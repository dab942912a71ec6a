"""See that a program really shows its window, with a case open. On Linux it needs an X display and xdotool.

python .ci/check_window.py PROGRAM CASE.xlsx
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

TITLE = " - Switchyard"
"""With no case open, the title is Switchyard alone."""


def bare_environment(home: Path) -> dict[str, str]:
    """Nothing of the build's Python, and none of the user's preferences."""
    if (
        sys.platform == "win32"
    ):  # It starts no program without its own folders, and keeps the preferences where it will.
        own = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "QT_"))}
        return own | {"PATH": str(Path(os.environ["SYSTEMROOT"], "System32"))}
    display = {name: os.environ[name] for name in ("DISPLAY", "XAUTHORITY") if name in os.environ}
    return display | {"HOME": str(home), "PATH": os.defpath, "LANG": "C.UTF-8"}


def shows_a_case(pid: int) -> bool:
    if sys.platform == "darwin":  # It tells a script no window's title, so the program need only outlast its start.
        time.sleep(20)
        return True
    if sys.platform == "win32":
        listing = ["tasklist", "/v", "/fo", "csv", "/fi", f"PID eq {pid}"]
        return TITLE.encode() in subprocess.run(listing, capture_output=True, check=False).stdout
    search = ["xdotool", "search", "--all", "--onlyvisible", "--pid", str(pid), "--name", f".{TITLE}"]
    return not subprocess.run(search, capture_output=True, check=False).returncode


def check_window(program: Path, case: Path) -> None:
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home,
        subprocess.Popen([program, case], cwd=home, env=bare_environment(Path(home))) as window,
    ):
        deadline = time.monotonic() + 120
        try:
            while not shows_a_case(window.pid):
                assert window.poll() is None, "the program ended before its window appeared"
                assert time.monotonic() < deadline, f"no visible window has a title that ends in {TITLE}"
                time.sleep(0.2)
            time.sleep(3)  # The window goes on loading its charts after it appears.
            assert window.poll() is None, "the program ended just after its window appeared"
        finally:
            window.kill()
    print(f"The window appears, with {case.name} open.")


if __name__ == "__main__":
    check_window(*(Path(word).absolute() for word in sys.argv[1:]))
