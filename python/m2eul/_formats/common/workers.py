"""The threads of one run of the command."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from time import perf_counter
from typing import Any, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

# The most jobs that one stage keeps in hand, which bounds the memory.
_MOST_AHEAD = 8
# A job of fewer seconds takes less time than handing it to a thread does. After a run of those,
# the caller does the next itself.
_BRIEF = 1e-4


class Workers:
    """No job starts unless its caller is taking results, so a slow output holds all stages up."""

    def __init__(self, threads: int = 1) -> None:
        self.threads, self._pools = threads, [ThreadPoolExecutor(threads)]
        # Whether the input would keep us waiting. What is in hand is then finished first.
        self.is_starved: Callable[[], bool] = lambda: False

    def map(
        self, function: Callable[[Item], Result], items: Iterable[Item], in_turn: bool = False
    ) -> Iterator[Result]:
        """`function` of each item. With `in_turn`, the calls have one thread to themselves.

        The caller's thread draws the items. An error, in that or in a call, comes in its order.
        """
        pool, ahead = self._pools[0], min(self.threads + 2, _MOST_AHEAD)
        if in_turn:
            self._pools.append(pool := ThreadPoolExecutor(1))
            ahead = _MOST_AHEAD
        pending: deque[Callable[[], Result]] = deque()
        brief_in_a_row = 0

        def call(item: Item) -> Result:
            nonlocal brief_in_a_row
            start, result = perf_counter(), function(item)
            brief_in_a_row = brief_in_a_row + 1 if perf_counter() - start < _BRIEF else 0
            return result

        jobs = (partial(call, item) for item in items)
        for result, is_here in self._started(pool, jobs, lambda: brief_in_a_row >= _MOST_AHEAD):
            pending.append(result)
            while pending and (is_here or len(pending) == ahead or self.is_starved()):
                yield pending.popleft()()
        while pending:
            yield pending.popleft()()

    def close(self) -> None:
        """Drop the jobs that have not started, and wait for those that have."""
        for pool in self._pools:
            pool.shutdown(cancel_futures=True)

    def _started(
        self, pool: ThreadPoolExecutor, jobs: Iterable[Any], is_brief: Callable[[], bool]
    ) -> Iterator[tuple[Any, bool]]:
        """For each job, a function that gives its result, and whether that does the job itself."""
        try:
            for job in jobs:
                try:
                    is_here = self.threads == 1 or is_brief()
                    yield job if is_here else pool.submit(job).result, is_here
                except RuntimeError:  # The system refuses threads.
                    self.threads = 1
                    yield job, True
        except Exception as error:
            failed: Future[Any] = Future()
            failed.set_exception(error)
            yield failed.result, True
