"""Converts many files, each to a file of its own in one folder."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

from .._formats.common.table import Problem
from .._formats.common.workers import Workers
from .arguments import Arguments
from .job import convert_one
from .messages import FAULTS, explained, notice, progress


def convert(arguments: Arguments) -> None:
    request, folder = arguments.request, Path(arguments.output_dir or "")
    # Kernels are one set.
    sets = [arguments.files] if request.epochs else [[name] for name in arguments.files]
    jobs = [(files, str(folder / f"{_stem(files[0])}.{arguments.to or 'csv'}")) for files in sets]
    _refuse_clashes(jobs, [*arguments.files, *request.other_inputs])
    folder.mkdir(parents=True, exist_ok=True)
    jobs = [job for job in jobs if not (arguments.skip_existing and Path(job[1]).is_file())]
    threads_each = max(request.workers.threads // max(len(jobs), 1), 1)

    def attempt(job: tuple[Sequence[str], str]) -> tuple[list[str], str | None]:
        """Its remarks, or else why it failed."""
        files, output = job
        own = replace(request, more=list(files[1:]), workers=Workers(threads_each))
        try:
            return convert_one(arguments, files, output, own, has_bar=len(jobs) == 1), None
        except FAULTS as fault:
            return [], explained(fault, files[0])

    failures = []
    with closing(request.workers), progress(len(jobs), len(jobs) == 1) as show:
        for done, (remarks, failure) in enumerate(request.workers.map(attempt, jobs), 1):
            for remark in remarks:
                notice(remark)
            failures += [failure] if failure else []
            show(done)
    for failure in failures:
        notice(failure)
    if failures:
        raise Problem(f"{len(failures)} of {len(jobs)} files could not be converted")


def _stem(name: str) -> str:
    return Path(re.sub(r"\.(gz|bz2|xz)$", "", Path(name).name, flags=re.IGNORECASE)).stem


def _refuse_clashes(jobs: list[tuple[Sequence[str], str]], inputs: list[str]) -> None:
    read, written = {_identity(name): name for name in inputs}, dict[object, str]()
    for (name, *_), output in jobs:
        if (identity := _identity(output)) in read:
            raise Problem(f"{read[identity]}: the output of {name} would overwrite this input")
        if identity in written:
            raise Problem(f"{written[identity]} and {name} would both be written to {output}")
        written[identity] = name


def _identity(name: str) -> object:
    """It is the same for every name of one file, even of one that is not there yet."""
    with suppress(OSError):
        if (status := Path(name).stat()).st_ino:
            return status.st_dev, status.st_ino
    path = os.path.realpath(name)
    return path if sys.platform == "linux" else path.casefold()
