"""Use a frozen application as a planner would. On Linux it needs an X display and xdotool.

python .ci/check_frozen.py dist/Switchyard        or, on macOS, dist/Switchyard.app
"""

import json
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from check_window import bare_environment, check_window
from notices import FOLDER, missing_from
from pypdf import PdfReader

SAMPLES = Path(__file__).resolve().parents[1] / "sample_cases"
"""The application must carry every one of these."""
SLOW_SAMPLES = ("rail118", "six_bus", "chp_")
NAME = "Łódź & 北京"
"""It takes both of the brief's fonts."""
LOOSE_GAP = 0.02
PJM5_COST = 17479.90
"""The reference value in tests/checks/expected.csv."""
TWO_BUSES = """function mpc = two_buses
mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0 0 1 1 0 230 1 1 1; 2 1 80 30 0 0 1 1 0 230 1 1.1 0.9];
mpc.gen = [1 0 0 100 -100 1 100 1 200 0];
mpc.branch = [1 2 0.02 0.1 0 0 0 0 0 0 1];
mpc.gencost = [2 0 0 2 10 0];
"""
TWO_BUSES_COST = 816.23
"""10 $/MWh for 80 MW, and for the 1.623 MW of losses that the closed form for two buses gives."""


def check_brief(path: Path, *expected: str) -> None:
    pages = [page.extract_text() for page in PdfReader(path).pages]
    text = " ".join(" ".join(pages).split())
    assert len(pages) <= 3 and all(words in text for words in expected) and "A box stands" not in text, ascii(text)


def main(application: Path, scratch: Path) -> None:
    is_bundle, ending = application.suffix == ".app", ".exe" if sys.platform == "win32" else ""
    programs = application / "Contents" / "MacOS" if is_bundle else application
    carried = application / "Contents" / "Resources" if is_bundle else application / "_internal"
    samples = carried / "engine" / "bundled" / "sample_cases"
    for name in ("README.md", "docs/studies/aggregator.md", "docs/images/summary.png"):
        assert (samples.parent / name).is_file(), f"the manual lacks {name}"
    environment = bare_environment(scratch)
    missing = missing_from(carried / FOLDER)
    assert not missing, f"the application lacks the licence notices of {missing}"

    def command(*words: object) -> bytes:
        line = [programs / f"switchyard-cli{ending}", *map(str, words)]
        return subprocess.check_output(line, cwd=scratch, env=environment, timeout=300)

    names = sorted(path.name for path in SAMPLES.glob("*.xlsx") if "_report" not in path.stem)
    assert names, f"no samples in {SAMPLES}"
    for name in names:
        loosely = [f"--set=mip_gap={LOOSE_GAP}"] if name.startswith(SLOW_SAMPLES) else []
        solved = json.loads(command("solve", samples / name, *loosely, "--json", "--out", f"report_{name}"))
        assert solved["verified"], (name, solved)
        with zipfile.ZipFile(scratch / f"report_{name}") as report:
            assert "xl/charts/chart1.xml" in report.namelist(), f"the report of {name} has no chart"
        print(f"{name}: {solved['status']}, verified and exported.", flush=True)
    runs = json.loads(command("sweep", samples / "pjm5.xlsx", "--vary", "lines.DE.limit_mw=200,240,300", "--json"))
    tight, given, loose = (run["objective"] for run in runs)
    assert tight > given > loose and abs(given - PJM5_COST) < 0.01, runs
    (scratch / "two_buses.m").write_text(TWO_BUSES, encoding="utf-8")
    ac = json.loads(command("solve", "two_buses.m", "--set=study=reactive_market", "--set=settlement=cost", "--json"))
    assert ac["verified"] and abs(ac["objective"] - TWO_BUSES_COST) < 0.01, ac
    raw = json.loads(command("solve", SAMPLES.parent / "tests/io/importers/grids/psse_a.raw", "--json"))
    assert raw["verified"], raw
    command("new", "clearing", "new.xlsx")
    assert (scratch / "new.xlsx").is_file()
    command("solve", samples / "pjm5.xlsx", f"--set=name={NAME}", "--out", "brief.pdf")
    check_brief(scratch / "brief.pdf", NAME, "$17,480")
    command("solve", samples / "self_schedule.xlsx", "--out", "heat_map.pdf")
    check_brief(scratch / "heat_map.pdf", "Each unit's output")
    # With nothing passed to it, the windowed program on Windows has no streams, nor have its child processes.
    sweep = ["sweep", samples / "pjm5.xlsx", "--vary", "lines.DE.limit_mw=240,300", "--out", "sweep.pdf"]
    subprocess.check_call([programs / f"Switchyard{ending}", *sweep], cwd=scratch, env=environment, timeout=300)
    check_brief(scratch / "sweep.pdf", "Verified for both runs", "14,810")
    print("The frozen application solves every sample, imports, sweeps, and writes workbooks and briefs.")

    check_window(programs / f"Switchyard{ending}", samples / "pjm5.xlsx")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(sys.argv[1]).resolve(), Path(folder))
