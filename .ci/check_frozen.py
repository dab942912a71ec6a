"""Use a frozen application as a planner would. It needs an X display and xdotool.

python .ci/check_frozen.py dist/Switchyard
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

PJM5_COST = 17479.90
"""The reference value in tests/checks/expected.csv."""


def main(application: Path, scratch: Path) -> None:
    samples = application / "_internal" / "engine" / "bundled" / "sample_cases"
    environment = {name: os.environ[name] for name in ("DISPLAY", "XAUTHORITY") if name in os.environ}
    environment |= {"HOME": str(scratch), "PATH": os.defpath, "LANG": "C.UTF-8"}

    def command(*words: object) -> str:
        line = [application / "switchyard-cli", *map(str, words)]
        return subprocess.check_output(line, cwd=scratch, env=environment, text=True, timeout=300)

    solved = json.loads(command("solve", samples / "first_train.xlsx", "--json", "--out", "report.xlsx"))
    assert solved["verified"] and solved["routes"], solved
    assert (scratch / "report.xlsx").is_file()
    runs = json.loads(command("sweep", samples / "pjm5.xlsx", "--vary", "lines.DE.limit_mw=200,240,300", "--json"))
    tight, given, loose = (run["objective"] for run in runs)
    assert tight > given > loose and abs(given - PJM5_COST) < 0.01, runs
    command("new", "clearing", "new.xlsx")
    assert (scratch / "new.xlsx").is_file()
    print("The frozen application solves, sweeps and writes workbooks.")

    window = psutil.Popen([application / "Switchyard", samples / "pjm5.xlsx"], cwd=scratch, env=environment)
    try:
        wait_for_window(window, "pjm5.*Switchyard")
    finally:
        window.kill()
        window.wait()
    print("Its window appears, with the sample open.")


def wait_for_window(process: psutil.Popen, title: str) -> None:
    search = ["xdotool", "search", "--all", "--onlyvisible", "--pid", str(process.pid), "--name", title]
    deadline = time.monotonic() + 120
    while subprocess.run(search, capture_output=True, check=False).returncode:
        assert process.poll() is None, "the application ended before its window appeared"
        assert time.monotonic() < deadline, f"no visible window has the title {title}"
        time.sleep(0.2)
    time.sleep(3)  # The window goes on loading its charts after it appears.
    assert process.poll() is None, "the application ended just after its window appeared"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(sys.argv[1]).resolve(), Path(folder))
