"""`python -m irs_dash` is the `irs-dash` command, for when that is not on the PATH."""

import sys

from irs_dash.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
