"""Checks Calc by having it calculate, out of sight and on the user's own profile."""

import csv
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from xml.sax.saxutils import quoteattr

from xlhydro import __version__
from xlhydro.hosts.calc.extension.wire import SERVICE
from xlhydro.problems import UserError
from xlhydro.setup import calc_extension, programs
from xlhydro.setup.calc_extension import TIME_LIMIT, Office
from xlhydro.setup.findings import Finding, fault, fine, repair, warning

_LINK = "Calc's extension"
_NAME_ERROR = "5"
# Whole numbers and plain text, which read the same in every language. The depth is in mm.
_PROBES = [
    f"ROUND(1000*{SERVICE}.NORMAL_DEPTH(10;0.014;0.0004;4;2))",
    "ERROR.TYPE([.A1])",
    f"{SERVICE}.HYDRO_VERSION()",
    f"{SERVICE}.HYDRO_WHY([.A1])",
]
_DEPTH = "1225"


def examine() -> Iterator[Finding]:
    office = calc_extension.installed_office()
    try:
        calc_extension.check_ready()
    except UserError as problem:
        cause, _, fix = str(problem).partition("; ")
        yield fault("LibreOffice", cause, fix)
        return
    yield fine("LibreOffice", f"with Python support, in {office.folder}")
    if calc_extension.is_open():
        yield warning(_LINK, "not tried, because LibreOffice is open", f"{programs.CLOSE} and check again")
    else:
        yield judge(_probe(office))
    if other := _other_python(office):
        cause = f"{other} comes first on this PATH, which can make a Calc started from here crash or show errors"
        yield warning("LibreOffice", cause, "if that happens, start Calc from the desktop's menu")


def judge(answers: list[str]) -> Finding:
    fix = repair("run `xlhydro install calc`")
    if len(answers) != len(_PROBES):
        return fault(_LINK, "Calc did not calculate a test sheet", f"see that LibreOffice starts, then {fix}")
    depth, error, version, why = answers
    if error == _NAME_ERROR:
        return fault(_LINK, "it is not installed or is disabled, so the formulas show #NAME?", fix)
    if depth != _DEPTH:
        return fault(_LINK, f"a test formula gave {depth}: {why.partition('; install')[0]}", fix)
    if __version__ not in version.split():
        return fault(_LINK, f"it runs another copy of xlhydro ({version})", fix)
    return fine(_LINK, "a test formula gave the right answer in Calc")


def _other_python(office: Office) -> str | None:
    """The first python3 on PATH, unless it is the system's, or our own, which the install has made harmless."""
    first = shutil.which("python3") if office.borrows_python else None
    harmless = [Path(folder).resolve() for folder in (*os.defpath.split(os.pathsep), f"{sys.prefix}/bin")]
    return first if first and Path(first).parent.resolve() not in harmless else None


def _probe(office: Office) -> list[str]:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        sheet = Path(folder, "probe.fods")
        sheet.write_text(_sheet(), encoding="utf-8")
        # Separated by commas, quoted with ", in UTF-8.
        as_csv = "csv:Text - txt - csv (StarCalc):44,34,76"
        command = office.command("soffice", "--headless", "--norestore", "--convert-to", as_csv, "--outdir", folder)
        command.append(str(sheet))
        # As from the desktop's menu.
        variables = {**os.environ, "PATH": os.defpath} if office.borrows_python else None
        quiet = subprocess.DEVNULL
        try:
            subprocess.run(command, env=variables, stdin=quiet, stdout=quiet, stderr=quiet, timeout=TIME_LIMIT)
            return next(csv.reader(sheet.with_suffix(".csv").read_text("utf-8-sig").splitlines()), [])
        except (OSError, subprocess.TimeoutExpired):
            return []


def _sheet() -> str:
    """A flat OpenDocument spreadsheet with no stored values."""
    spaces = {"office": "office:1.0", "table": "table:1.0", "of": "of:1.2"}
    names = " ".join(f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{end}"' for name, end in spaces.items())
    cells = "".join(f"<table:table-cell table:formula={quoteattr(f'of:={probe}')}/>" for probe in _PROBES)
    return (
        f'<?xml version="1.0" encoding="UTF-8"?>\n<office:document {names} office:version="1.2"'
        ' office:mimetype="application/vnd.oasis.opendocument.spreadsheet"><office:body><office:spreadsheet>'
        f'<table:table table:name="Probe"><table:table-row>{cells}</table:table-row></table:table>'
        "</office:spreadsheet></office:body></office:document>"
    )
