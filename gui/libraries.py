"""The libraries that take a while to import. They load on another thread, once the window is up."""

import threading
from importlib import import_module

_MODULES = (
    "pandas",
    "pyqtgraph",
    "gui.charts.plot_view",
    "gui.charts.map_view",
    "gui.results.page",
    "gui.results.sweep_dialog",
)
_loading = threading.Lock()
loaded = threading.Event()


def load_libraries() -> None:
    with _loading:
        for module in _MODULES:
            import_module(module)
        loaded.set()
