"""`python -m gui`, and the start of the frozen application."""

import multiprocessing
import sys

if __name__ == "__main__":
    multiprocessing.freeze_support()

    from gui.startup import main

    sys.exit(main())
