"""xlhydro calc: formulas with no spreadsheet."""

import argparse
import sys
from collections.abc import Iterable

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


def _input_lines() -> Iterable[str]:
    from xlhydro.importers.text_files import decode

    if sys.stdin.isatty():
        print("Type one formula a line. End with Ctrl+D (Windows: Ctrl+Z, Enter).", file=sys.stderr)
        return sys.stdin
    content = sys.stdin.buffer.read()
    return decode(content, None)[0].split("\n") if content.strip() else ()
