"""Switchyard's whole job as one timed process: import, checks, solve, prices, tables and the verifier.

python -m benchmarks.rolling.ours FOLDER DAY DAYS OUTPUT [TRIAL | NAME=VALUE ...]
"""

import json
import pickle
import sys
from importlib.metadata import version
from pathlib import Path

import engine
from benchmarks.rolling.plexos import TRIALS

if __name__ == "__main__":
    source, day, days, output, *changes = sys.argv[1:]
    case = engine.read_case(source, day=day, days=int(days))
    for trial in TRIALS.keys() & changes:
        TRIALS[trial](case)
    result = engine.solve(case.with_values(dict(change.split("=", 1) for change in changes if change not in TRIALS)))
    if not result.is_whole:
        sys.exit(f"{result.status}: {result.message} {' '.join(result.violations[:3])}")
    with Path(output).open("wb") as file:
        pickle.dump(result, file, protocol=5)  # It makes no copy of the arrays.
    print("\n" + json.dumps({"cost": result.figures["total_cost"], "highspy": version("highspy")}))
