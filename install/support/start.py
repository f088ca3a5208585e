"""Lets a bare Python run the installer's logic from this folder."""

import sys
from pathlib import Path

if __name__ == "__main__":
    source = Path(__file__).absolute().parents[2]
    sys.dont_write_bytecode = True
    sys.path.insert(0, str(source))
    from xlhydro.setup.steps import main

    sys.exit(main(source, *sys.argv[1:]))
