"""The threads of one run of the command."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import repeat
from typing import Any, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

# The most jobs that one stage keeps in hand, which bounds the memory.
_MOST_AHEAD, _AHEAD_IN_TURN = 8, 6
_END: Any = object()


class _Job:
    def __init__(self, work: Callable[[], Any], after: _Job | None) -> None:
        self.work: Callable[[], Any] | None = work
        self.after = after
        self.is_done = False
        self.result: Any = None
        self.error: BaseException | None = None

    @property
    def is_ready(self) -> bool:
        """After a job that failed, the next never is."""
        return self.after is None or (self.after.is_done and self.after.error is None)


class Workers:
    """Runs jobs on `threads` threads, of which the caller's is one. Results come in order.

    Nothing runs unless the caller is taking results, so a slow output holds all the stages up.
    """

    def __init__(self, threads: int = 1) -> None:
        self._threads = threads
        self._helpers: list[threading.Thread] = []
        self._waiting: list[_Job] = []
        self._change = threading.Condition()
        self._is_closed = False

    def map(
        self, function: Callable[[Item], Result], items: Iterable[Item], in_turn: bool = False
    ) -> Iterator[Result]:
        """`function` of each item. With `in_turn`, no call starts before the last has ended.

        The caller's thread draws the items. An error, in that or in a call, comes in its order.
        """
        if self._threads == 1:
            yield from map(function, items)
            return
        ahead = _AHEAD_IN_TURN if in_turn else min(self._threads + 2, _MOST_AHEAD)
        pending: deque[_Job] = deque()
        source = iter(items)
        while True:
            try:
                item = next(source)
            except StopIteration:
                break
            except Exception:
                yield from map(self._result, pending)
                raise
            pending.append(
                _Job(partial(function, item), pending[-1] if in_turn and pending else None)
            )
            self._submit(pending[-1])
            if len(pending) == ahead:
                yield self._result(pending.popleft())
        while pending:
            yield self._result(pending.popleft())

    def ahead(self, items: Iterable[Item]) -> Iterator[Item]:
        """The same items, drawn by any thread while the ones before are being used."""
        source = iter(items)
        drawn = self.map(lambda _: next(source, _END), repeat(None), in_turn=True)
        while (item := next(drawn)) is not _END:
            yield item

    def close(self) -> None:
        """Drop the jobs that have not started, and wait for those that have."""
        with self._change:
            self._is_closed = True
            self._change.notify_all()
        for helper in self._helpers:
            helper.join()

    def _submit(self, job: _Job) -> None:
        with self._change:
            self._waiting.append(job)
            self._change.notify()
        if len(self._helpers) < min(self._threads - 1, len(self._waiting)):
            until_closed = partial(self._work_until, lambda: self._is_closed)
            helper = threading.Thread(target=until_closed, name="m2eul", daemon=True)
            with suppress(RuntimeError):  # If the system refuses threads, fewer will do.
                helper.start()
                self._helpers.append(helper)

    def _result(self, job: _Job) -> Any:
        self._work_until(lambda: job.is_done)
        if job.error is not None:
            raise job.error
        return job.result

    def _work_until(self, is_over: Callable[[], bool]) -> None:
        while (job := self._take(is_over)) is not None:
            assert job.work
            try:
                job.result = job.work()
            except BaseException as error:
                job.error = error
                if isinstance(error, (KeyboardInterrupt, SystemExit)):
                    raise
            with self._change:
                job.is_done, job.work, job.after = True, None, None
                self._change.notify_all()

    def _take(self, is_over: Callable[[], bool]) -> _Job | None:
        """The next job to run. Those that go in turn come first, as nothing can hurry them."""
        with self._change:
            while not is_over():
                if ready := [job for job in self._waiting if job.is_ready]:
                    job = next((job for job in ready if job.after), ready[0])
                    self._waiting.remove(job)
                    return job
                self._change.wait()
        return None
