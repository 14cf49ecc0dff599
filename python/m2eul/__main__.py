"""`python -m m2eul` is the command `m2eul`."""

import sys

from ._cli import main

if __name__ == "__main__":
    sys.exit(main())
