"""Keeping a run on disk, beside pickle: `python -m benchmarks.kept_runs [--rows N]`.

The result is made up, with a table as long as a year's prices. The pause is the longest that another thread, such as
the window's, waits for the interpreter meanwhile.
"""

import argparse
import pickle
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

from engine.case.case import Case, Sheet
from engine.result import Result
from gui.documents.run_store import RunStore

HOURS = 8760


def made_up(rows: int) -> Result:
    rng, hours = np.random.default_rng(0), min(HOURS, rows)
    buses = rows // hours
    profiles = Sheet([f"load {bus}" for bus in range(buses // 5 + 1)])
    profiles.rows = rng.uniform(0, 100, (hours, len(profiles.columns))).round(2).tolist()
    prices = pd.DataFrame(
        {
            "bus": pd.Series([f"bus {bus}" for bus in range(buses)]).repeat(hours).array,
            "period": np.tile(np.arange(hours), buses),
            "lmp": rng.uniform(0, 100, buses * hours),
        }
    )
    return Result(Case({"profiles": profiles}), "optimal", tables={"prices": prices})


def timed(task: Callable[[], object]) -> str:
    began = last = time.perf_counter()
    pause = 0.0
    with ThreadPoolExecutor(1) as thread:
        future = thread.submit(task)
        while not future.done():
            time.sleep(0.002)
            now = time.perf_counter()
            pause, last = max(pause, now - last), now
        future.result()
    return f"{last - began:6.2f} s, longest pause {1000 * pause:5.0f} ms"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=5_000_000)
    result = made_up(parser.parse_args().rows)
    sys.setswitchinterval(0.001)  # As in the window.
    with tempfile.TemporaryDirectory() as folder:
        store, pickled = RunStore(Path(folder) / "runs"), Path(folder) / "run.pickle"
        print("write, kept run:", timed(lambda: store.write("case", "run", {"basis": result.case}, result)))
        print("write, pickle:  ", timed(lambda: pickled.write_bytes(pickle.dumps(result))))
        print("list, kept run: ", timed(lambda: store.labels("case", ())))
        print("read, kept run: ", timed(lambda: store.read("case", "run")))
        print("read, pickle:   ", timed(lambda: pickle.loads(pickled.read_bytes())))
        print(f"size: {store.usage()[0].size / pickled.stat().st_size:.2f} of the pickle's")


if __name__ == "__main__":
    main()
