"""What SpiceyPy has loaded. Nothing else imports SpiceyPy.

From the top down: `connection` fills a stack of matrices, `gaps` words what a frame lacks,
`utc` converts dates, `leap_seconds` has the pool's, `plain` stands in for the extension if that
cannot reach CSPICE, and `toolkit` guards CSPICE's global state.
"""

from .connection import Connection
from .leap_seconds import leap_seconds
from .toolkit import toolkit

__all__ = ["Connection", "leap_seconds", "toolkit"]
