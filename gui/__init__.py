"""The window."""

import os

# By default PySide makes each class when it is first used, and crashes if two threads do that at once. The charts are
# imported on another thread while the window is in use, so every class must be there by then.
os.environ.setdefault("PYSIDE6_OPTION_LAZY", "0")
