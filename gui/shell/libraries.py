"""The pages that take a while to import. They load on another thread, once the window is up."""

import gc
import threading

from gui.common.libraries import load_libraries

_loading = threading.Lock()
loaded = threading.Event()


def load_pages() -> None:
    with _loading:
        if not loaded.is_set():
            load_libraries()
            from gui.charts import map_view, plot_view  # noqa: F401
            from gui.editors.map import page as map_page  # noqa: F401
            from gui.results import page, sweep_dialog  # noqa: F401

            gc.freeze()  # Modules live to the end, and walking them would make each full collection a stutter.
            loaded.set()
