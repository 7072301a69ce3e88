"""Batches on a pool of threads, folded in batch order."""

import os
import threading
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Generic, Protocol, TypeVar

from ..errors import Cancelled


class Simulates(Protocol):
    def run(self, batch: int, check_stop: Callable[[], None]) -> None:
        """Simulate a batch, and hold its results until the next."""


S = TypeVar("S", bound=Simulates)
T = TypeVar("T")

_WAKE_SECONDS = 0.05


def available_threads() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def wait_for(futures: Collection[Future[T]]) -> None:
    """Wake now and then: on Windows, Ctrl-C does not interrupt a wait."""
    while wait(futures, _WAKE_SECONDS).not_done:
        pass


@contextmanager
def thread_pool(threads: int, name: str) -> Iterator[ThreadPoolExecutor]:
    """On Ctrl-C, leave without its threads, one of which may be compiling for many seconds."""
    pool, is_interrupted = ThreadPoolExecutor(threads, thread_name_prefix=name), False
    try:
        yield pool
    except KeyboardInterrupt:
        is_interrupted = True
        raise
    finally:
        pool.shutdown(wait=not is_interrupted, cancel_futures=True)


@dataclass
class _Simulated(Generic[S]):
    batch: int
    simulator: S
    folds_done: int = 0


class BatchRunner(Generic[S]):
    """Each fold takes the batches in order, so the answer is the same on any number of threads.

    A thread folds whatever has its turn, and otherwise simulates. There is one simulator more
    than there are threads, so that a thread that gets ahead need not wait.
    """

    def __init__(
        self,
        new_simulator: Callable[[], S],
        folds: Sequence[Callable[[int, S], None]],
        stop: threading.Event | None = None,
        gates: Collection[int] = (),
    ) -> None:
        """A batch in `gates` starts folding only when those before it have been through all."""
        self._new_simulator, self._folds, self._gates = new_simulator, folds, gates
        self._stop = stop or threading.Event()
        self._changed = threading.Condition()
        self._idle: list[S | None] = []
        """None stands for a simulator that has not been needed yet."""
        self._waiting: list[_Simulated[S]] = []
        self._turns = [0] * len(folds)
        self._taken = 0
        self._abandoned = False

    def run(self, batches: int, threads: int) -> None:
        """Run every batch. Raises Cancelled once `stop` is set, or what a thread raised."""
        threads = min(threads, batches)
        self._idle = [None] * (threads + 1)
        with thread_pool(threads, "lifepool-batch") as pool:
            try:
                futures = [pool.submit(self._work, batches) for _ in range(threads)]
                wait_for(futures)
            finally:
                self._abandon()  # On Ctrl-C the threads must not run on.
        errors = [error for future in futures if (error := future.exception())]
        if errors:
            raise min(errors, key=lambda error: isinstance(error, Cancelled))

    def _check_stop(self) -> None:
        if self._abandoned or self._stop.is_set():
            raise Cancelled

    def _abandon(self) -> None:
        with self._changed:
            self._abandoned = True
            self._changed.notify_all()

    def _work(self, batches: int) -> None:
        try:
            while task := self._next_task(batches):
                task()
        except BaseException:
            self._abandon()
            raise

    def _has_turn(self, each: _Simulated[S]) -> bool:
        at_gate = each.batch in self._gates and not each.folds_done
        return self._turns[-1 if at_gate else each.folds_done] == each.batch

    def _next_task(self, batches: int) -> Callable[[], None] | None:
        with self._changed:
            while self._turns[-1] < batches:
                self._check_stop()
                # The latest to wait is likely this thread's own, and still in its cache.
                for place in reversed(range(len(self._waiting))):
                    if self._has_turn(self._waiting[place]):
                        return partial(self._fold, self._waiting.pop(place))
                if self._idle and self._taken < batches:
                    self._taken += 1
                    return partial(self._simulate, self._taken - 1, self._idle.pop())
                self._changed.wait()
        return None

    def _simulate(self, batch: int, simulator: S | None) -> None:
        simulator = simulator or self._new_simulator()
        simulator.run(batch, self._check_stop)
        with self._changed:
            self._waiting.append(_Simulated(batch, simulator))

    def _fold(self, each: _Simulated[S]) -> None:
        self._folds[each.folds_done](each.batch, each.simulator)
        with self._changed:
            self._turns[each.folds_done] += 1
            each.folds_done += 1
            if each.folds_done < len(self._folds):
                self._waiting.append(each)
            else:
                self._idle.append(each.simulator)
            self._changed.notify_all()
