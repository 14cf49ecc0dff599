"""Rotation matrices to Euler angles and back, in the conventions of SPICE's M2EUL.

Every function takes one input or a stack of them, with any leading shape. These keywords mean the
same wherever they appear:

continuous
    Each row is the nearest to the last valid one, along the last axis of the stack.
degrees
    Angles and their rates are in degrees, not radians.
lock_tol
    How near an end of its range, in radians, the middle angle counts as gimbal lock.
on_invalid
    "raise" names the first bad row. "nan" gives it NaN (a flag gets False) and converts the rest.
out
    An array, or a tuple with one for each result, to fill and return. Its contents are
    unspecified after an error.
threads
    The most threads to use. `runtime_info` shows the default.
"""

from . import _start  # noqa: F401

# isort: split
from . import _core
from ._attitude import Segment, read_attitude
from ._errors import (
    SpiceBADAXISNUMBERS,
    SpiceBADINDEX,
    SpiceDEPENDENTVECTORS,
    SpiceError,
    SpiceNOFRAMECONNECT,
    SpiceNOTAROTATION,
    SpiceUNDEFINEDFRAME,
    SpiceVALUEOUTOFRANGE,
    SpiceZEROQUATERNION,
)
from ._euler import (
    as_euler,
    eul2m,
    from_euler,
    gimbal_locked,
    isrot,
    m2eul,
    m2pointing,
    pointing2m,
    rotate,
)
from ._interpolation import interpolate
from ._matrices import mtxm, mxm, mxmt, nearest_rotation
from ._quaternion import m2q, q2eul, q2m
from ._rates import eul2xf, rav2xf, xf2eul, xf2rav
from ._runtime import runtime_info
from ._spice.kernels import Kernels
from ._spice.state import et2datetime, et2utc, pxform, scs2e, sct2e, spkezr, sxform, unitim, utc2et
from ._vectors import axisar, mtxv, mxv, raxisa, twovec

__version__: str = _core.VERSION

__all__ = [
    "Kernels",
    "Segment",
    "SpiceBADAXISNUMBERS",
    "SpiceBADINDEX",
    "SpiceDEPENDENTVECTORS",
    "SpiceError",
    "SpiceNOFRAMECONNECT",
    "SpiceNOTAROTATION",
    "SpiceUNDEFINEDFRAME",
    "SpiceVALUEOUTOFRANGE",
    "SpiceZEROQUATERNION",
    "as_euler",
    "axisar",
    "et2datetime",
    "et2utc",
    "eul2m",
    "eul2xf",
    "from_euler",
    "gimbal_locked",
    "interpolate",
    "isrot",
    "m2eul",
    "m2pointing",
    "m2q",
    "mtxm",
    "mtxv",
    "mxm",
    "mxmt",
    "mxv",
    "nearest_rotation",
    "pointing2m",
    "pxform",
    "q2eul",
    "q2m",
    "rav2xf",
    "raxisa",
    "read_attitude",
    "rotate",
    "runtime_info",
    "scs2e",
    "sct2e",
    "spkezr",
    "sxform",
    "twovec",
    "unitim",
    "utc2et",
    "xf2eul",
    "xf2rav",
]
