"""Long work in a child process, so that the window stays live and outlasts a solver that dies."""

import threading
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import wait

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from engine.case.problems import Problem
from engine.parallel.process import Child
from gui.jobs.child import serve, unexpected

HEAR_MS = 700
"""After Stop, how long a child has to notice before it is killed."""
WIND_UP_MS = 30_000
"""How long one that noticed has to price and return its best schedule."""
_POLL_S = 0.03


class Job(QObject):
    """Runs the module-level `function(*arguments, control)`. It ends with one of finished, failed and killed."""

    progress = Signal(object)
    schedule = Signal(object)
    finished = Signal(object)
    failed = Signal(object)
    killed = Signal()
    _received = Signal(str, object)

    def __init__(self, function: Callable[..., object], *arguments: object) -> None:
        super().__init__()
        self.scheduler: str | None = None
        self.running = False
        self._child: Child | None = None
        self._task = (function, arguments)
        self._stop, self._kill = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._drive, name="job", daemon=True)
        self._deadline = QTimer(self, singleShot=True)
        self._deadline.timeout.connect(self.kill)
        self._received.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def pid(self) -> int | None:
        child = self._child
        return child.pid if child else None

    @property
    def stopping(self) -> bool:
        return self._stop.is_set()

    def start(self) -> None:
        self.running = True
        self._thread.start()

    def stop(self, *, patient: bool = False) -> None:
        """Ask for the best result so far. Asking twice kills the child. `patient` waits even for a silent one."""
        if self.stopping:
            self.kill()
        elif self.running:
            self._stop.set()
            self._deadline.start(WIND_UP_MS if patient else HEAR_MS)

    def kill(self) -> None:
        self._kill.set()
        if child := self._child:
            child.kill()

    def close(self) -> None:
        """Kill the child and wait until it has gone. No signal follows."""
        self.kill()
        self.running = False
        if self._thread.is_alive():
            self._thread.join()

    def _deliver(self, kind: str, value: object) -> None:
        if not self.running:
            return
        if kind == "heard":
            self._deadline.start(WIND_UP_MS)
            return
        if kind in ("finished", "failed", "killed"):
            self.running = False
            self._deadline.stop()
        getattr(self, kind).emit(*(() if kind == "killed" else (value,)))

    def _drive(self) -> None:
        """Starting a process and reading large results both block, so they have this thread."""
        try:
            self._child = Child(serve)
            last = self._relay(self._child)
        except (EOFError, ConnectionError):
            last = None
        except Exception as error:
            last = ("failed", [unexpected(error)])
        if self._child:
            self._child.end()
        self._child = None
        if last is None:
            message = "The solver stopped without an answer, perhaps for lack of memory. Your case is unchanged."
            last = ("killed", None) if self._kill.is_set() else ("failed", [Problem(message)])
        self._received.emit(*last)

    def _relay(self, child: Child) -> tuple[str, object] | None:
        """Pass messages on and return the last, or None if the child ends without one."""
        pipe, begun, told = child.pipe, False, False
        while not self._kill.is_set():
            if self.stopping and begun and not told:
                told = True
                with suppress(OSError):
                    pipe.send("stop")
            if wait([pipe], _POLL_S):
                kind, value = pipe.recv()
                if kind in ("finished", "failed"):
                    return kind, value
                if kind == "ready":
                    pipe.send((*self._task, self.scheduler))
                    begun = True
                else:
                    self._received.emit(kind, value)
            elif not child.alive and not pipe.poll():
                break
        return None
