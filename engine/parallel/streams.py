"""Standard streams for a process that was started without them."""

import os
import sys


def supply_streams() -> None:
    """A windowed program on Windows has none, nor have its children, and many a library fails if it cannot print."""
    for descriptor, name in ((1, "stdout"), (2, "stderr")):
        if getattr(sys, name) is not None:
            continue
        nowhere = open(os.devnull, "w", encoding="utf-8", errors="backslashreplace")  # noqa: SIM115, PTH123 - for good
        setattr(sys, name, nowhere)
        try:
            os.fstat(descriptor)
        except OSError:  # Compiled code prints to the descriptor.
            os.dup2(nowhere.fileno(), descriptor)
