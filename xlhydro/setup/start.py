"""The words that install/support/start.sh and start.cmd pass to Python."""

import io
import os
import sys
from pathlib import Path

from xlhydro.problems import UserError
from xlhydro.setup import pythons
from xlhydro.setup.places import Places


def main(source: Path, action: str, uv: str = "") -> int:
    """Exit status: 0 done, 1 something needs putting right, 2 it could not do its job."""
    if action in ("is-suitable", "has-pip"):
        return 0 if (pythons.is_suitable() if action == "is-suitable" else pythons.has_pip()) else 1
    from xlhydro.setup import steps

    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace", line_buffering=True)
    places = Places()
    try:
        if sys.platform != "win32" and os.geteuid() == 0 and os.environ.get("SUDO_USER", "root") != "root":
            raise UserError("xlhydro is installed for one user; run this as yourself, without sudo")
        if action == "install":
            return steps.install(source, places, uv or None)
        return {"doctor": steps.doctor, "uninstall": steps.uninstall}[action](places)
    except (UserError, OSError) as problem:
        print(f"\nStopped: {problem}")
        return 2
    except KeyboardInterrupt:
        print("\nStopped. Run it again to finish.")
        return 130
