"""What the package runs on."""

from __future__ import annotations

import os
import warnings
from typing import TypedDict

from . import _core

_LEVELS = ("scalar", "neon", "avx2", "avx512")

if (_cap := os.environ.get("M2EUL_SIMD", "").strip()) and _cap.lower() not in _LEVELS:
    _message = f"M2EUL_SIMD={_cap!r} is none of {', '.join(_LEVELS)}, and sets no cap"
    warnings.warn(_message, RuntimeWarning, stacklevel=1)


class RuntimeInfo(TypedDict):
    simd: str
    threads: int


def runtime_info() -> RuntimeInfo:
    """Return the instruction set in use, and the threads that a large call gets by default.

    "simd" is the widest of "scalar", "neon", "avx2" and "avx512" that the CPU has, capped by
    M2EUL_SIMD at import. "avx512" takes Ice Lake, Zen 4 or later.

    "threads" is M2EUL_NUM_THREADS, else RAYON_NUM_THREADS, else OMP_NUM_THREADS, else the CPUs
    that the process may use. Each process reads them once.

    >>> runtime_info()
    {'simd': '...', 'threads': ...}
    """
    return {"simd": _core.SIMD, "threads": _core.thread_count(None)}
