"""Checks the files and settings that Excel's add-in depends on, and its way to Python, without starting Excel."""

import re
import sys
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

from xlhydro.hosts.excel.identity import ADDIN_FILE, is_foreign
from xlhydro.problems import UserError
from xlhydro.setup import excel_addin
from xlhydro.setup.doctor import defender, trust_center
from xlhydro.setup.doctor.registry import Registry
from xlhydro.setup.excel_addin import Machine
from xlhydro.setup.findings import Finding, fault, fine, repair, warning
from xlhydro.setup.other_python import ask

_DEPTH = "1.225"


class _AddinSettings(NamedTuple):
    command: str
    dlls: list[Path]  # for 64-bit Excel, then for 32-bit
    functions: set[str]

    @property
    def python(self) -> Path:
        return Path(self.command.split('"')[1])


def examine(machine: Machine, registry: Registry) -> Iterator[Finding]:
    try:
        excel_addin.check_python(machine)
    except UserError as problem:
        cause, _, fix = str(problem).rpartition(". Install")
        yield fault("Python", cause, f"install{fix.removesuffix('.')}")
    yield from _addin(machine)
    for link, found in (
        (trust_center.LINK, trust_center.examine(machine.addin, registry)),
        (defender.LINK, defender.examine(machine.addin, machine.python, registry)),
    ):
        yield from list(found) or [fine(link, "nothing was found that blocks the add-in")]
    for cause, fix in excel_addin.warnings(machine):
        yield warning("Excel", cause, fix)


def _addin(machine: Machine) -> Iterator[Finding]:
    from xlhydro.formulas import catalogue

    link, path = "Excel's add-in", machine.addin
    again = "close Excel, then " + repair("run `xlhydro install excel`")
    if not path.exists():
        yield fault(link, f"{path} is missing, so the formulas show #NAME?", again)
        return
    try:
        if is_foreign(path):
            yield fault(link, f"{path} was not made by xlhydro", f"move it elsewhere, {again}")
            return
        settings = _read(path)
    except Exception:  # Each reader of zip, OLE and VBA has errors of its own for a damaged file.
        yield fault(link, f"{path} is damaged or cannot be read", again)
        return
    if not settings.python.is_file():
        addin = fault(link, f"it starts {settings.python}, which is not there", again)
    elif not (machine.python.exists() and settings.python.parent.samefile(machine.python.parent)):
        addin = warning(link, f"it starts another copy of xlhydro, with {settings.python}", f"to use this one, {again}")
    elif settings.functions != set(catalogue()):
        addin = fault(link, "it is from another version of xlhydro", again)
    else:
        addin = fine(link, str(path))
    dll = _dll(settings.dlls, again)
    yield from (addin, dll)
    if addin.state == dll.state == "OK" and sys.platform == "win32":
        yield try_server(settings.dlls[sys.maxsize < 2**32], settings.command)
    if _is_blocked(path):
        yield fault("Blocked file", f"Windows has marked {ADDIN_FILE} as a download, so Excel will not run it", again)
    else:
        yield fine("Blocked file", "the add-in is not marked as a download")


def _dll(dlls: list[Path], again: str) -> Finding:
    wanted = version("xlwings")
    for dll in dlls:
        if not dll.name.endswith(f"-{wanted}.dll"):
            return fault("xlwings DLL", f"the add-in loads {dll.name}, but Python has xlwings {wanted}", again)
        if not dll.is_file() or not dll.stat().st_size:
            fix = repair(f"run `pip install --force-reinstall xlwings=={wanted}`")
            return fault("xlwings DLL", f"{dll} is missing or empty", f"see that no virus scanner removes it; {fix}")
    return fine("xlwings DLL", f"version {wanted}, for 32-bit and 64-bit Excel")


def try_server(dll: Path, command: str) -> Finding:
    """In a process of its own, which a DLL that crashes takes with it."""
    link = "Excel's link to Python"
    try:
        answer = ask(sys.executable, "-m", "xlhydro.hosts.excel.dll", str(dll), command)
    except UserError as problem:
        answer = str(problem)
    if answer.startswith(_DEPTH):
        return fine(link, "the DLL started Python as the add-in does, and a test formula gave the right answer")
    fix = repair("reinstall xlhydro and its libraries with pip")
    fix += "; if this stays, a virus scanner or security policy is in the way, so show this line to your IT department"
    return fault(link, f"a test formula through {dll.name} gave: {answer}", fix)


def _read(addin: Path) -> _AddinSettings:
    from pyopenvba import ExcelFile  # type: ignore[import-untyped]

    with ExcelFile(addin) as book:
        module, declarations = book.get_module("HydroSettings"), book.get_module("HydroDll")
    names = re.findall(r'DLL_NAME As String = "(.*?)"', declarations)
    return _AddinSettings(
        _text(module, "PythonCommand"),
        [Path(_text(module, "DllFolder"), name) for name in names],
        set(_text(module, "FunctionNames").strip("|").split("|")),
    )


def _text(module: str, function: str) -> str:
    """What one of the generated functions returns: string literals and ChrW() joined together."""
    body = module.split(f"Function {function}()")[1].split("End Function")[0]
    pieces = re.findall(r'"((?:[^"]|"")*)"|ChrW\((\d+)\)', body)
    text = "".join(chr(int(unit)) if unit else plain.replace('""', '"') for plain, unit in pieces)
    return text.encode("utf-16", "surrogatepass").decode("utf-16")


def _is_blocked(path: Path) -> bool:
    """Windows notes a file's origin in a side stream; zones 3 and 4 are the internet and restricted sites."""
    try:
        return bool(re.search(rb"ZoneId=[34]", Path(f"{path}:Zone.Identifier").read_bytes()))
    except OSError:
        return False
