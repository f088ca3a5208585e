"""The spreadsheet programs that the formulas can be installed in."""

import importlib
from types import ModuleType

NAMES = {"excel": "Excel", "calc": "LibreOffice Calc"}
_INSTALLERS = {"excel": "excel_addin", "calc": "calc_extension"}
NONE_FOUND = "found neither Excel for Windows nor LibreOffice Calc"
CLOSE = "close all its windows (if it has crashed, start and close it)"
GET_CALC = "install LibreOffice, which is free, from libreoffice.org (not as a Snap or Flatpak), then install xlhydro"


def installer(host: str) -> ModuleType:
    """Returns the module with that program's is_present, is_open, check_ready, install and uninstall.

    All but `install` must work with the standard library alone. `check_ready` raises UserError if the program, as it
    is set up, could not take the formulas.
    """
    return importlib.import_module(f"xlhydro.setup.{_INSTALLERS[host]}")


def present() -> list[str]:
    return [host for host in NAMES if installer(host).is_present()]
