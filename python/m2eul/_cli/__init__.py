"""The command `m2eul`: it opens the files, and `pipeline` takes the rows from one to the other."""

from __future__ import annotations

import ctypes
import gc
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial

from .. import _core, _formats
from .._formats import spice
from .._formats.common.source import Source
from .._formats.common.table import Problem, placing
from . import pipeline, signals
from .arguments import Arguments, parse, with_flags
from .convert import Converter
from .files import refuse_clashes, replacing
from .plot import Plot

# Work that ends sooner shows no bar.
_PATIENCE = 0.5


def main() -> int:
    """Run the command, and return its exit status."""
    arguments = parse(sys.argv[1:])
    _share_one_heap()
    # What has been imported stays to the end, so the collector need not look through it.
    gc.freeze()
    try:
        signals.watch(partial(_list if arguments.list else _run, arguments))
    except BrokenPipeError:
        return 141  # As if SIGPIPE had ended the process.
    except Problem as problem:
        _notice(": ".join(filter(None, [str(problem), problem.remedy])))
    except OSError as error:
        _notice(f"{error.filename or arguments.files[0]}: {error.strerror or error}")
    except MemoryError:
        _notice(f"{arguments.files[0]}: there is not enough memory for it")
    else:
        return 0
    return 1


def _share_one_heap() -> None:
    """glibc would give each thread a heap, and each would keep the memory of a few blocks."""
    arena_max = -8
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(arena_max, 1)


def _list(arguments: Arguments) -> None:
    with ExitStack() as stack:
        lines, inputs, remarks = spice.listing(stack, arguments.files, arguments.request.frames)
        refuse_clashes(inputs, arguments.output, None)
        output = stack.enter_context(replacing(arguments.output))
        output.writelines(f"{line}\n".encode(errors="replace") for line in lines)
    for remark in remarks:
        _notice(remark)


def _run(arguments: Arguments) -> None:
    convention, request = arguments.convention, arguments.request
    plot = Plot(arguments) if arguments.plot else None
    with ExitStack() as stack:
        source = stack.enter_context(Source(arguments.files[0]))
        stack.callback(request.workers.close)
        request.workers.is_starved = source.is_starved
        times = [request.epochs.times] if request.epochs and request.epochs.times else []
        refuse_clashes([*arguments.files, *times], arguments.output, arguments.plot)
        output = stack.enter_context(replacing(arguments.output))
        picture = stack.enter_context(replacing(plot.path)) if plot else None

        table = _formats.read(source, request)
        refuse_clashes(table.inputs, arguments.output, arguments.plot)
        names = [f"{name}_{convention.unit}" for name in convention.names]
        names += [f"{name}_per_s" for name in names if request.rates]
        writer = _formats.writer(arguments.output, output, table, names)
        converter, is_whole = Converter(arguments, table), False
        try:
            with placing(source.name), _progress(table.size, hidden=output.isatty()) as show:
                if plot:
                    plot.choose_axis(table, arguments.time)
                for done in pipeline.run(table, converter, writer, plot, request.workers):
                    show(done)
            is_whole = True
        finally:
            request.workers.close()
            writer.close(is_whole)
        output.flush()
        if plot and picture:
            plot.save(picture, source.name if len(arguments.files) == 1 else None)
    remarks = *table.remarks, *converter.remarks(source.name), *(plot.remarks if plot else ())
    for remark in remarks:
        _notice(remark)


def _notice(message: str) -> None:
    if sys.stderr is not None:
        print(f"m2eul: {with_flags(message)}", file=sys.stderr)


@contextmanager
def _progress(total: int | None, hidden: bool) -> Iterator[Callable[[int], None]]:
    """Yield a function that shows the work done so far, if standard error is a terminal."""
    bar, start = _core.Progress(total), time.monotonic()

    def show(done: int) -> None:
        if not hidden and time.monotonic() - start > _PATIENCE:
            bar.show(done)

    with signals.tidied_by(bar.clear):
        yield show
