"""The command `m2eul`: it opens the files, and `pipeline` takes the rows from one to the other."""

from __future__ import annotations

import ctypes
import signal
import sys
from contextlib import ExitStack
from typing import NoReturn

from .. import _formats
from .._formats.common.source import Source
from .._formats.common.table import Problem, placing
from . import pipeline
from .arguments import Arguments, parse
from .convert import Converter
from .files import refuse_clashes, replacing
from .plot import Plot
from .report import notice, progress


def main() -> int:
    """Run the command, and return its exit status."""
    arguments = parse(sys.argv[1:])
    # As exceptions, these signals let unfinished files be removed.
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) == signal.SIG_DFL:
            signal.signal(getattr(signal, name), _terminate)
    _share_one_heap()
    try:
        _run(arguments)
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except BrokenPipeError:
        return 141  # As if SIGPIPE had ended the process.
    except Problem as problem:
        notice(str(problem))
    except OSError as error:
        notice(f"{error.filename or arguments.files[0]}: {error.strerror or error}")
    else:
        return 0
    return 1


def _share_one_heap() -> None:
    """glibc would give each thread a heap, and each would keep the memory of a few blocks."""
    arena_max = -8
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(arena_max, 1)


def _terminate(number: int, _frame: object) -> NoReturn:
    sys.exit(128 + number)


def _run(arguments: Arguments) -> None:
    convention, request, workers = (
        arguments.convention,
        arguments.request,
        arguments.request.workers,
    )
    plot = Plot(arguments.plot, convention) if arguments.plot else None
    with ExitStack() as stack:
        source = stack.enter_context(Source(arguments.files[0]))
        times = [request.epochs.times] if request.epochs and request.epochs.times else []
        refuse_clashes(arguments.files + times, arguments.output, arguments.plot)
        output = stack.enter_context(replacing(arguments.output))
        picture = stack.enter_context(replacing(plot.path)) if plot else None

        table = _formats.read(source, request)
        names = [f"{name}_{convention.unit}" for name in convention.names]
        writer = _formats.writer(arguments.output, output, table, names)
        converter, is_whole = Converter(arguments, table), False
        try:
            with placing(source.name), progress(table.size, hidden=output.isatty()) as show:
                if plot:
                    plot.choose_axis(table, arguments.time)
                may_block = not output.seekable()
                for done in pipeline.run(table, converter, writer, plot, workers, may_block):
                    show(done)
            is_whole = True
        finally:
            workers.close()
            writer.close(is_whole)
        output.flush()
        if plot and picture:
            plot.save(picture, source.name)
    for remark in (
        *table.remarks,
        *converter.remarks(source.name),
        *(plot.remarks if plot else ()),
    ):
        notice(remark)
