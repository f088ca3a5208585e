"""Finds LibreOffice Calc, adds the extension to it, and takes that out again."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from xlhydro.hosts.calc.extension.wire import IDENTIFIER
from xlhydro.problems import UserError
from xlhydro.setup import programs

PROFILE_VARIABLE = "XLHYDRO_CALC_PROFILE"
TIME_LIMIT = 180
_UNO_POINTER = "xlhydro_calc.pth"
_FIND_UNO = "import os, sys, uno; print('python%d.%d' % sys.version_info[:2]); print(os.path.dirname(uno.__file__))"


class Office(NamedTuple):
    folder: Path  # Holds soffice and unopkg.
    profile: Path | None = None  # None is the user's usual profile.

    def command(self, program: str, *arguments: str) -> list[str]:
        # On Windows the .com programs are the ones that wait and print.
        path = self.folder / (f"{program}.com" if sys.platform == "win32" else program)
        if self.profile is None:
            return [str(path), *arguments]
        # Root installs for all users; with a profile of its own, that stays inside the profile too.
        places = {"UserInstallation": self.profile, "UNO_SHARED_PACKAGES_CACHE": self.profile / "shared"}
        return [str(path), *arguments, *(f"-env:{name}={place.as_uri()}" for name, place in places.items())]

    @property
    def profile_folder(self) -> Path:
        if self.profile is not None:
            return self.profile
        if sys.platform == "win32":
            return Path(os.environ.get("APPDATA", ""), "LibreOffice", "4")
        if sys.platform == "darwin":
            return Path.home() / "Library" / "Application Support" / "LibreOffice" / "4"
        return Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config", "libreoffice", "4")

    @property
    def has_python(self) -> bool:
        return self.has_library("pythonloaderlo")

    @property
    def borrows_python(self) -> bool:
        """A Linux distribution's LibreOffice takes its Python library from the first python3 on PATH."""
        return sys.platform == "linux" and not (self.folder / "python").exists()

    def has_library(self, name: str) -> bool:
        return any(any(folder.glob(f"*{name}.*")) for folder in (self.folder, self.folder.parent / "Frameworks"))


def find_office() -> Office | None:
    profile = os.environ.get(PROFILE_VARIABLE)
    for folder in _likely_folders():
        office = Office(folder, Path(profile).resolve() if profile else None)
        if Path(office.command("unopkg")[0]).is_file() and office.has_library("sclo"):
            return office
    return None


def _likely_folders() -> Iterator[Path]:
    for name in ("soffice", "libreoffice"):
        if program := shutil.which(name):
            yield Path(program).resolve().parent
    if sys.platform == "win32":
        import winreg

        for root in (winreg.HKEY_CURRENT_USER, winreg.HKEY_LOCAL_MACHINE):
            with suppress(OSError):
                yield Path(winreg.QueryValue(root, r"SOFTWARE\LibreOffice\UNO\InstallPath"))
        for variable in ("PROGRAMFILES", "PROGRAMFILES(X86)"):
            if variable in os.environ:
                yield Path(os.environ[variable], "LibreOffice", "program")
    elif sys.platform == "darwin":
        for applications in (Path("/Applications"), Path.home() / "Applications"):
            yield applications / "LibreOffice.app" / "Contents" / "MacOS"
    else:
        for pattern in ("usr/lib*/libreoffice/program", "opt/libreoffice*/program"):
            yield from sorted(Path("/").glob(pattern), reverse=True)


def is_present() -> bool:
    return find_office() is not None


def is_open(office: Office | None = None) -> bool:
    """A running LibreOffice keeps a lock file in its profile, and would go on using the functions it has loaded."""
    return ((office or installed_office()).profile_folder / ".lock").exists()


def check_ready() -> None:
    if not installed_office().has_python:
        raise UserError(
            "this LibreOffice has no Python support; add it (on Debian and Ubuntu, the packages python3-uno and "
            "libreoffice-script-provider-python) and install again"
        )


def install() -> str:
    from xlhydro.commands import menu
    from xlhydro.formulas import catalogue
    from xlhydro.hosts.calc.package import write_extension

    check_ready()
    office = installed_office()
    with tempfile.TemporaryDirectory() as scratch:
        extension = Path(scratch, "xlhydro.oxt")
        write_extension(extension, list(catalogue().values()), menu.items())
        # Try it on an empty profile first, so that a failure leaves the earlier install alone.
        for target in (Office(office.folder, Path(scratch, "trial").resolve()), office):
            _change(target, "add", "--force", str(extension))
    if _needs_uno_pointer(office):
        _write_uno_pointer()
    count = len(catalogue())
    return f"Installed {count} functions in LibreOffice Calc. Start Calc and type =HYDRO_VERSION() in a cell."


def uninstall() -> str:
    office = installed_office()
    listing = _change(office, "list")
    if _needs_uno_pointer(office):
        for pointer in Path(sys.prefix).glob(f"lib/python*/site-packages/{_UNO_POINTER}"):
            pointer.unlink()
    if IDENTIFIER not in listing.split():
        return "xlhydro was not installed in LibreOffice Calc."
    _change(office, "remove", IDENTIFIER)
    return "Removed xlhydro from LibreOffice Calc."


def installed_office() -> Office:
    office = find_office()
    if office is None:
        raise UserError("LibreOffice Calc was not found; install it from libreoffice.org (not as a Snap or Flatpak)")
    return office


def _change(office: Office, action: str, *arguments: str) -> str:
    """Run LibreOffice's extension manager and give what it printed."""
    if is_open(office):
        raise UserError(f"LibreOffice is open; {programs.CLOSE} and try again")
    is_root = sys.platform != "win32" and os.geteuid() == 0
    command = office.command("unopkg", action, *(["--shared"] if is_root else []), *arguments)
    try:
        run = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=TIME_LIMIT)
    except subprocess.TimeoutExpired:
        raise UserError("LibreOffice's extension manager did not answer; close LibreOffice and try again") from None
    # On Windows it prints UTF-16.
    printed = (run.stdout + run.stderr).replace(b"\0", b"").decode(errors="replace")
    if run.returncode:
        raise UserError(f"LibreOffice could not {action} the extension: {' '.join(printed.split())[:400]}")
    return printed


def _needs_uno_pointer(office: Office) -> bool:
    """Not where LibreOffice brings its own Python; and an install into another profile stays inside that profile."""
    in_environment = sys.prefix != sys.base_prefix
    return office.borrows_python and in_environment and not office.profile


def _write_uno_pointer() -> None:
    """Keeps a Linux distribution's Calc working when it is started with xlhydro's virtual environment activated.

    That Calc takes its packages from the first python3 on PATH, finds no `uno` there, and fails as soon as an
    extension needs Python. A .pth file in the environment shows it the way, and acts in Calc alone.
    """
    # Calc works without this when it is started in the usual way.
    with suppress(OSError, subprocess.SubprocessError):
        asked = subprocess.check_output(["/usr/bin/python3", "-I", "-c", _FIND_UNO], stderr=subprocess.PIPE, timeout=60)
        version, uno_folder = asked.decode().splitlines()[-2:]
        packages = Path(sys.prefix, "lib", version, "site-packages")
        packages.mkdir(parents=True, exist_ok=True)
        in_calc = "os.path.realpath('/proc/self/exe').endswith('/soffice.bin')"
        (packages / _UNO_POINTER).write_text(f"import os, sys; {in_calc} and sys.path.append({uno_folder!a})\n")
