"""Batches on a pool of threads, folded in batch order."""

import os
import threading
from collections.abc import Callable, Collection, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Generic, TypeVar

from core.errors import Cancelled

T = TypeVar("T")


def available_threads() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


class BatchRunner(Generic[T]):
    """Each thread simulates a batch, then takes it through the folds, waiting its turn at each.

    So the answer is the same on any number of threads, and a thread holds one batch at most.
    """

    def __init__(
        self,
        simulate: Callable[[int, Callable[[], None]], T],
        folds: Sequence[Callable[[int, T], None]],
        stop: threading.Event | None = None,
        gates: Collection[int] = (),
    ) -> None:
        """A batch in `gates` starts folding only when those before it have been through all."""
        self._gates = gates
        self._simulate = simulate
        self._folds = folds
        self._stop = stop or threading.Event()
        self._turn = threading.Condition()
        self._taken = 0
        self._turns = [0] * len(folds)
        self._abandoned = False

    def run(self, batches: int, threads: int) -> None:
        """Run every batch. Raises Cancelled once `stop` is set, or what a thread raised."""
        threads = min(threads, batches)
        with ThreadPoolExecutor(threads, thread_name_prefix="lifepool-batch") as pool:
            futures = [pool.submit(self._work, batches) for _ in range(threads)]
            try:
                wait(futures)
            finally:
                self._abandon()  # On Ctrl-C the threads must not run on.
        errors = [error for future in futures if (error := future.exception())]
        if errors:
            raise min(errors, key=lambda error: isinstance(error, Cancelled))

    def _check_stop(self) -> None:
        if self._abandoned or self._stop.is_set():
            raise Cancelled

    def _abandon(self) -> None:
        with self._turn:
            self._abandoned = True
            self._turn.notify_all()

    def _take(self) -> int:
        with self._turn:
            self._taken += 1
            return self._taken - 1

    def _work(self, batches: int) -> None:
        try:
            while (batch := self._take()) < batches:
                self._check_stop()
                self._fold_in_turn(batch, self._simulate(batch, self._check_stop))
        except BaseException:
            self._abandon()
            raise

    def _fold_in_turn(self, batch: int, result: T) -> None:
        for index, fold in enumerate(self._folds):
            with self._turn:
                awaited = -1 if batch in self._gates and not index else index
                while self._turns[awaited] != batch and not self._abandoned:
                    self._turn.wait()
            self._check_stop()
            fold(batch, result)
            with self._turn:
                self._turns[index] += 1
                self._turn.notify_all()
