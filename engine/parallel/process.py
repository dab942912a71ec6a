"""The one way to start, watch and end a child process, for the parallel map and for the window."""

import ctypes
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker
from types import ModuleType
from typing import Any

import psutil

from engine.parallel.streams import supply_streams

SPAWN = multiprocessing.get_context("spawn")

_starting = threading.Lock()


class Child:
    """Runs `serve(pipe, *arguments)` in a fresh interpreter. `serve` is a function of an importable module.

    The child leaves Ctrl+C to its parent, and ends with all that it started when the parent ends, even if that was
    killed. It does not run the parent's script again, so a script needs no `if __name__ == "__main__"`.

    On Windows the pipe does not break if the child dies before it has taken up its end. So send it nothing until it has
    spoken, and watch `alive` meanwhile.
    """

    def __init__(self, serve: Callable[..., None], *arguments: object) -> None:
        self.pipe, far_end = SPAWN.Pipe()
        self._process = SPAWN.Process(target=_run, args=(serve, far_end, *arguments), name="switchyard")
        with far_end, _starting, _script_hidden(), _interrupts_held():
            self._process.start()
        assert self._process.pid is not None
        self.pid = self._process.pid

    @property
    def alive(self) -> bool:
        return self._process.is_alive()

    def kill(self) -> None:
        """End it at once, with all that it started. Any thread may call this."""
        if self.alive:
            _kill_tree(self.pid)

    def end(self, grace: float = 0) -> None:
        """Close the pipe, give the child `grace` seconds to leave by itself, and see that it has gone."""
        try:
            self.pipe.close()
            self._process.join(max(grace, 0))
        finally:
            self.kill()
            self._process.join()


def _run(serve: Callable[..., None], pipe: Any, *arguments: object) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    supply_streams()
    threading.Thread(target=_end_with_parent, daemon=True).start()
    serve(pipe, *arguments)


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        _kill_tree(os.getpid())


def _kill_tree(pid: int) -> None:
    with suppress(psutil.Error):
        root = psutil.Process(pid)
        for process in (*root.children(recursive=True), root):
            with suppress(psutil.Error):
                process.kill()


@contextmanager
def _script_hidden() -> Iterator[None]:
    """A spawned child first runs whatever file `__main__` names, which would start the caller's work again."""
    script = sys.modules["__main__"]
    nameless = ModuleType("__main__")
    # Another thread may look something up there meanwhile.
    vars(nameless).update({name: value for name, value in vars(script).copy().items() if not name.startswith("__")})
    sys.modules["__main__"] = nameless
    try:
        yield
    finally:
        sys.modules["__main__"] = script


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A child started here inherits a blocked Ctrl+C, which covers the time before it can ignore it."""
    if sys.platform == "win32":
        ignore = ctypes.windll.kernel32.SetConsoleCtrlHandler
        ignore(None, True)
        try:
            yield
        finally:
            ignore(None, False)
    else:
        resource_tracker.ensure_running()  # Starting it later would lift the block.
        before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            yield
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)
