"""The command line: ``python -m mne_fastfc``."""

import sys

from ._cli import main

if __name__ == "__main__":
    sys.exit(main())
