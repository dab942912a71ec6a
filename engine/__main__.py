"""`python -m engine`, and the start of the frozen application."""

import multiprocessing
import sys

if __name__ == "__main__":
    multiprocessing.freeze_support()

    from engine.cli import main

    sys.exit(main())
