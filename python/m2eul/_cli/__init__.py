"""The command `m2eul`: it reads a file in batches, converts each, and writes it out."""

from __future__ import annotations

import signal
import sys
from contextlib import ExitStack
from typing import NoReturn

from . import npy, text
from .arguments import Arguments, parse
from .convert import Converter
from .files import Source, refuse_clashes, replacing
from .plot import Plot
from .report import Problem, notice, progress
from .unwrap import Unwrapper
from .writers import CsvWriter, NpyWriter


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
        notice(f"{error.filename or arguments.file}: {error.strerror or error}")
    else:
        return 0
    return 1


def _terminate(number: int, _frame: object) -> NoReturn:
    sys.exit(128 + number)


def _run(arguments: Arguments) -> None:
    convention = arguments.convention
    plot = Plot(arguments.plot, convention) if arguments.plot else None
    with ExitStack() as stack:
        source = stack.enter_context(Source(arguments.file))
        refuse_clashes(source, arguments.output, arguments.plot)
        output = stack.enter_context(replacing(arguments.output))
        picture = stack.enter_context(replacing(plot.path)) if plot else None

        table = (npy if npy.recognises(source) else text).read(source, arguments)
        is_npy = arguments.output.lower().endswith(".npy")
        writer = NpyWriter(output, table) if is_npy else CsvWriter(output, table, convention)
        converter = Converter(arguments)
        unwrapper = Unwrapper(convention.turn, table.shape) if arguments.unwrap else None

        with progress(source.size, hidden=output.isatty()) as show:
            for batch in table.batches:
                angles = converter.angles(batch)
                if unwrapper:
                    unwrapper.unwrap(angles)
                writer.write(batch, angles)
                if plot:
                    plot.add(angles)
                show(batch.bytes_read)
        writer.finish()
        if plot and picture:
            plot.save(picture, source.name)
    for remark in (*table.remarks, *converter.remarks()):
        notice(remark)
