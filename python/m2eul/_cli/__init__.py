"""The command `m2eul`. `job` converts one input, and `archive` many."""

from __future__ import annotations

import ctypes
import gc
import sys
from contextlib import ExitStack
from functools import partial

from .._formats import spice
from . import archive, signals
from .arguments import Arguments, parse
from .files import refuse_clashes, replacing
from .job import convert_one
from .messages import FAULTS, explained, notice


def main() -> int:
    """Run the command, and return its exit status."""
    arguments = parse(sys.argv[1:])
    _tune_the_heap()
    # What has been imported stays to the end, so the collector need not look through it.
    gc.freeze()
    work = _list if arguments.list else archive.convert if arguments.output_dir else _convert
    try:
        signals.watch(partial(work, arguments))
    except BrokenPipeError:
        return 141  # As if SIGPIPE had ended the process.
    except FAULTS as fault:
        notice(explained(fault, arguments.files[0]))
        return 1
    return 0


def _tune_the_heap() -> None:
    """glibc would give each thread a heap, and each would keep the memory of a few blocks. It would
    also give each block's memory back to the system, which must then clear it for the next."""
    trim_threshold, mmap_threshold, arena_max = -1, -3, -8
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(arena_max, 1)
        mallopt(mmap_threshold, 2**23)
        mallopt(trim_threshold, 2**25)


def _list(arguments: Arguments) -> None:
    with ExitStack() as stack:
        lines, inputs, remarks = spice.listing(stack, arguments.files, arguments.request.frames)
        refuse_clashes(inputs, arguments.output, None)
        output = stack.enter_context(replacing(arguments.output))
        output.writelines(f"{line}\n".encode(errors="replace") for line in lines)
    for remark in remarks:
        notice(remark)


def _convert(arguments: Arguments) -> None:
    for remark in convert_one(arguments, arguments.files, arguments.output, arguments.request):
        notice(remark)
