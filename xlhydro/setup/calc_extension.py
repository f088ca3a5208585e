"""Adds the extension to LibreOffice Calc, and takes it out again."""

import os
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from xlhydro.hosts.calc.package import IDENTIFIER, write_extension
from xlhydro.problems import UserError
from xlhydro.setup.calc_python import share_uno, unshare_uno
from xlhydro.setup.libreoffice import Office, find_office

_TIME_LIMIT = 180


def is_present() -> bool:
    return find_office() is not None


def is_open(office: Office | None = None) -> bool:
    """A running LibreOffice keeps a lock file in its profile, and would go on using the functions it has loaded."""
    return ((office or _office()).profile_folder / ".lock").exists()


def check_ready() -> None:
    if not _office().has_python:
        raise UserError(
            "this LibreOffice has no Python support; add it (on Debian and Ubuntu, the packages python3-uno and "
            "libreoffice-script-provider-python) and install again"
        )


def install() -> str:
    from xlhydro.commands import menu
    from xlhydro.formulas import catalogue

    check_ready()
    office = _office()
    with tempfile.TemporaryDirectory() as scratch:
        extension = Path(scratch, "xlhydro.oxt")
        write_extension(extension, catalogue().values(), menu.items())
        # Try it on an empty profile first, so that a failure leaves the earlier install alone.
        for target in (replace(office, profile=Path(scratch, "trial").resolve()), office):
            _change(target, "add", "--force", str(extension))
    share_uno(office)
    count = len(catalogue())
    return f"Installed {count} functions in LibreOffice Calc. Start Calc and type =HYDRO_VERSION() in a cell."


def uninstall() -> str:
    office = _office()
    listing = _change(office, "list")
    unshare_uno(office)
    if IDENTIFIER not in listing.split():
        return "xlhydro was not installed in LibreOffice Calc."
    _change(office, "remove", IDENTIFIER)
    return "Removed xlhydro from LibreOffice Calc."


def _office() -> Office:
    office = find_office()
    if office is None:
        raise UserError("LibreOffice Calc was not found; install it from libreoffice.org (not as a Snap or Flatpak)")
    return office


def _change(office: Office, action: str, *arguments: str) -> str:
    """Run LibreOffice's extension manager and give what it printed."""
    if is_open(office):
        raise UserError(
            "LibreOffice is open; close all its windows (if it has crashed, start and close it) and try again"
        )
    is_root = sys.platform != "win32" and os.geteuid() == 0
    command = office.command("unopkg", action, *(["--shared"] if is_root else []), *arguments)
    try:
        run = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=_TIME_LIMIT)
    except subprocess.TimeoutExpired:
        raise UserError("LibreOffice's extension manager did not answer; close LibreOffice and try again") from None
    # On Windows it prints UTF-16.
    printed = (run.stdout + run.stderr).replace(b"\0", b"").decode(errors="replace")
    if run.returncode:
        raise UserError(f"LibreOffice could not {action} the extension: {' '.join(printed.split())[:400]}")
    return printed
