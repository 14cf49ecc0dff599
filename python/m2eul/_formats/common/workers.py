"""The threads of one run of the command."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from itertools import repeat, takewhile
from typing import Any, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

# The most jobs that one stage keeps in hand, which bounds the memory.
_MOST_AHEAD = 8
_END: Any = object()


class Workers:
    """No job starts unless its caller is taking results, so a slow output holds all stages up."""

    def __init__(self, threads: int = 1) -> None:
        self._pool, self._in_turn = ThreadPoolExecutor(threads), ThreadPoolExecutor(1)
        self._is_serial, self._ahead = threads == 1, min(threads + 1, _MOST_AHEAD)
        # Whether the input would keep us waiting. What is in hand is then finished first.
        self.is_starved: Callable[[], bool] = lambda: False

    def map(self, function: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
        """`function` of each item. An error, in that or in drawing an item, comes in its order."""
        return self._in_order(self._pool, (partial(function, item) for item in items))

    def ahead(self, items: Iterator[Item]) -> Iterator[Item]:
        """The same items, drawn by another thread while the ones before are being used."""
        drawn = self._in_order(self._in_turn, repeat(lambda: next(items, _END)))
        return takewhile(lambda item: item is not _END, drawn)

    def close(self) -> None:
        """Drop the jobs that have not started, and wait for those that have."""
        for pool in (self._pool, self._in_turn):
            pool.shutdown(cancel_futures=True)

    def _in_order(
        self, pool: ThreadPoolExecutor, jobs: Iterable[Callable[[], Any]]
    ) -> Iterator[Any]:
        pending: deque[Callable[[], Any]] = deque()
        for result in self._started(pool, jobs):
            pending.append(result)
            while pending and (self._is_serial or len(pending) == self._ahead or self.is_starved()):
                yield pending.popleft()()
        while pending:
            yield pending.popleft()()

    def _started(
        self, pool: ThreadPoolExecutor, jobs: Iterable[Callable[[], Any]]
    ) -> Iterator[Any]:
        """For each job, a function that gives its result."""
        try:
            for job in jobs:
                try:
                    yield job if self._is_serial else pool.submit(job).result
                except RuntimeError:  # The system refuses threads.
                    self._is_serial = True
                    yield job
        except Exception as error:
            failed: Future[Any] = Future()
            failed.set_exception(error)
            yield failed.result
