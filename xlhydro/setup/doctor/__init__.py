"""Checks each link between a cell and the solver, and gives each fault its fix. It changes nothing."""

import platform
import sys
from collections.abc import Iterator
from pathlib import Path

from xlhydro import __version__
from xlhydro.setup import programs
from xlhydro.setup.doctor import calc, excel
from xlhydro.setup.doctor.policies import read_registry
from xlhydro.setup.environment import calculation_fault
from xlhydro.setup.excel_addin import Machine
from xlhydro.setup.findings import Finding, fault, fine, repair


def examine() -> Iterator[Finding]:
    yield fine("Python", f"{platform.python_version()} with xlhydro {__version__}, at {sys.executable}")
    if cause := calculation_fault(Path(sys.executable)):
        # The other checks need these libraries, and would only repeat this fault.
        yield fault("Test calculation", cause, repair("reinstall xlhydro and its libraries with pip"))
        return
    yield fine("Test calculation", "a canal's normal depth satisfies Manning's equation")
    hosts = programs.present()
    if "excel" in hosts:
        yield from excel.examine(Machine.current(), read_registry)
    if "calc" in hosts:
        yield from calc.examine()
    if not hosts:
        yield fault("Spreadsheet", programs.NONE_FOUND, programs.GET_CALC)
