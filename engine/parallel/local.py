"""Worker processes on this computer.

Each has a pipe of its own and shares no lock, so one that dies costs only its own batch. The standard library's
pools would lose every running solve.
"""

import os
import time
from contextlib import suppress
from multiprocessing.connection import wait
from typing import Any

from engine.parallel.process import SPAWN, Child
from engine.parallel.tasks import Batch, PoolLost, Reply, run_batch

_MOST_FAILED_STARTS = 3
_LEAVING_SECONDS = 0.3


def _serve(pipe: Any, stop: Any) -> None:
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    with suppress(EOFError, OSError):
        pipe.send(None)
        while True:
            pipe.send(run_batch(pipe.recv(), lambda: bool(stop.value)))


class _Worker(Child):
    def __init__(self, stop: Any) -> None:
        super().__init__(_serve, stop)
        self.ready = False
        self.batch: Batch | None = None

    def send(self) -> None:
        """Sending waits for the reader, so a batch is held back until its worker has started."""
        if self.ready:
            with suppress(OSError):  # The death shows when the pipe is next read.
                self.pipe.send(self.batch)


class LocalPool:
    def __init__(self, size: int) -> None:
        self.size = size
        self._stop = SPAWN.RawValue("b", 0)
        self._workers: list[_Worker] = []
        self._failed_starts = 0

    @property
    def busy(self) -> int:
        return sum(worker.batch is not None for worker in self._workers)

    @property
    def is_reusable(self) -> bool:
        return not (self._stop.value or self._failed_starts)

    def start(self, batch: Batch) -> None:
        if self._failed_starts >= _MOST_FAILED_STARTS * self.size:
            raise PoolLost("No process could be started for this solve. Close other programs and try again.")
        worker = next((worker for worker in self._workers if worker.batch is None), None)
        if worker is None:
            self._workers.append(worker := _Worker(self._stop))
        worker.batch = batch
        worker.send()

    def collect(self, timeout: float) -> list[tuple[Batch, Reply | None]]:
        by_pipe: dict[Any, _Worker] = {worker.pipe: worker for worker in self._workers}
        ended = []
        heard = [by_pipe[pipe] for pipe in wait(by_pipe, timeout)]
        unstarted = [worker for worker in self._workers if not (worker.ready or worker.alive or worker in heard)]
        for worker in (*heard, *unstarted):
            reply: Reply | None = None
            try:
                if worker in unstarted:
                    raise EOFError
                reply = worker.pipe.recv()
            except (EOFError, OSError):
                self._failed_starts += not worker.ready
                self._dismiss(worker)
            else:
                if not worker.ready:
                    worker.ready, self._failed_starts = True, 0
                    worker.send()
                    continue
            if worker.batch:
                ended.append((worker.batch, reply))
                worker.batch = None
        return ended

    def cancel(self) -> None:
        self._stop.value = 1
        for worker in [worker for worker in self._workers if not worker.ready]:
            self._dismiss(worker)

    def close(self) -> None:
        """Workers get a moment to leave by themselves, which lets their libraries release what they hold."""
        self.cancel()
        try:
            for worker in self._workers:
                worker.pipe.close()
            deadline = time.monotonic() + _LEAVING_SECONDS
            for worker in self._workers:
                worker.end(deadline - time.monotonic())
        finally:
            for worker in list(self._workers):
                self._dismiss(worker)

    def _dismiss(self, worker: _Worker) -> None:
        self._workers.remove(worker)
        worker.end()
