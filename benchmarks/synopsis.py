"""How quickly a year is put in words: `python -m benchmarks.synopsis`. It is the year of `benchmarks.year`."""

import argparse
import time

from benchmarks.year import one_day, repeated
from engine.studies.clearing.chart_data import context
from engine.studies.synopsis.composing import synopsis_of


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=366)
    day = one_day()
    for result in (day, repeated(day, parser.parse_args().days)):
        started = time.process_time()
        context(result)
        read = time.process_time()
        assert synopsis_of(result).limits
        print(
            f"{sum(map(len, result.tables.values())):,} rows: {time.process_time() - read:.2f} s of CPU, beside "
            f"{read - started:.2f} s to read the inputs, which the charts need too"
        )


if __name__ == "__main__":
    main()
