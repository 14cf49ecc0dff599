"""The command `m2eul`: it reads a file in batches, converts each, and writes it out."""

from __future__ import annotations

import signal
import sys
from contextlib import ExitStack
from typing import NoReturn

from .. import _formats
from .._formats.source import Source
from .._formats.table import Problem, placing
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


def _terminate(number: int, _frame: object) -> NoReturn:
    sys.exit(128 + number)


def _run(arguments: Arguments) -> None:
    convention, request = arguments.convention, arguments.request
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
                for batch in table.batches:
                    angles = converter.angles(batch)
                    writer.write(batch.carried, angles)
                    if plot:
                        plot.add(batch.carried, angles)
                    show(batch.done)
            is_whole = True
        finally:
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
