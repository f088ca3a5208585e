"""xlhydro freeze: a copy of a workbook for someone who has no add-in."""

import argparse
from pathlib import Path

from xlhydro.cells.wording import plural
from xlhydro.cli import Commands
from xlhydro.cli._results import print_failures, write_utf8


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "freeze",
        help="copy a workbook with xlhydro's formulas turned to values",
        description="Write a copy that needs no add-in: each formula that calls an xlhydro function becomes its "
        "freshly calculated value, and everything else stays. The workbook is never changed.",
    )
    parser.add_argument("book", type=Path, metavar="BOOK.xlsx")
    parser.add_argument("--out", type=Path, metavar="FILE", required=True, help="the copy to write")
    parser.add_argument("--force", action="store_true", help="replace FILE if it exists")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    from xlhydro.commands.freeze import write_frozen_copy

    write_utf8()
    frozen, failures = write_frozen_copy(options.book, options.out, options.force)
    print_failures(failures)
    for leftover in frozen.leftovers:
        print(f"Still needs the add-in: {leftover}")
    print(f"Wrote {options.out} with {plural(frozen.formulas, 'formula')} turned to values.")
    print("They no longer follow their inputs; keep the original for any change.")
    return int(bool(failures))
