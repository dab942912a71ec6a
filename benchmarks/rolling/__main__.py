"""python -m benchmarks.rolling weeks|year FOLDER, where the folder holds RTS-GMLC's tables.

weeks  5 to 18 July 2020, beside each of --peer and beside --plexos.
year   All of 2020, with its time by month and its peak memory.

--set NAME=VALUE changes the case, for instance to blocks=2. --trial makes it more like PLEXOS's in one way, to test an
explanation. The peers follow neither.
"""

import argparse
import json
import math
import pickle
import sys
import tempfile
from pathlib import Path

import pandas as pd

import engine
from benchmarks.measure import Measurement, machine, measure, use_cores
from benchmarks.rolling.plexos import TRIALS, compare
from engine.result import Result

SPANS = {"weeks": ("2020-07-05", 14), "year": ("2020-01-01", 366)}


def report(name: str, run: Measurement, ours: Measurement) -> None:
    line = f"{name:<12}{run.seconds:>9.1f}{run.peak_mb:>9,.0f}"
    if run.exit_status is None:
        print(f"{line}{'overran':>16}{f'>{run.seconds / ours.seconds:.2f}':>9}")
    elif run.exit_status:
        print(f"{line}  failed: {(run.errors.strip().splitlines() or ['no message'])[-1]}")
    else:
        answer, our_answer = (json.loads(each.output.splitlines()[-1]) for each in (run, ours))
        ratio = f"{run.seconds / ours.seconds:.2f}" if answer["highspy"] == our_answer["highspy"] else "other HiGHS"
        print(f"{line}{answer['cost']:>16,.0f}  {ratio:>7}", flush=True)


def by_month(result: Result) -> None:
    windows = result.table("windows")
    months = windows.groupby(pd.to_datetime(windows["begins"]).dt.strftime("%Y-%m"))
    gaps = {"mean_gap": ("gap_percent", "mean"), "widest_gap": ("gap_percent", "max")}
    table = months.agg(days=("seconds", "size"), seconds=("seconds", "sum"), **gaps)
    print(table.assign(seconds_a_day=table["seconds"] / table["days"]).to_string(float_format="{:,.2f}".format))
    print(f"Outside the windows: {result.seconds - windows['seconds'].sum():,.1f} s, which is below 0 with blocks.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("span", choices=SPANS)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--days", type=int, help="fewer days than the span has")
    parser.add_argument("--gap", type=float, default=0.005)
    parser.add_argument("--lookahead", type=int, default=12)
    parser.add_argument("--cores", type=int)
    parser.add_argument("--set", action="append", default=[], metavar="NAME=VALUE")
    parser.add_argument("--trial", action="append", default=[], choices=TRIALS)
    parser.add_argument("--peer", action="append", default=[], choices=("prescient", "egret"))
    parser.add_argument("--peers", default=sys.executable, help="the Python that has the peers")
    parser.add_argument("--give-up", type=float, default=math.inf, help="end a peer after this many times our time")
    parser.add_argument("--plexos", type=Path, help="the folder of the published solution")
    parser.add_argument("--typical", type=int, nargs="*", default=[], help="numbers of typical days to measure")
    parser.add_argument("--report", type=Path, help="save the result here, to open in the window")
    given = parser.parse_args()
    (day, days), cores, folder = SPANS[given.span], use_cores(given.cores), given.folder.resolve()
    days = given.days or days
    print(f"{machine()}, {cores} cores; {days} days from {day}, gap {given.gap}", *given.set, *given.trial)

    changes = ["step_h=24", f"lookahead_h={given.lookahead}", f"mip_gap={given.gap}", *given.set, *given.trial]
    with tempfile.TemporaryDirectory() as temporary:  # Its own cache, so that no earlier run is resumed.
        output = Path(temporary) / "result.pickle"
        command = [sys.executable, "-m", "benchmarks.rolling.ours", str(folder), day, str(days), str(output), *changes]
        ours = measure(command, math.inf, {"SWITCHYARD_CACHE": temporary})
        if ours.exit_status:
            sys.exit(ours.errors)
        result = pickle.loads(output.read_bytes())
    print(f"Verified. {result.message}\n{'entrant':<12}{'seconds':>9}{'peak MB':>9}{'cost':>16}{'ratio':>9}")
    report("switchyard", ours, ours)
    by_month(result)
    if given.report:
        engine.write_report(result, given.report)
    if given.plexos:
        compare(result, folder, given.plexos)
    for count in given.typical:
        estimate = engine.analyse(result.case, "typical_days", days=count).data["estimate"]
        print(f"{count} typical days: {estimate:,.0f}, an error of {estimate / result.objective - 1:+.2%}", flush=True)
    for peer in given.peer:
        arguments = map(str, (peer, folder, day, days, given.lookahead, given.gap, cores))
        command = [given.peers, "-m", "benchmarks.rolling.peers", *arguments]
        report(peer, measure(command, given.give_up * ours.seconds), ours)


if __name__ == "__main__":
    main()
