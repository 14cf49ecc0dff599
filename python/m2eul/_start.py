"""What the command needs done before NumPy loads. The package imports this first."""

import os
import signal
import sys

# As `python -m m2eul`, the package is imported while the first word is still "-m".
_word = os.path.basename(sys.argv[0]) if getattr(sys, "argv", None) else ""  # noqa: PTH119
_is_module = _word == "-m" and sys.orig_argv[-len(sys.argv)] in ("m2eul", "-mm2eul")
_is_command = _is_module or _word in ("m2eul", "m2eul.exe")

if _is_command:
    # BLAS would keep a thread spinning on each core, with nothing to do.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Ctrl-C ends it quietly.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
