"""`python -m spca_core` is the `spca` command."""

import sys

from spca_core.cli import main

if __name__ == "__main__":
    sys.exit(main())
