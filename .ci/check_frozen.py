"""Use a frozen application as a planner would. It needs an X display and xdotool.

python .ci/check_frozen.py dist/Switchyard
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from check_window import bare_environment, check_window

PJM5_COST = 17479.90
"""The reference value in tests/checks/expected.csv."""


def main(application: Path, scratch: Path) -> None:
    samples = application / "_internal" / "engine" / "bundled" / "sample_cases"
    environment = bare_environment(scratch)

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

    check_window(application / "Switchyard", samples / "pjm5.xlsx")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(sys.argv[1]).resolve(), Path(folder))
