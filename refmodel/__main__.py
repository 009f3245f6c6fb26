"""`python -m refmodel`."""

import sys

from refmodel.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
