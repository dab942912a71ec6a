import json
import os
import signal
import subprocess
import sys
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

from engine import read_case, resources
from engine.cli import console
from engine.io.report.reading import is_report, read_report
from engine.io.xlsx.saving import write_case
from engine.studies import STUDIES
from gui.shell import display
from gui.startup import main
from tests.workflows.cases import two_islands

pytestmark = pytest.mark.usefixtures("one_core")

ROOT = Path(__file__).parents[2]
KEYS = {"study", "status", "objective", "bound", "gap", "absolute_gap", "verified", "seconds", "message", "problems"}


@pytest.fixture
def run(capfd, monkeypatch, tmp_path):
    """Gives the exit status, standard output (parsed if it is JSON) and standard error."""
    monkeypatch.chdir(tmp_path)

    def command(*words):
        status = main([str(word) for word in words])
        out, err = capfd.readouterr()
        assert "Traceback" not in out + err
        return status, json.loads(out, parse_constant=pytest.fail) if "--json" in words else out, err

    return command


def with_study(monkeypatch, **changes):
    monkeypatch.setitem(STUDIES, "clearing", replace(STUDIES["clearing"], **changes))


def test_solve_prints_one_object_and_writes_nothing(run, pjm5):
    status, data, err = run("solve", pjm5, "--json")
    assert (status, data["status"], data["verified"]) == (0, "optimal", True)
    assert set(data) == KEYS | {"lmp", "emissions", "shed_mwh", "routes"}
    assert data["objective"] == pytest.approx(17479.90, abs=0.01)
    assert data["lmp"]["D"] == pytest.approx([39.94], abs=0.01)
    assert err and list(pjm5.parent.iterdir()) == [pjm5]


def test_the_default_report_replaces_only_a_report(run, pjm5):
    mine = pjm5.with_name("pjm5_report.xlsx")
    mine.write_bytes(pjm5.read_bytes())
    run("solve", pjm5)
    status, out, _ = run("solve", pjm5, "--set", "lines.*.limit_mw=")
    report = pjm5.with_name("pjm5_report_2.xlsx")
    assert status == 0 and str(report) in out and len(list(pjm5.parent.iterdir())) == 3
    assert read_report(report).objective == pytest.approx(600 * 10 + 40 * 14 + 170 * 15 + 190 * 30)
    assert mine.read_bytes() == pjm5.read_bytes()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("solve pjm5.xlsx --out ./pjm5.xlsx", "never overwritten"),
        ("solve pjm5.xlsx --out nowhere/r.xlsx", "does not exist"),
        ("solve pjm5.xlsx --out r.doc", "or in .pdf for a brief"),
        ("solve pjm5.xlsx --set mipgap=0", "Did you mean 'mip_gap'"),
        ("solve pjm5.xlsx --set mip_gap", "NAME=VALUE"),
        ("solve pjm5.xlsx --set mip_gap=nan", "mip_gap"),
        ("solve pjm5.xlsx --set lines.DE.limit_mw=-1", "limit_mw"),
        ("solve pjm5.xlsx --frob", "--frob"),
        ("solve absent.xlsx", "absent.xlsx"),
        ("solve", "CASE"),
        ("slove pjm5.xlsx", "Did you mean 'solve'"),
        ("sweep pjm5.xlsx", "--vary"),
        ("sweep pjm5.xlsx --vary voll=1 --vary voll=2", "once for each"),
        ("analyse nothing pjm5.xlsx", "train_value"),
        ("analyse train_value pjm5.xlsx --option tran=1", "no option 'tran'"),
    ],
)
def test_bad_input_exits_2_and_still_prints_json(run, pjm5, words, message):
    before = pjm5.read_bytes()
    status, data, err = run(*words.split(), "--json")
    (data,) = data if words.startswith("sweep") else [data]
    assert (status, data["status"], set(data)) == (2, "bad_input", KEYS)
    assert message in err and message in data["message"] and pjm5.read_bytes() == before


@pytest.mark.parametrize("change", ["units.*.max_mw=1", "lines.*.limit_mw=1"])
def test_an_infeasible_case_exits_3_and_says_why(run, pjm5, change):
    status, data, _ = run("solve", pjm5, "--set", change, "--json")
    assert (status, data["status"], data["objective"]) == (3, "infeasible", None)
    assert "conflict" in [problem["severity"] for problem in data["problems"]]


def test_a_result_that_fails_verification_exits_4(run, pjm5, monkeypatch):
    with_study(monkeypatch, verify=lambda *_: ["A line is over its limit."])
    status, out, err = run("solve", pjm5)
    assert status == 4 and "FAILED VERIFICATION" in out and "over its limit" in err
    assert run("sweep", pjm5, "--vary", "voll=100", "--json")[0] == 4


def test_what_a_library_prints_stays_out_of_the_json(run, pjm5, monkeypatch):
    def noisy(result):
        print("from Python")
        os.write(1, b"from C\n")
        return {"odd": np.array([np.nan, np.inf, 1])}

    with_study(monkeypatch, json=noisy)
    _, data, err = run("solve", pjm5, "--json")
    assert data["odd"] == [None, None, 1] and "from Python" in err and "from C" in err


def test_a_fault_of_our_own_is_a_message_and_a_log(run, pjm5, monkeypatch, tmp_path):
    monkeypatch.setattr(console.tempfile, "tempdir", str(tmp_path))
    with_study(monkeypatch, solve=lambda *_: 1 / 0)
    status, _, err = run("solve", pjm5)
    (log,) = tmp_path.glob("*.log")
    assert status == 1 and str(log) in err and "ZeroDivisionError" in log.read_text(encoding="utf-8")


@pytest.mark.parametrize(("change", "expected"), [("voll=", 0), ("units.*.max_mw=x", 2), ("units.*.max_mw=1", 3)])
def test_check_exits_as_solve_would(run, pjm5, change, expected):
    status, out, _ = run("check", pjm5, "--set", change)
    assert status == expected and ["no problems", None, "5 errors", "1 conflict"][expected] in out


def test_the_sweep_of_a_line_limit_gives_three_falling_costs(run, pjm5):
    status, data, _ = run("sweep", pjm5, "--vary", "lines.DE.limit_mw=200,240,300", "--json", "--out", "sweep.xlsx")
    assert status == 0 and [each["vary"]["lines.DE.limit_mw"] for each in data] == [200, 240, 300]
    assert data[0]["objective"] > data[1]["objective"] == pytest.approx(17479.90, abs=0.01)
    assert data[2]["objective"] == pytest.approx(14810) and is_report("sweep.xlsx")


@pytest.mark.slow
def test_analyse(run):
    write_case(two_islands(), Path("islands.xlsx"))
    status, data, _ = run("analyse", "train_value", "islands.xlsx", "--option", "train=Best", "--json")
    assert status == 0 and data["tables"]["Savings"][-1]["Saving ($)"] == pytest.approx(360)
    status, out, _ = run("analyse", "train-value", "islands.xlsx", "--out", "value.xlsx")
    assert status == 0 and "2,040.00" in out and is_report("value.xlsx")


def test_new_and_convert_replace_a_file_only_when_told_to(run, pjm5):
    assert run("new", "clearing", "case.xlsx")[0] == 0 and read_case("case.xlsx").study == "clearing"
    assert run("new", "clearing", "case.xlsx")[0] == run("convert", pjm5, "case.xlsx")[0] == 2
    assert run("convert", pjm5, pjm5, "--force")[0] == run("new", "nothing", "other.xlsx")[0] == 2
    assert run("convert", pjm5, "case.xlsx", "--force", "--set", "lines.DE.limit_mw=300")[0] == 0
    assert run("solve", "case.xlsx", "--json")[1]["objective"] == pytest.approx(14810)


def test_convert_adds_a_series(run):
    write_case(two_islands(), Path("islands.xlsx"))
    rows = [f"2024-01-01 0{hour}:00,{price}" for hour, price in enumerate([5, -6, 7, 8])]
    Path("prices.csv").write_text("\n".join(["time,price", *rows]), encoding="utf-8")
    assert run("convert", "islands.xlsx", "priced.xlsx", "--series", "prices.csv", "--option", "name=spot")[0] == 0
    assert read_case("priced.xlsx").sheet("profiles").column("spot") == [5, -6, 7, 8]


@pytest.mark.slow
def test_an_importers_option_comes_through_set(run, shared_data):
    source = shared_data / "rts_gmlc"
    assert run("convert", source, "day.xlsx", "--set", "day=2020-07-06", "--set", "voll=900")[0] == 0
    case = read_case("day.xlsx")
    assert case.setting("voll") == 900 and str(case.sheet("profiles").get(0, "period")).startswith("2020-07-06")
    assert "Did you mean 'day'" in run("check", source, "--set", "dayy=2020-07-06")[1]


def test_with_no_display_the_first_sample_is_solved(run, checks, monkeypatch, tmp_path):
    monkeypatch.setattr(display, "platforms", list)
    monkeypatch.setattr(resources, "samples", lambda: [checks.resolve() / "pjm5.xlsx"])
    status, out, err = run()
    report = tmp_path / "pjm5_report.xlsx"
    assert status == 0 and "no display" in err and str(report) in out and is_report(report)


def test_a_missing_qt_library_names_its_package(run, monkeypatch):
    monkeypatch.setattr(display, "platforms", lambda: ["xcb"])
    monkeypatch.setattr(display, "missing_libraries", lambda _: ["libEGL.so.1", "libxcb-cursor.so.0", "libX11.so.6"])
    status, _, err = run()
    assert status == 1 and "apt-get install libegl1 libxcb-cursor0 libx11-6" in err


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux lacks Qt's system libraries")
def test_a_library_that_qt_cannot_load_is_found_out_without_starting_qt(tmp_path):
    plug_in = Path(find_spec("PySide6").origin).parent / "Qt" / "plugins" / "platforms" / "libqxcb.so"
    damaged = tmp_path / "damaged.so"
    damaged.write_bytes(plug_in.read_bytes().replace(b"libxcb-cursor.so.0", b"libxcb-absent.so.0"))
    assert "libxcb-absent.so.0" in display.lacking(damaged)
    assert display.missing_libraries("offscreen") == []


def process(*words, **environment):
    command = [sys.executable, *map(str, words)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(command, cwd=ROOT, env=os.environ | environment, start_new_session=True, **pipes)


@pytest.mark.slow
def test_a_narrow_code_page_loses_no_message(pjm5):
    with process("-m", "gui", "check", pjm5, "--set", "units.*.bus=Łódź→", PYTHONIOENCODING="cp437") as command:
        out, err = command.communicate()
    assert (command.returncode, err) == (2, b"") and r"\u0141ód\u017a->" in out.decode("cp437")


def interrupted(cue, *words):
    """Press Ctrl+C, as a terminal does for the whole process group, once standard error shows the cue."""
    if sys.platform == "win32":
        pytest.skip("Ctrl+C cannot be sent to one process group on Windows")
    with process(*words, "--json") as command:
        try:
            next(line for line in command.stderr if cue in line)
            os.killpg(command.pid, signal.SIGINT)
            out, err = command.communicate(timeout=300)
        finally:
            command.kill()
    assert b"Traceback" not in err
    return command.returncode, json.loads(out)


ENDLESS_SEARCH = """
import dataclasses, sys
from engine import control, studies
from gui.startup import main
from tests.parallel.tasks import wait_until

real = studies.STUDIES["clearing"]

def solve(inputs, watcher):
    best = real.solve(inputs, watcher)
    watcher.on_progress(control.Progress("Searching for ever"))
    wait_until(watcher.cancelled)
    return dataclasses.replace(best, status="feasible")

studies.STUDIES["clearing"] = dataclasses.replace(real, solve=solve)
sys.exit(main())
"""


@pytest.mark.slow
def test_ctrl_c_keeps_and_reports_the_best_schedule(pjm5, tmp_path):
    status, data = interrupted(b"for ever", "-c", ENDLESS_SEARCH, "solve", pjm5, "--out", tmp_path / "best.xlsx")
    assert (status, data["status"], data["verified"]) == (0, "feasible", True)
    assert read_report(tmp_path / "best.xlsx").objective == pytest.approx(17479.90, abs=0.01)


@pytest.mark.slow
def test_ctrl_c_while_the_workers_start(checks):
    status, data = interrupted(b"0 of 3", "-m", "gui", "sweep", checks / "rail118.xlsx", "--vary", "seed=1,2,3")
    assert (status, [run["status"] for run in data]) == (3, ["no_solution"] * 3)
