"""`python -m albcore`."""

import sys

from albcore.cli import main

if __name__ == "__main__":
    sys.exit(main())
