"""Lets Ctrl-C end the command quietly while its modules load. The package imports this first."""

import os
import signal
import sys

# As `python -m m2eul`, the package is imported while the first word is still "-m".
_word = os.path.basename(sys.argv[0]) if getattr(sys, "argv", None) else ""  # noqa: PTH119
_is_module = _word == "-m" and sys.orig_argv[-len(sys.argv)] in ("m2eul", "-mm2eul")
_is_command = _is_module or _word in ("m2eul", "m2eul.exe")

if _is_command and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
