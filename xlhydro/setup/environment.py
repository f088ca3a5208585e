"""The virtual environment that xlhydro is installed in, the Python under it, and the scripts that lead to it."""

import os
import subprocess
import sys
import sysconfig
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from shlex import quote
from subprocess import DEVNULL, PIPE, STDOUT, Popen

from xlhydro.problems import UserError
from xlhydro.setup.places import HOME_VARIABLE, Places

ENGINE = "epanet-plus==0.3.1"
# The newest is one that every compiled dependency has wheels for: our users have no compiler.
_OLDEST, _NEWEST = (3, 11), (3, 14)
_TIME_LIMIT = 600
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
_ACTIONS = {"Check xlhydro": "doctor", "Repair xlhydro": "install", "Uninstall xlhydro": "uninstall"}
# No path is spelled out: cmd would misread its accents, and OneDrive may bring the file to another PC.
_BATCH_START = f"""@echo off
setlocal EnableExtensions DisableDelayedExpansion
if not defined {HOME_VARIABLE} set "{HOME_VARIABLE}=%LOCALAPPDATA%\\xlhydro"
"""


def is_suitable() -> bool:
    """Whether an installation may rest on the Python that is running."""
    ordinary = sys.implementation.name == "cpython" and not sysconfig.get_config_var("Py_GIL_DISABLED")
    complete = all(map(find_spec, ("_ssl", "_ctypes", "venv")))
    # Some libraries have no wheels for an Arm Python on Windows, which runs an x64 one too.
    has_wheels = sys.maxsize > 2**32 and sysconfig.get_platform() != "win-arm64"
    # The Store's Python keeps what it writes to itself; conda's finds its DLLs only in its own prompt.
    store_or_conda = "windowsapps" in sys.base_prefix.lower() or Path(sys.base_prefix, "conda-meta").is_dir()
    hidden_from_excel = sys.platform == "win32" and store_or_conda
    return ordinary and complete and has_wheels and _OLDEST <= sys.version_info[:2] <= _NEWEST and not hidden_from_excel


def has_pip() -> bool:
    """Debian and Ubuntu leave it out of their Python."""
    return find_spec("ensurepip") is not None


class Environment:
    """It cannot be moved, so each install builds a new one in its place."""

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
        return subprocess.call([self.python, "-I", "-m", "xlhydro", "doctor"], stdin=DEVNULL)

    def launchers(self) -> dict[str, bytes]:
        """The small scripts that go beside the templates, by file name."""
        if self.places.system == "windows":
            scripts = {name: _batch(self.places, action) for name, action in _ACTIONS.items()}
            path = f'set "PATH=%{HOME_VARIABLE}%\\{self.folder.name}\\Scripts;%PATH%"'
            scripts["Command prompt"] = f'{_BATCH_START}{path}\npushd "%~dp0"\n"%ComSpec%" /k xlhydro.exe --help\n'
            return {f"{name}.cmd": text.replace("\n", "\r\n").encode("ascii") for name, text in scripts.items()}
        start = quote(str(self.places.installer / "install" / "support" / "start.sh"))
        script = f"#!/bin/sh\nexport {HOME_VARIABLE}={quote(str(self.places.home))}\nexec sh {start}"
        ending = ".command" if self.places.system == "macos" else ".sh"
        return {name + ending: os.fsencode(f"{script} {action}\n") for name, action in _ACTIONS.items()}

    def command(self) -> bytes:
        """The script that is the xlhydro command."""
        return os.fsencode(f'#!/bin/sh\nexec {quote(str(self.python))} -I -m xlhydro "$@"\n')

    def _run_logged(self, command: list[str], folder: Path) -> None:
        """Its lines go to the log, and show as dots."""
        variables = {name: value for name, value in os.environ.items() if not name.upper().startswith("PYTHON")}
        printed = ""
        with (
            self.places.log.open("ab") as log,
            Popen(command, cwd=folder, env=variables, stdin=DEVNULL, stdout=PIPE, stderr=STDOUT) as run,
        ):
            for line in run.stdout or ():
                log.write(line)
                printed += line.decode(errors="replace").lower()
                print(".", end="", flush=True)
        if printed:
            print()
        if run.returncode:
            known = (cause for signs, cause in _CAUSES if any(sign in printed for sign in signs))
            cause = next(known, "its libraries could not be installed")
            raise UserError(f"{cause} (the details are in {self.places.log})")


def _batch(places: Places, action: str) -> str:
    start = f'"%{HOME_VARIABLE}%\\{places.installer.name}\\install\\support\\start.cmd"'
    return (
        f"{_BATCH_START}if exist {start} {start} {action}\n"
        "echo xlhydro is not installed on this PC. Download it and double-click Install.cmd in install\\windows.\n"
        "pause\nexit /b 2\n"
    )


def calculation_fault(python: Path) -> str | None:
    try:
        ask(python, "-I", "-m", "xlhydro.setup.trial_calculation")
    except UserError as fault:
        return str(fault)
    return None


def ask(python: str | Path, *arguments: str) -> str:
    """What it prints when started as Excel and Calc start it: deaf to PYTHONPATH and to the working folder.

    If it fails, its last line becomes a UserError.
    """
    command, no_window = [python, "-E", "-P", "-X", "utf8", *arguments], getattr(subprocess, "CREATE_NO_WINDOW", 0)
    try:
        run = subprocess.run(command, stdin=DEVNULL, capture_output=True, timeout=_TIME_LIMIT, creationflags=no_window)
    except subprocess.TimeoutExpired:
        advice = "close other programs and try again"
        raise UserError(f"{python} gave no answer in {_TIME_LIMIT // 60} minutes; {advice}") from None
    except OSError as error:
        raise UserError(f"{python} does not start ({error.strerror})") from None
    if run.returncode:
        last_line = run.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise UserError(last_line.removeprefix("xlhydro: ") or f"{python} stopped with status {run.returncode}")
    return run.stdout.decode(errors="surrogateescape").rstrip("\r\n")
