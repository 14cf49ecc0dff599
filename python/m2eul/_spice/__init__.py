"""Frames, clocks and segments from SpiceyPy's state. Nothing else imports SpiceyPy.

From the top down: `connection` fills a stack, `gaps` says why an epoch has no answer, `foreign`
asks CSPICE for what we do not evaluate, `links` describes the frames to the extension, `files` and
`pool` find what is loaded, and `toolkit` guards CSPICE's global state.
"""

from .connection import SHORT, Connection
from .toolkit import directly, toolkit

__all__ = ["SHORT", "Connection", "directly", "toolkit"]
