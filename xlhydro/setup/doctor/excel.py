"""Checks the files and settings that Excel's add-in depends on, and its way to Python, without starting Excel."""

import re
import sys
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path

from xlhydro.problems import UserError
from xlhydro.setup import excel_addin
from xlhydro.setup.doctor import policies
from xlhydro.setup.environment import ask
from xlhydro.setup.excel_addin import Machine
from xlhydro.setup.findings import Finding, fault, fine, repair, warning

_DEPTH = "1.225"


def examine(machine: Machine, registry: policies.Registry) -> Iterator[Finding]:
    try:
        excel_addin.check_python(machine)
    except UserError as problem:
        cause, _, fix = str(problem).rpartition(". Install")
        yield fault("Python", cause, f"install{fix.removesuffix('.')}")
    yield from _addin(machine)
    yield from policies.examine(machine.addin, machine.python, registry)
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
        if excel_addin.is_foreign(path):
            yield fault(link, f"{path} was not made by xlhydro", f"move it elsewhere, {again}")
            return
        command, dlls, functions = _read(path)
        python = Path(command.split('"')[1])
    except Exception:  # Each reader of zip, OLE and VBA has errors of its own for a damaged file.
        yield fault(link, f"{path} is damaged or cannot be read", again)
        return
    if not python.is_file():
        addin = fault(link, f"it starts {python}, which is not there", again)
    elif not (machine.python.exists() and python.parent.samefile(machine.python.parent)):
        addin = warning(link, f"it starts another copy of xlhydro, with {python}", f"to use this one, {again}")
    elif functions != set(catalogue()):
        addin = fault(link, "it is from another version of xlhydro", again)
    else:
        addin = fine(link, str(path))
    dll = _dll(dlls, again)
    yield from (addin, dll)
    if addin.state == dll.state == "OK" and sys.platform == "win32":
        yield try_server(dlls[sys.maxsize < 2**32], command)
    if _is_blocked(path):
        yield fault("Blocked file", f"Windows has marked {path.name} as a download, so Excel will not run it", again)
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


def _read(addin: Path) -> tuple[str, list[Path], set[str]]:
    """The command that starts Python, the DLLs for 64-bit and for 32-bit Excel, and the functions."""
    from pyopenvba import ExcelFile  # type: ignore[import-untyped]

    with ExcelFile(addin) as book:
        module, declarations = book.get_module("HydroSettings"), book.get_module("HydroDll")
    names = re.findall(r'DLL_NAME As String = "(.*?)"', declarations)
    dlls = [Path(_text(module, "DllFolder"), name) for name in names]
    return _text(module, "PythonCommand"), dlls, set(_text(module, "FunctionNames").strip("|").split("|"))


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
