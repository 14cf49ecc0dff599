"""A call to an operation, apart from its arrays."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from collections.abc import Callable

    from .._core import Operation


class Call:
    """The operation `build(*settings)` and the options for running it. It can be pickled.

    `degrees` is the unit that angles with units are converted to. `continuous` asks for the
    signs of the resulting quaternions to be picked afterwards.
    """

    def __init__(
        self,
        build: Callable[..., Operation],
        settings: tuple[object, ...],
        on_invalid: str = "raise",
        threads: int | None = None,
        degrees: bool = False,
        continuous: bool = False,
    ) -> None:
        if on_invalid not in ("raise", "nan"):
            raise ValueError(f"on_invalid must be 'raise' or 'nan', not {on_invalid!r}")
        if threads is not None:
            if isinstance(threads, bool) or not isinstance(threads, (int, np.integer)):
                raise TypeError(f"threads must be an integer or None, not {type(threads).__name__}")
            if threads < 1:
                raise ValueError(f"threads must be 1 or more, not {threads}")
            threads = min(int(threads), sys.maxsize)
        self.build = build
        self.settings = settings
        self.nan = on_invalid == "nan"
        self.threads = threads
        self.degrees = degrees
        self.continuous = continuous
