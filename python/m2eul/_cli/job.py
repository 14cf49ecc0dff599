"""Converts one input: it opens the files, and `pipeline` takes the rows from one to the other."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack

from .. import _formats
from .._formats.common.source import Source
from .._formats.common.table import Request, placing
from . import pipeline
from .arguments import Arguments
from .convert import Converter
from .files import refuse_clashes, replacing
from .messages import progress
from .plot import Plot


def convert_one(
    arguments: Arguments, files: Sequence[str], path: str, request: Request, has_bar: bool = True
) -> list[str]:
    """From a file, or a set of kernels, to `path`. Return what the user should hear of."""
    convention = arguments.convention
    plot = Plot(arguments) if arguments.plot else None
    with ExitStack() as stack:
        source = stack.enter_context(Source(files[0]))
        stack.callback(request.workers.close)
        request.workers.is_starved = source.is_starved
        refuse_clashes([*files, *request.other_inputs], path, arguments.plot)
        output = stack.enter_context(replacing(path))
        picture = stack.enter_context(replacing(plot.path)) if plot else None

        table = _formats.read(source, request)
        refuse_clashes(table.inputs, path, arguments.plot)
        if table.metadata:
            table.metadata["convention"] = convention.title
        names = [f"{name}_{convention.unit}" for name in convention.names]
        names += [f"{name}_per_s" for name in names if request.rates]
        writer = _formats.writer(path, output, table, names)
        converter, is_whole = Converter(arguments, table), False
        try:
            with placing(source.name), progress(table.size, output.isatty() or not has_bar) as show:
                if plot:
                    plot.choose_axis(table, table.time or arguments.time)
                for done in pipeline.run(table, converter, writer, plot, request.workers):
                    show(done)
            is_whole = True
        finally:
            request.workers.close()
            writer.close(is_whole)
        output.flush()
        if plot and picture:
            plot.save(picture, source.name if len(files) == 1 else None)
    return [*table.remarks, *converter.remarks(source.name), *(plot.remarks if plot else ())]
