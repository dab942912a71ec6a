"""See that a program really shows its window, with a case open. It needs an X display and xdotool.

python .ci/check_window.py PROGRAM CASE.xlsx
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path


def bare_environment(home: Path) -> dict[str, str]:
    """Nothing of the build's Python, and none of the user's preferences."""
    display = {name: os.environ[name] for name in ("DISPLAY", "XAUTHORITY") if name in os.environ}
    return display | {"HOME": str(home), "PATH": os.defpath, "LANG": "C.UTF-8"}


def check_window(program: Path, case: Path) -> None:
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home,
        subprocess.Popen([program, case], cwd=home, env=bare_environment(Path(home))) as window,
    ):
        title = ". - Switchyard"  # With no case open, it is Switchyard alone.
        search = ["xdotool", "search", "--all", "--onlyvisible", "--pid", str(window.pid), "--name", title]
        deadline = time.monotonic() + 120
        try:
            while subprocess.run(search, capture_output=True, check=False).returncode:
                assert window.poll() is None, "the program ended before its window appeared"
                assert time.monotonic() < deadline, f"no visible window has the title {title}"
                time.sleep(0.2)
            time.sleep(3)  # The window goes on loading its charts after it appears.
            assert window.poll() is None, "the program ended just after its window appeared"
        finally:
            window.kill()
    print(f"The window appears, with {case.name} open.")


if __name__ == "__main__":
    check_window(*(Path(word).absolute() for word in sys.argv[1:]))
