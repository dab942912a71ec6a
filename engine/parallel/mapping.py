"""The one way to run many solves: an ordered map over this computer's cores or a Dask cluster."""

import pickle
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

from engine.chosen_solver import chosen_solver, with_solver
from engine.control import Control, Progress
from engine.parallel.local import LocalPool
from engine.parallel.tasks import Batch, Pool, PoolLost, Reply, cores, in_worker

__all__ = ["Unfinished", "cores", "parallel_map", "reusing_workers"]

T = TypeVar("T")
R = TypeVar("R")

_POLL_SECONDS = 0.05
_BATCH_SECONDS = 0.25
"""Quick items travel in batches of about this length, so that sending them costs little."""
_MOST_TRIES = 2
_spare: ContextVar[list[LocalPool] | None] = ContextVar("spare_pools", default=None)


@dataclass(frozen=True)
class Unfinished:
    """Stands in for the result of an item that has none."""

    reason: str


STOPPED = Unfinished("Stopped before this solve began.")
DIED = Unfinished("The process that ran this solve ended unexpectedly, twice. It may have run out of memory.")


def parallel_map(
    function: Callable[[T, Control], R], items: Iterable[T], control: Control, phase: str = "Solving"
) -> list[R | Unfinished]:
    """`function(item, control)` for each item, in the items' order.

    The function, the items and the results must pickle: the function is one of an importable module, or a
    `functools.partial` of one.
    Once `control` is cancelled no further item starts, and those that are running see it through their own
    Control and return what they have. An exception from the function ends all the work and is raised here.
    """
    items, spare = list(items), _spare.get()
    pool: Pool
    if control.scheduler and items and not in_worker():
        from engine.parallel.cluster import DaskPool

        pool = DaskPool(control.scheduler)
    elif (size := min(cores(), len(items))) > 1:
        pool = local = spare.pop() if spare else LocalPool(size)
        local.size = size
    else:
        return _map_here(function, items, control, phase)
    with ExitStack() as ending:
        ending.callback(pool.close)
        results = _Dispatcher(pool, partial(with_solver, chosen_solver(), function), items).run(control, phase)
        if spare is not None and isinstance(pool, LocalPool) and pool.is_reusable:
            ending.pop_all()
            spare.append(pool)
    return results


@contextmanager
def reusing_workers() -> Iterator[None]:
    """Within this, each map leaves its workers to the next, which then does not wait for them to start."""
    if _spare.get() is not None:
        yield
        return
    token = _spare.set(spare := list[LocalPool]())
    try:
        yield
    finally:
        _spare.reset(token)
        for pool in spare:
            pool.close()


def _map_here(
    function: Callable[[T, Control], R], items: list[T], control: Control, phase: str
) -> list[R | Unfinished]:
    results: list[R | Unfinished] = []

    def report(progress: Progress) -> None:
        control.on_progress(replace(progress, phase=phase, done=len(results), total=len(items)))

    report(Progress(phase))
    for item in items:
        if control.cancelled():
            break
        results.append(function(item, Control(report, control.cancelled)))
        report(Progress(phase))
    return results + [STOPPED] * (len(items) - len(results))


class _Dispatcher:
    """Keeps each worker of a pool supplied with one batch, and puts the replies in order."""

    def __init__(self, pool: Pool, function: Callable[[Any, Control], Any], items: list[Any]) -> None:
        self.pool = pool
        self.function = pickle.dumps(function)
        self.items = items
        self.results: dict[int, Any] = {}
        self.waiting = deque(range(len(items)))
        self.deaths = Counter[int]()
        self.batch_size = 1

    def run(self, control: Control, phase: str) -> list[Any]:
        missing, shown, stopped = STOPPED, None, False
        try:
            while True:
                words = phase if self.pool.size else "Waiting for a worker to join the cluster"
                if (progress := Progress(words, done=len(self.results), total=len(self.items))) != shown:
                    control.on_progress(shown := progress)
                if not stopped and control.cancelled():
                    stopped = True
                    self.pool.cancel()
                while self.waiting and not stopped and self.pool.busy < self.pool.size:
                    self.pool.start(self._next_batch())
                if not self.pool.busy and (stopped or not self.waiting):
                    break
                for batch, reply in self.pool.collect(_POLL_SECONDS):
                    self._take(batch, reply)
        except PoolLost as loss:
            missing = Unfinished(str(loss))
        return [self.results.get(index, missing) for index in range(len(self.items))]

    def _next_batch(self) -> Batch:
        """Batches shrink towards the end, so that the workers finish together. An item being retried goes alone."""
        size = min(self.batch_size, len(self.waiting) // (2 * self.pool.size))
        if self.deaths[self.waiting[0]] or size < 1:
            size = 1
        indexes = [self.waiting.popleft() for _ in range(size)]
        return Batch(indexes, self.function, pickle.dumps([self.items[index] for index in indexes]))

    def _take(self, batch: Batch, reply: Reply | None) -> None:
        if reply is None:
            self.deaths.update(batch.indexes)
            for index in reversed(batch.indexes):
                if self.deaths[index] < _MOST_TRIES:
                    self.waiting.appendleft(index)
                else:
                    self.results[index] = DIED
            return
        results = reply.unpack()
        self.results.update(zip(batch.indexes, results, strict=False))
        fitting = int(_BATCH_SECONDS * len(results) / max(reply.seconds, 1e-6))
        self.batch_size = max(1, min(fitting, 2 * self.batch_size))
