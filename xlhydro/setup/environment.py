"""One virtual environment with xlhydro in it. It cannot be moved, so each install builds a new one in its place."""

import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from xlhydro.problems import UserError
from xlhydro.setup.other_python import ask
from xlhydro.setup.places import Places
from xlhydro.setup.pythons import has_pip

ENGINE = "epanet-plus==0.3.1"
# What pip and uv print, in lower case, and what it means to the user. The first that is found counts.
_CAUSES = (
    (("no space left", "not enough space", "disk quota"), "the disk is full; free 1 GB"),
    (("certificate",), "the network's security certificate is not trusted; ask your IT department"),
    (
        ("connection", "connect error", "timed out", "proxy", "dns error", "failed to fetch"),
        "the download failed; check the connection to the internet",
    ),
    (("no matching distribution", "no solution found"), "a library that it needs is not on offer to this computer"),
    (("permission denied", "access is denied"), "a file could not be written; a virus scanner may be in the way"),
)


class Environment:
    def __init__(self, places: Places, number: int) -> None:
        self.places, self.number = places, number
        self.folder = places.environment(number)
        self.python = self.folder / ("Scripts/python.exe" if places.system == "windows" else "bin/python")

    @property
    def version(self) -> str | None:
        """Of the xlhydro in it, found without running any of it."""
        records = self.folder.glob("[Ll]ib/**/site-packages/xlhydro-*.dist-info")
        return next((record.stem.removeprefix("xlhydro-") for record in records), None)

    def build(self, source: Path, uv: str | None) -> None:
        """Install the project in `source`. Its name is never given to an index, where anyone could have taken it."""
        # pip comes first, as it follows a firm's own proxy and index settings. Neither tool leaves a cache behind.
        if has_pip():
            create = [sys.executable, "-I", "-m", "venv"]
            options = ["--no-cache-dir", "--no-compile", "--no-user", "--no-input", "--prefer-binary"]
            fill = [str(self.python), "-I", "-m", "pip", "install", "--disable-pip-version-check", *options]
        elif uv:
            create = [uv, "venv", "--no-cache", "--no-project", "--python", sys.executable]
            fill = [uv, "pip", "install", "--no-cache", "--python", str(self.python)]
        else:
            raise UserError("this Python has no pip, and uv was not found; add the package python3-venv")
        self._run_logged([*create, str(self.folder)], source)
        self._run_logged([*fill, "."], source)
        # No marker can say where it has a wheel. Without one, only the two network formulas are lost, and they say so.
        if not any(self.folder.glob("[Ll]ib/**/site-packages/epanet_plus")):
            with suppress(UserError):
                self._run_logged([*fill, "--only-binary", ":all:", ENGINE], source)

    def fault(self) -> str | None:
        """Why it cannot calculate, if it cannot."""
        return calculation_fault(self.python)

    def connect(self, host: str) -> None:
        """Give this environment's formulas to Excel or Calc."""
        ask(self.python, "-I", "-m", "xlhydro", "install", host)

    def documents(self) -> Path:
        return Path(ask(self.python, "-I", "-c", "import platformdirs; print(platformdirs.user_documents_dir())"))

    def doctor(self) -> int:
        return subprocess.call([self.python, "-I", "-m", "xlhydro", "doctor"], stdin=subprocess.DEVNULL)

    def _run_logged(self, command: list[str], folder: Path) -> None:
        """Its lines go to the log, and show as dots."""
        variables = {name: value for name, value in os.environ.items() if not name.upper().startswith("PYTHON")}
        printed = []
        with (
            self.places.log.open("ab") as log,
            subprocess.Popen(
                command,
                cwd=folder,
                env=variables,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
            ) as process,
        ):
            for line in process.stdout or ():
                log.write(line)
                printed.append(line.decode(errors="replace"))
                print(".", end="", flush=True)
        if printed:
            print()
        if process.returncode:
            raise UserError(f"{_cause(''.join(printed))} (the details are in {self.places.log})")


def calculation_fault(python: Path) -> str | None:
    try:
        ask(python, "-I", "-m", "xlhydro.setup.trial_calculation")
    except UserError as fault:
        return str(fault)
    return None


def _cause(printed: str) -> str:
    known = (cause for signs, cause in _CAUSES if any(sign in printed.lower() for sign in signs))
    return next(known, "its libraries could not be installed")
