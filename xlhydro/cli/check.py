"""xlhydro check: every error and warning in a workbook."""

import argparse
from pathlib import Path

from xlhydro.cli import Commands
from xlhydro.cli._results import as_json, write_utf8


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "check",
        help="list every error and warning in a workbook",
        description="Calculate a workbook and list each error and warning with its cell. It is never changed.",
    )
    parser.add_argument("book", type=Path, metavar="BOOK.xlsx")
    parser.add_argument("--json", action="store_true", help="print them as a JSON list")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    from xlhydro.commands.check import findings, summary

    write_utf8()
    found = findings(options.book)
    if options.json:
        print(as_json([{"sheet": it.sheet, "cell": it.cell, "kind": it.kind, "why": it.why} for it in found]))
    else:
        print(*(f"{it.place}: {it.sentence}" for it in found), summary(found), sep="\n")
    return int(bool(found))
