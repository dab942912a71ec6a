"""`python -m gui`, and the start of the frozen application."""

import multiprocessing
import sys

from engine.parallel.streams import supply_streams

if __name__ == "__main__":
    supply_streams()
    multiprocessing.freeze_support()  # A frozen application's child ends here, once its work is done.

    from gui.startup import main

    sys.exit(main())
