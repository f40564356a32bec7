"""`python -m psp` is the `psp` command."""

import sys

from psp.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
