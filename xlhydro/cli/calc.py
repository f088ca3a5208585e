"""xlhydro calc: formulas with no spreadsheet."""

import argparse
import codecs
import sys
from collections.abc import Iterable, Iterator

from xlhydro.cli import Commands
from xlhydro.cli._results import as_json, as_text, has_error, write_utf8


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "calc",
        help="calculate a formula",
        description="Calculate spreadsheet formulas. With none given, read one a line from standard input.",
        epilog="example: xlhydro calc '=NORMAL_DEPTH(10,0.014,0.0004,4,2)'",
    )
    parser.add_argument("formulas", nargs="*", metavar="FORMULA", help="a formula, as typed into a cell")
    parser.add_argument("--json", action="store_true", help="print one JSON value a line")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    from xlhydro.hosts.embedded import calculate

    write_utf8()
    failed = False
    for formula in options.formulas or (line for line in _input_lines() if line.strip()):
        warnings: list[str] = []
        result = calculate(_unwrapped(formula), warnings)
        failed |= has_error(result)
        print(as_json(result) if options.json else as_text(result), flush=True)
        for warning in warnings:
            print(f"Warning: {warning}", file=sys.stderr)
    return int(failed)


def _unwrapped(formula: str) -> str:
    """The Windows command prompt passes single quotes on."""
    formula = formula.lstrip("\ufeff").strip()
    return formula[1:-1] if formula.startswith("'=") and formula.endswith("'") else formula


def _input_lines() -> Iterator[str]:
    if sys.stdin.isatty():
        print("Type one formula a line. End with Ctrl+D (Windows: Ctrl+Z, Enter).", file=sys.stderr)
    lines: Iterable[bytes] = sys.stdin.buffer
    for number, line in enumerate(lines):
        if number == 0 and line.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            # As Windows PowerShell writes its files.
            yield from (line + sys.stdin.buffer.read()).decode("utf-16", "replace").split("\n")
            return
        try:
            yield line.decode("utf-8-sig")
        except UnicodeDecodeError:
            yield line.decode("cp1252", "replace")
