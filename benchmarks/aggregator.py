"""The aggregator's decomposition against its size, and against the single model.

python -m benchmarks.aggregator [--sizes 750 7500] [--single 10 20 40 80] [--time-limit 120]
"""

import argparse
import json
import sys
import time
from typing import Any

import psutil

import engine
from benchmarks.households import portfolio
from benchmarks.measure import machine, measure

GAP = 0.005


def _solve(size: int, method: str, limit: float) -> None:
    case, started = portfolio(size, mip_gap=GAP, method=method, time_limit_s=limit), time.perf_counter()
    result = engine.solve(case)
    answer = {name: getattr(result, name) for name in ("status", "objective", "gap", "verified")}
    print(json.dumps(answer | {"seconds": time.perf_counter() - started, "cpu": sum(psutil.Process().cpu_times()[:4])}))


def _run(size: int, method: str, limit: float) -> dict[str, Any] | None:
    """The timings, if the run proved the gap."""
    run = measure([sys.executable, "-m", "benchmarks.aggregator", "--one", str(size), method, str(limit)], limit + 120)
    if run.exit_status != 0:
        print(f"| {size:,} | {method} | failed or overran: {run.errors.strip()[-200:]} |", flush=True)
        return None
    answer = json.loads(run.output)
    found = f"{answer['objective']:,.2f} | {answer['gap']:.3%}" if answer["gap"] is not None else " | "
    print(
        f"| {size:,} | {method} | {answer['status']} | {found} | {answer['verified']} | {answer['seconds']:.1f} "
        f"| {answer['cpu']:.1f} | {run.peak_mb:,.0f} |",
        flush=True,
    )
    return answer if answer["status"] == "optimal" and answer["verified"] else None


def _ratio(one: dict[str, Any], other: dict[str, Any]) -> str:
    return f"{one['seconds'] / other['seconds']:.1f} times as long ({one['cpu'] / other['cpu']:.1f} in CPU time)"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="*", default=[750, 7500], help="households to decompose")
    parser.add_argument("--single", type=int, nargs="*", default=[10, 20, 40, 80, 160], help="tried until one fails")
    parser.add_argument("--time-limit", type=float, default=120, help="seconds for each single model")
    parser.add_argument("--one", nargs=3, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.one:
        _solve(int(options.one[0]), options.one[1], float(options.one[2]))
        return
    print(machine(), "| households | method | status | objective | gap | verified | s | CPU s | MB |", sep="\n\n")
    print("| --- " * 9 + "|")
    runs, lines = {size: _run(size, "decomposed", 3600) for size in options.sizes}, []
    for size, run in runs.items():
        if run and (tenth := runs.get(size / 10)):
            lines.append(f"{size:,} households take {_ratio(run, tenth)} as {size // 10:,}.")
    largest = None
    for size in options.single:
        if not (single := _run(size, "single", options.time_limit)):
            break
        largest = size, single
    if largest and (decomposed := _run(largest[0], "decomposed", 3600)):
        lines.append(f"At {largest[0]} households the single model takes {_ratio(largest[1], decomposed)}.")
    print("", *lines, sep="\n")


if __name__ == "__main__":
    main()
